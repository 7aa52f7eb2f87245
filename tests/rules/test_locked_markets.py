"""The text that the filing on locked markets deleted, with `locked-orders-stand` turned off."""

import pytest

from openbell.model import terms as t

rule = pytest.mark.rule
OFF = ["locked-orders-stand"]


def crossed(m, *instructions):
    """The away offer crosses the best bid and the next."""
    m.away("9.95", "10.05")
    best, second = m.a.buy(100, "10.03"), m.b.buy(200, "10.02", *instructions)
    m.away("9.95", "10.01", size=100)
    second.expect(prices=("10.02", "10.02"))
    return best, second


@rule("7.36(b)(4)")
def test_as_filed_the_next_bid_stands(m):
    best, second = crossed(m)
    best.cancel()
    second.expect(prices=("10.02", "10.02"))


@rule("7.31(a)(2)(C)", off=OFF)
@pytest.mark.parametrize("kind", [0, t.NO_ROUTE, t.ALO])
@pytest.mark.parametrize("executed", [False, True])
def test_the_next_bid_steps_behind_the_away_offer_until_that_moves(m, kind, executed):
    best, second = crossed(m, kind)
    m.c.sell(100, "10.03", t.IOC) if executed else best.cancel()
    second.expect(prices=("10.01", "10.00"), cites="7.31(a)(2)(C)")
    assert m.bbo() == ("10.00", None)
    m.away("9.95", "10.04")
    second.expect(prices=("10.02", "10.02"))


@rule("7.31(a)(2)(C)", off=OFF)
def test_on_its_own_terms_again_a_routable_order_routes(m):
    best, second = crossed(m)
    best.cancel()
    m.away("9.95", "10.02", size=100)
    second.expect("open", fills=[(100, "10.02")], prices=("10.02", "10.02"))


@rule("7.31(a)(2)(C)", off=OFF)
@pytest.mark.parametrize(("iso", "price"), [("10.01", "10.01"), ("10.04", "10.02")])
def test_a_day_iso_brings_it_up_within_its_limit(m, iso, price):
    best, second = crossed(m)
    best.cancel()
    m.c.buy(100, iso, t.ISO)
    second.expect(prices=(price, price), cites="7.31(a)(2)(C)")


@rule("7.31(a)(2)(C)", off=OFF)
def test_a_peg_steps_back_with_it(m):
    m.away("9.95", "10.05")
    peg = m.floor.buy(100, "10.02", t.PRIMARY_PEG)
    best, _ = crossed(m)
    peg.expect(prices=("10.02", "10.02"))
    best.cancel()
    peg.expect(prices=("10.00", "10.00"))


@rule("7.38(b)(1)(A)", "7.38(b)(1)(B)", off=OFF)
def test_an_odd_lot_follows_the_away_offer_and_does_not_route(m):
    m.away("9.95", "10.05")
    order, alone = m.a.buy(30, "10.03"), m.a.buy(30, "10.03", t.NO_ROUTE)
    for offer, behind in (("10.01", "10.00"), ("10.02", "10.01")):
        m.away("9.95", offer)
        order.expect("open", prices=(offer, offer), cites="7.38(b)(1)(B)", filled=0)
        alone.expect(prices=(offer, behind))
    m.away("9.95", "10.04")
    order.expect(prices=("10.03", "10.03"), cites="7.38(b)(1)(A)")


@rule("7.38(b)(1)(C)", off=OFF)
def test_in_a_crossed_market_an_odd_lot_goes_to_the_pbb_and_stays(m):
    m.away("10.01", "10.06")
    order = m.a.buy(30, "10.04")
    m.away("9.95", "10.00", mic="XNAS")
    order.expect(prices=("10.01", "10.01"), cites="7.38(b)(1)(C)")
    m.away("10.00", "10.06")
    order.expect(prices=("10.01", "10.01"))
    m.away("9.99", "10.06")
    order.expect(prices=("10.00", "10.00"), cites="7.38(b)(1)(B)")
