"""Rule 7.16(f), and Rule 440B in 2015: the short sale price test. S1, S2 are published examples."""

import pytest

from exchange.events import Imbalance, Routed, StatusChanged
from openbell.model.terms import (
    ALO,
    AT_CLOSE,
    AT_OPEN,
    CANCEL_IF_REPRICED,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
    SHORT,
    SHORT_EXEMPT,
)
from tests.rules.day import changes, filled, halt, restrict, resume
from tests.rules.market import EVERY, FLOOR_2015, NATIONAL, NYSE, PILLAR

rule = pytest.mark.rule(books=EVERY, mirror=False)


def restricted(m):
    return m.engine.market().short_sale_test


@rule("7.16(f)", "440B(c)", previous_close="100.00")
def test_s1_a_fall_of_ten_percent_restricts_today_and_tomorrow(m):
    m.trade("90.01")
    m.trade("90.00", shares=99)
    assert not restricted(m)
    m.trade("90.00")
    trigger = m.of_type(StatusChanged)[-1]
    assert (trigger.change, m.text(trigger.trigger_price)) == ("A", "90.00")
    assert trigger.reason.paragraph == ("440B(c)" if m.rulebook == FLOOR_2015 else "7.16(f)")
    assert "C" in changes(m.clock("15:00", days=1)) and restricted(m)
    assert "D" in changes(m.clock("00:00", days=1)) and not restricted(m)


@rule("7.16(f)", previous_close="100.00")
def test_s2_another_fall_on_the_second_day_adds_a_third(m):
    m.last_sale("90.00")
    m.clock("11:00", days=1)
    m.last_sale("81.00")
    m.clock("11:00", days=1)
    assert restricted(m)
    m.clock("11:00", days=1)
    assert not restricted(m)


@rule("7.16(f)", books=NATIONAL, start="08:00")
def test_only_a_sale_in_the_core_session_triggers_it(m):
    m.trade("8.90")
    assert not restricted(m)


@rule("7.16(f)(5)", "440B(e)")
@pytest.mark.parametrize("marks", [(), (NO_ROUTE,), (ALO,)])
def test_a_short_sale_follows_a_falling_bid_to_its_limit_and_never_routes(m, marks):
    m.away("10.00", "10.10")
    restrict(m)
    short = m.b.sell(100, "9.97", SHORT, *marks)
    short.expect(explained_by="440B(e)" if m.rulebook == FLOOR_2015 else "7.16(f)(5)")
    for bid, price in (("10.00", "10.01"), ("9.98", "9.99"), ("9.90", "9.97")):
        m.away(bid, "10.10")
        short.expect("open", prices=(price, price))
    assert not m.of_type(Routed)


@rule("7.16(f)(6)")
def test_a_displayed_short_sale_keeps_its_price_and_a_hidden_one_follows_the_bid_up(m):
    m.away("10.00", "10.10")
    restrict(m)
    shown, hidden = m.b.sell(100, "10.01", SHORT), m.b.sell(100, "10.01", SHORT, HIDDEN)
    reserve = m.b.sell(300, "10.01", SHORT, display=100)
    m.away("10.01", "10.10")
    hidden.expect(prices=("10.02", None))
    m.a.buy(500, "10.01", IOC)
    assert filled(shown, reserve, hidden) == [100, 100, 0]
    reserve.expect("open", children=[(100, "10.02")])


@rule("7.16(f)(5)")
@pytest.mark.parametrize("marks", [(IOC,), (IOC, ISO)])
def test_an_ioc_trades_only_above_the_bid(m, marks):
    m.a.buy(100, "10.00")
    m.a.buy(100, "10.01", HIDDEN)
    restrict(m)
    m.b.sell(200, "9.99", SHORT, *marks).expect("cancelled", fills=[(100, "10.01")])


@rule("7.16(f)(5)")
def test_a_market_order_waits_at_the_permitted_price_and_follows_it_up(m):
    m.away("10.00", "10.10")
    restrict(m)
    short = m.b.sell(100, None, SHORT).expect("open", filled=0)
    m.away("10.03", "10.10")
    m.a.buy(100, "10.05")
    short.expect("filled", fills=[(100, "10.04")])


@rule("7.16(f)(5)")
def test_an_mpl_may_trade_at_a_midpoint_above_the_bid(m):
    m.away("10.00", "10.01")
    restrict(m)
    m.a.buy(100, "10.01", MPL)
    m.b.sell(100, "10.00", SHORT, MPL).expect("filled", fills=[(100, "10.005")])


@rule("7.16(f)(5)", books=PILLAR)
def test_a_day_iso_at_or_below_the_bid_is_rejected(m):
    m.away("10.00", "10.10")
    restrict(m)
    m.b.sell(100, "10.00", SHORT, ISO).expect("rejected", cites="7.16(f)(5)")
    m.b.sell(100, "10.01", SHORT, ISO).expect("open")


@rule("7.16(f)(5)", books=PILLAR)
def test_a_short_sale_goes_on_when_its_own_trade_lowers_the_bid(m):
    m.away("9.98", "10.00")
    m.a.buy(100, "10.00", NO_ROUTE).expect(prices=("10.00", "9.99"))
    m.a.buy(70, "9.99")
    restrict(m)
    m.b.sell(200, "9.98", SHORT).expect("open", fills=[(100, "10.00"), (70, "9.99")])


@rule("7.16(f)(7)")
def test_long_and_exempt_sales_are_free_and_a_new_marking_is_tested(m):
    m.a.buy(200, "10.00")
    restrict(m)
    m.b.sell(100, "10.00").expect("filled")
    short = m.b.sell(100, "10.00", SHORT).expect("open", filled=0)
    short.replace(100, instructions=SHORT_EXEMPT).expect("filled", fills=[(100, "10.00")])


@rule("7.36(f)", "7.16(f)(6)")
def test_a_new_marking_above_the_bid_keeps_the_working_time(m):
    m.away("10.00", "10.05")
    restrict(m)
    first, second = m.a.sell(200, "10.05"), m.c.sell(100, "10.05")
    first.replace(200, instructions=SHORT)
    m.b.buy(100, "10.05")
    assert filled(first, second) == [100, 0]
    m.away("10.05", "10.10")
    first.expect(prices=("10.05", "10.05"))


@rule("7.36(f)", "7.16(f)(5)")
def test_a_hidden_order_that_is_newly_marked_short_follows_the_bid(m):
    m.away("10.00", "10.10")
    restrict(m)
    offer = m.a.sell(100, "10.05", HIDDEN).replace(100, instructions=HIDDEN | SHORT)
    m.c.buy(100, "10.04")
    m.away("10.05", "10.10")
    offer.expect(prices=("10.06", None))


@rule("7.16(f)")
def test_lifting_the_test_frees_the_order(m):
    m.a.buy(100, "10.00")
    assert changes(restrict(m)) == "A"
    short = m.b.sell(100, "9.99", SHORT)
    assert changes(restrict(m, False)) == "D"
    short.expect("filled", fills=[(100, "10.00")])


@rule("7.16(f)(5)", books=(NYSE, FLOOR_2015))
def test_auctions_obey_it(m):
    m.away("10.00", "10.10")
    restrict(m)
    halt(m)
    m.a.buy(100, "10.00", AT_OPEN)
    on_open = m.b.sell(100, None, SHORT, AT_OPEN)
    m.clock("11:01")
    assert m.text(m.of_type(Imbalance)[-1].short_sale_price) == "10.01"
    resume(m)
    on_open.expect("cancelled", filled=0)
    m.a.buy(100, None, AT_CLOSE)
    on_close = m.b.sell(100, None, SHORT, AT_CLOSE)
    m.clock("16:00")
    on_close.expect("filled", fills=[(100, "10.01")])


@rule("7.16(f)(5)", "7.11(a)(5)", books=PILLAR)
def test_a_waiting_market_order_that_a_new_band_shuts_out_trades_no_more(m):
    m.away("9.97", "10.05")
    restrict(m)
    m.b.sell(100, "9.98", SHORT)
    short = m.b.sell(100, None, SHORT)
    m.a.buy(100, "10.00", MPL)
    m.bands("9.99", "10.50")
    short.expect("cancelled", filled=0, cites="7.11(a)(5)")


@rule("7.16(f)(5)", books=PILLAR)
def test_a_short_sale_may_ask_to_be_cancelled_instead_of_repriced(m):
    m.away("10.00", "10.10")
    restrict(m)
    m.b.sell(100, "10.00", SHORT, CANCEL_IF_REPRICED).expect("cancelled", cites="7.16(f)(5)")
    m.b.sell(100, "10.01", SHORT, CANCEL_IF_REPRICED).expect("open")
