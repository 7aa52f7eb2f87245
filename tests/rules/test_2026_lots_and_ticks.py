"""Round lots by price, and the half-penny tick."""

import pytest

from exchange.commands import Refused, SetShortSaleTest
from openbell.model import terms as t
from openbell.model.prices import parse_price
from tests.rules.market import NYSE, NYSE_2026, TODAY, Market

rule = pytest.mark.rule
HALF = ["half-penny-tick"]


@pytest.mark.parametrize("rulebook", TODAY)
@pytest.mark.parametrize(
    ("close", "lot"),
    [
        ("250.00", 100),
        ("250.01", 40),
        ("1000", 40),
        ("1000.01", 10),
        ("10000", 10),
        ("10000.01", 1),
    ],
)
def test_the_round_lot_follows_the_previous_close(rulebook, close, lot):
    assert Market(rulebook, previous_close=close).security.round_lot == lot


def test_it_is_100_if_it_is_given_so_or_the_amendment_is_not_in_force():
    for m in (
        Market(NYSE_2026, previous_close="600", round_lot=100),
        Market(NYSE_2026, previous_close="600", off=["round-lots-by-price"]),
        Market(NYSE, previous_close="600"),
    ):
        assert m.security.round_lot == 100


@rule("7.5", books=NYSE_2026, previous_close="600.00")
def test_forty_shares_make_a_quote_a_setter_a_turn_and_a_last_sale(m):
    setter = m.a.buy(40, "599.00").expect(setter=True)
    assert m.bbo() == ("599.00", None)
    reserve, broker = m.b.buy(200, "599.00", display=40), m.floor.buy(200, "599.00")
    m.c.sell(120, "599.00")
    assert (setter.filled, reserve.filled, broker.filled) == (40, 40, 40)
    reserve.expect(children=[(40, "599.00")])
    assert m.text(m.engine.market().last_sale) == "599.00"


@rule("7.6", books=TODAY, on=HALF)
def test_an_order_is_priced_and_repriced_in_half_pennies(m):
    m.away("10.00", "10.015")
    m.a.buy(100, "10.0025").expect("rejected", cites="7.6")
    m.a.buy(100, "10.01", t.MPL).expect(prices=("10.0075", None)).cancel()
    for kind in (t.NO_ROUTE, t.ALO):
        order = m.a.buy(100, "10.025", kind).expect(prices=("10.015", "10.01"))
        m.away("10.00", "10.02")
        order.expect(prices=("10.02", "10.015")).cancel()
        m.away("10.00", "10.015")


@rule("7.6", books=TODAY, on=HALF, mirror=False)
def test_the_permitted_price_is_half_a_penny_above_the_bid(m):
    m.away("10.00", "10.05")
    m.apply(SetShortSaleTest(True))
    m.a.sell(100, "10.00", t.SHORT).expect(prices=("10.005", "10.005"))


@rule("7.6", books=TODAY, on=HALF, previous_close="10.05", luld_tier=1, mirror=False)
def test_the_bands_and_the_price_protection_are_in_half_pennies(m):
    day = m.engine.book.day
    assert (m.text(day.lower_band), m.text(day.upper_band)) == ("9.55", "10.555")
    m.away("10.00", "10.05")
    m.a.buy(100, "11.055", t.NO_ROUTE).expect("rejected")
    m.a.buy(100, "11.05", t.NO_ROUTE).expect("open")


@rule("7.6", books=NYSE_2026, on=HALF, start="09:00")
def test_an_auction_may_be_priced_in_half_pennies(m):
    order = m.a.buy(100, "10.015", t.AT_OPEN)
    m.b.sell(100, "10.015", t.AT_OPEN)
    m.clock("09:31")
    order.expect("filled", fills=[(100, "10.015")])


@pytest.mark.parametrize(
    ("on", "spread", "half"), [(HALF, "0.015", True), (HALF, "0.0151", False), ([], "0.01", False)]
)
def test_only_a_narrow_spread_earns_the_tick_and_only_once_it_is_on(on, spread, half):
    m = Market(NYSE_2026, on=on, average_spread=parse_price(spread))
    m.a.buy(100, "10.005").expect("open" if half else "rejected")
    if not half:
        with pytest.raises(Refused, match="whole number of ticks"):
            m.away("9.995", "10.02")
