from itertools import permutations

import pytest

from openbell.model.terms import ALO, HIDDEN, NO_ROUTE
from tests.rules.market import PILLAR
from tests.rules.staging import filled

rule = pytest.mark.rule


@rule("7.31(e)(1)", "7.31(e)(1)(A)(i)", "7.31(e)(1)(A)(iv)", books=PILLAR)
def test_it_follows_the_away_offer_up_to_its_limit_and_then_stays(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(100, "10.07", NO_ROUTE)
    bid.expect("open", prices=("10.05", "10.04"), explained_by="7.31(e)(1)(A)(i)")
    m.away("10.00", "10.06")
    bid.expect(prices=("10.06", "10.05"))
    m.away("10.00", "10.10")
    bid.expect(prices=("10.07", "10.07"), explained_by="7.31(e)(1)(A)(iv)")
    m.away("10.00", "10.05")
    bid.expect("open", prices=("10.07", "10.07"))


@rule("7.31(e)(1)(A)(i)", books=PILLAR)
def test_it_trades_here_as_far_as_the_away_offer_and_is_not_quoted_there(m):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.05")
    m.b.sell(100, "10.06")
    bid = m.a.buy(300, "10.07", NO_ROUTE)
    bid.expect("open", fills=[(100, "10.05")], prices=("10.05", "10.04"))
    assert m.bbo() == ("10.04", "10.06")
    m.b.sell(100, "10.01").expect(fills=[(100, "10.05")])


@rule("7.31(e)(1)(A)(ii)", books=PILLAR)
def test_it_takes_what_a_rising_offer_uncovers(m):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.06")
    bid = m.a.buy(200, "10.07", NO_ROUTE)
    m.away("10.00", "10.07")
    bid.expect(fills=[(100, "10.06")], prices=("10.07", "10.06"), cites="7.31(e)(1)(A)(ii)")


@rule("7.31(e)(1)(A)(iii)", books=PILLAR)
@pytest.mark.parametrize("offer", ["10.04", "10.02"])
def test_it_keeps_its_display_price_when_the_offer_falls(m, offer):
    m.away("10.00", "10.05")
    bid = m.a.buy(100, "10.07", NO_ROUTE)
    m.away("10.00", offer)
    bid.expect(prices=("10.04", "10.04"), cites="7.31(e)(1)(A)(iii)")
    m.away("10.00", "10.03")
    bid.expect(prices=("10.04", "10.04"))
    m.away("10.00", "10.05")
    bid.expect(prices=("10.05", "10.04"))


@rule("7.31(e)(1)(A)(iv)", books=PILLAR)
def test_it_goes_to_its_limit_when_the_offer_vanishes(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(50, "10.07", NO_ROUTE).expect(prices=("10.05", "10.04"))
    m.away("10.00", None)
    bid.expect(prices=("10.07", "10.07"))


@rule("7.31(e)(1)", "7.36(f)", books=PILLAR)
@pytest.mark.parametrize("marks", list(permutations([NO_ROUTE, HIDDEN, ALO])))
def test_orders_that_are_repriced_together_keep_their_order_in_priority_3(m, marks):
    m.away("10.00", "10.05")
    bids = [m.a.buy(100, "10.09", mark) for mark in marks]
    m.away("10.00", "10.06")
    for bid in bids:
        m.b.sell(100, "10.06")
        bid.expect("filled")


@rule("7.31(e)(1)", "7.31(d)(2)(A)", "7.36(c)", books=PILLAR)
@pytest.mark.parametrize(
    ("shares", "offer", "fills"),
    [
        (100, "10.06", [100, 0]),  # Both work at 10.06 in Priority 3, so time decides.
        (50, "10.07", [50, 0]),  # An odd lot is no PBO, so both work at 10.07.
        (100, "10.07", [0, 100]),  # The PBO here holds only the hidden order to 10.06.
        (50, "10.10", [0, 50]),  # Both work at their limit, where one is displayed.
        (100, "10.10", [0, 100]),
    ],
)
def test_orders_that_become_marketable_together_trade_in_their_order_of_rank(
    m, shares, offer, fills
):
    m.away("10.00", "10.05")
    m.b.sell(shares, "10.06")
    bids = [m.a.buy(100, "10.08", HIDDEN), m.c.buy(100, "10.08", NO_ROUTE)]
    m.away("10.00", offer)
    assert filled(bids) == fills


@rule("7.31(e)(1)", books=PILLAR)
def test_two_sides_that_a_crossed_market_held_apart_trade_when_it_locks(m):
    m.away("10.05", "10.01")
    bid, offer = m.a.buy(100, "10.07", NO_ROUTE), m.b.sell(100, "10.00", NO_ROUTE)
    bid.expect("open", prices=("10.01", "10.00"))
    offer.expect("open", prices=("10.05", "10.06"))
    m.away("10.03", "10.03")
    bid.expect("filled", fills=[(100, "10.03")])
