"""Routes to away markets, what comes back, and Inside Limit Orders."""

import pytest

from exchange.events import CancelRejected, Modified, Routed
from openbell.model.terms import (
    HIDDEN,
    INSIDE_LIMIT,
    MPL,
)
from tests.rules.market import PILLAR
from tests.rules.staging import filled

rule = pytest.mark.rule


def routes(order):
    sent = [event for event in order.history if isinstance(event, Routed)]
    return [(each.market, each.quantity, order.market.text(each.price)) for each in sent]


@rule("7.37(c)", books=PILLAR, slow_routes=True)
def test_the_book_goes_first_at_each_price_and_then_every_market_there(m):
    m.away("9.90", "10.02", size=100)
    m.away("9.90", "10.02", size=200, mic="XNAS")
    m.away("9.90", "10.04", size=500, mic="BATS")
    m.b.sell(100, "10.02", HIDDEN)
    m.b.sell(100, "10.03")
    bid = m.a.buy(700, "10.03")
    assert routes(bid) == [("ARCX", 100, "10.02"), ("XNAS", 200, "10.02")]
    bid.expect(fills=[(100, "10.02"), (100, "10.03")], routed=300, children=[(200, "10.03")])
    m.routes_return()
    bid.expect(filled=500, leaves=200, cites="7.37(c)")


@rule("7.37(c)", books=PILLAR, slow_routes=True)
def test_the_size_that_a_route_aims_at_counts_as_taken(m):
    m.away("9.90", "10.02", size=300)
    m.a.buy(200, "10.02")
    m.c.buy(200, "10.02").expect(routed=100, displayed=100)


@rule("7.37(c)", books=PILLAR, slow_routes=True)
def test_returned_shares_trade_route_and_rest_like_an_arrival(m):
    m.away("9.90", "10.02", size=300, firm=False)
    bid = m.a.buy(300, "10.04")
    m.b.sell(100, "10.03").expect("open", filled=0)
    m.away("9.90", "10.04", size=100, mic="XNAS")
    m.routes_return(1)
    bid.expect(fills=[(100, "10.03")], routed=100, children=[(100, "10.04")])


@rule("7.37(c)", books=PILLAR, slow_routes=True)
def test_a_route_may_fill_in_part(m):
    m.away("9.90", "10.02", size=300)
    bid = m.a.buy(300, "10.02")
    m.away("9.90", "10.02", size=120)
    m.routes_return()
    bid.expect("open", fills=[(120, "10.02")], children=[(180, "10.02")])


@rule("7.36(f)", "7.38(c)", books=PILLAR, slow_routes=True)
@pytest.mark.parametrize(
    ("resting", "returned", "other", "keeps_time"),
    [
        (100, 100, 100, True),  # it joins a round lot
        (50, 100, 100, True),  # the other order had made this BBO already
        (20, 20, 30, True),  # there is still no BBO
        (50, 100, 30, False),  # it makes the BBO alone
        (30, 30, 40, False),  # or with other odd lots
        (0, 100, 30, False),  # there is nothing to join
    ],
)
def test_the_working_time_of_returned_shares(m, resting, returned, other, keeps_time):
    m.away("10.06", "10.05", size=returned, firm=False)  # crossed, so that nobody is the setter
    split, later = m.a.buy(resting + returned, "10.05"), m.c.buy(other, "10.05")
    m.routes_return()
    m.away("9.90", "10.10")
    m.b.sell(10, "10.05")
    assert filled([split, later]) == ([10, 0] if keeps_time else [0, 10])
    retimed = bool(resting) and not keeps_time
    assert ("7.38(c)" in split.paragraphs) == retimed
    assert any(event.lost_position for event in m.of_type(Modified)) == retimed


@rule("7.37(c)", books=PILLAR, slow_routes=True)
@pytest.mark.parametrize(("firm", "bought"), [(True, 100), (False, 0)])
def test_a_cancel_takes_what_rests_now_and_the_rest_on_its_return(m, firm, bought):
    m.away("9.90", "10.02", size=100, firm=firm)
    bid = m.a.buy(300, "10.02").cancel().expect("open", displayed=0)
    m.b.sell(100, "10.02", HIDDEN)
    m.routes_return()
    bid.expect("cancelled", filled=bought)


@rule("7.37(c)", books=PILLAR, slow_routes=True)
def test_a_cancel_is_too_late_if_the_route_fills_the_order(m):
    m.away("9.90", "10.02")
    bid = m.a.buy(100, "10.02").cancel()
    m.routes_return()
    bid.expect("filled")
    assert isinstance(bid.history[-1], CancelRejected)


@rule("7.36(f)", "7.37(c)", books=PILLAR, slow_routes=True)
def test_a_replace_waits_for_the_routed_shares(m):
    m.away("9.90", "10.02", size=100)
    bid = m.a.buy(300, "10.02").replace(400, "10.01").expect(leaves=300)
    m.routes_return()
    bid.expect(filled=100, children=[(300, "10.01")])


@rule("7.31(a)(3)", books=PILLAR, slow_routes=True)
def test_an_inside_limit_order_clears_one_price_before_it_looks_at_the_next(m):
    m.away("9.90", "10.02", size=100)
    m.away("9.90", "10.04", size=100, mic="XNAS")
    m.b.sell(100, "10.03")
    bid = m.a.buy(500, "10.05", INSIDE_LIMIT)
    bid.expect(filled=0, routed=100, children=[(400, "10.02")], explained_by="7.31(a)(3)")
    m.routes_return(1)
    bid.expect(fills=[(100, "10.02"), (100, "10.03")], routed=100, children=[(200, "10.04")])
    m.routes_return(1)
    bid.expect(filled=300, children=[(200, "10.05")])


@rule("7.31(a)(3)", "7.31(d)(1)", books=PILLAR, slow_routes=True)
def test_an_inside_limit_order_may_have_a_reserve(m):
    m.away("9.90", "10.02", size=100)
    bid = m.a.buy(500, "10.05", INSIDE_LIMIT, display=100)
    bid.expect(routed=100, children=[(100, "10.02")], reserve=300)
    m.b.sell(100, "10.03", HIDDEN).expect(filled=0)
    m.routes_return()
    bid.expect(filled=200, children=[(100, "10.05")], reserve=200)


@rule("7.37(c)", books=PILLAR, slow_routes=True)
def test_returned_shares_meet_the_prices_that_follow_from_the_quote_that_they_bring_back(m):
    m.away("10.00", "10.10")
    m.away(None, "10.06", size=200, mic="XNAS", firm=False)
    bid = m.a.buy(100, "10.06")
    m.c.buy(100, "10.02")
    midpoint = m.b.sell(100, "10.00", MPL)
    midpoint.expect("open", prices=("10.04", None))
    m.routes_return()
    bid.expect("filled", fills=[(100, "10.06")])
