"""Rule 13(c), with the times and the order of allocation of Rules 123C and 123D."""

import pytest

from exchange.events import CancelRejected, Imbalance
from openbell.model.durations import SECOND
from openbell.model.terms import AT_CLOSE, AT_OPEN, HIDDEN, OFFSET, TICK_SENSITIVE, YIELDING
from tests.rules.day import crosses, filled, halt, imbalance, resume
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)
CO = (AT_CLOSE, OFFSET)


@rule("13(c)(1)")
def test_offsets_fill_by_time_up_to_the_imbalance_whatever_their_limits(m):
    short_of_it = m.c.sell(300, "10.01", *CO)
    first, second = m.c.sell(300, "10.00", *CO), m.b.sell(300, "9.50", *CO)
    same_side = m.c.buy(300, "10.50", *CO)
    m.a.buy(500, None, AT_CLOSE)
    m.b.sell(100, "10.00")
    m.clock("16:00")
    assert filled(short_of_it, first, second, same_side) == [0, 300, 100, 0]
    first.expect("filled", cites="13(c)(1)")
    second.expect("cancelled", fills=[(100, "10.00")], cites="13(c)(1)")


@rule("13(c)(1)")
def test_offsets_need_an_imbalance(m):
    orders = m.a.buy(100, "10.05", *CO), m.b.sell(100, "9.95", *CO)
    m.a.buy(100, None, AT_CLOSE)
    m.b.sell(100, None, AT_CLOSE)
    m.clock("16:00")
    assert filled(*orders) == [0, 0]


@rule("13(c)(1)", "123C(7)", "70(a)(ii)")
@pytest.mark.parametrize("lots", range(1, 8))
def test_the_order_of_allocation_at_the_closing_price(m, lots):
    m.trade("9.99")  # a minus tick, so Sell Plus orders may go down to 10.00
    last_to_first = [
        m.c.sell(100, "10.00", *CO),
        m.floor.sell(100, "10.00", YIELDING),
        m.c.sell(100, "10.00", AT_CLOSE, TICK_SENSITIVE),
        m.c.sell(100, None, AT_CLOSE, TICK_SENSITIVE),
        m.c.sell(100, "10.00", AT_CLOSE),
        m.floor.sell(100, "10.00", HIDDEN),
        m.c.sell(100, "10.00"),
    ]
    m.a.buy(100 * lots, None, AT_CLOSE)
    m.clock("16:00")
    assert crosses(m) == [("close", 100 * lots, "10.00")]
    assert filled(*last_to_first) == [0] * (7 - lots) + [100] * lots
    last_to_first[-1].expect(cites="123C(7)")


@rule("13(c)(2)", "13(c)(4)")
def test_loc_and_moc_trade_only_at_the_closing_price(m):
    at_market, within = m.a.buy(100, None, AT_CLOSE), m.a.buy(100, "10.05", AT_CLOSE)
    outside = m.a.buy(100, "10.01", AT_CLOSE)
    m.b.sell(200, "10.02")
    assert filled(at_market, within) == [0, 0]
    m.clock("16:00")
    at_market.expect("filled", fills=[(100, "10.02")])
    within.expect("filled", fills=[(100, "10.02")])
    outside.expect("cancelled", filled=0, cites="13(c)(2)")


@rule("13(c)(1)", "13(c)(2)", "13(c)(4)")
def test_a_halt_through_the_close_cancels_closing_orders(m):
    orders = m.c.sell(100, "10.00", *CO), m.b.sell(100, "10.00", AT_CLOSE)
    at_market = m.a.buy(200, None, AT_CLOSE)
    halt(m)
    m.clock("16:00")
    orders[0].expect("cancelled", filled=0, cites="13(c)(1)")
    orders[1].expect("cancelled", filled=0, cites="13(c)(2)")
    at_market.expect("cancelled", filled=0, cites="13(c)(4)")


@rule("13(c)(4)")
def test_a_tick_restriction_cancels_an_moc(m):
    m.trade("10.01")
    bid = m.a.buy(100, None, AT_CLOSE, TICK_SENSITIVE)
    m.b.sell(100, "10.01", AT_CLOSE)
    m.clock("16:00")
    bid.expect("cancelled", filled=0, cites="13(c)(4)")


@rule("13(c)(3)", "13(c)(5)", "123D", start="08:00")
def test_loo_and_moo_trade_only_in_the_opening(m):
    at_market, part = m.a.buy(100, None, AT_OPEN), m.a.buy(300, "10.02", AT_OPEN)
    outside = m.a.buy(100, "10.01", AT_OPEN)
    m.b.sell(200, "10.02")
    m.clock("09:30")
    at_market.expect("filled", fills=[(100, "10.02")], cites="123D")
    part.expect("cancelled", fills=[(100, "10.02")], cites="13(c)(3)")
    outside.expect("cancelled", filled=0, cites="13(c)(3)")


@rule("13(c)(3)", "13(c)(5)", start="08:00")
def test_an_opening_on_a_quote_cancels_loo_and_moo(m):
    m.away("9.90", "10.00")
    limit, at_market = m.a.buy(100, "10.00", AT_OPEN), m.a.buy(100, None, AT_OPEN)
    m.clock("09:30")
    limit.expect("cancelled", filled=0, cites="13(c)(3)")
    at_market.expect("cancelled", filled=0, cites="13(c)(5)")


@rule("13(c)(5)", start="08:00")
def test_a_tick_restriction_cancels_a_moo(m):
    bid = m.a.buy(100, None, AT_OPEN, TICK_SENSITIVE)
    m.b.sell(100, "10.01")
    m.clock("09:30")
    bid.expect("cancelled", filled=0, cites="13(c)(5)")


@rule("13(c)(3)", "13(c)(5)")
def test_after_the_open_loo_and_moo_are_only_for_a_reopening(m):
    m.a.buy(100, "10.00", AT_OPEN).expect("rejected", cites="13(c)(3)")
    m.a.buy(100, None, AT_OPEN).expect("rejected", cites="13(c)(5)")
    halt(m)
    orders = m.a.buy(100, "10.00", AT_OPEN), m.b.sell(100, None, AT_OPEN)
    resume(m)
    assert filled(*orders) == [100, 100]


@rule("13(c)", listed=False)
def test_a_security_listed_elsewhere_takes_no_auction_only_order(m):
    m.a.buy(100, "10.00", AT_CLOSE).expect("rejected", cites="13(c)")


@rule("123C(2)", start="15:44:59")
def test_without_a_published_imbalance_only_offsets_enter_from_1545(m):
    m.a.buy(49_900, None, AT_CLOSE).expect("open")
    m.clock("15:45")
    m.b.sell(100, None, AT_CLOSE).expect("rejected", cites="123C(2)")
    m.b.buy(100, "10.00", AT_CLOSE).expect("rejected", cites="123C(2)")
    m.b.buy(100, "10.00", *CO).expect("open")


@rule("123C(2)")
def test_an_imbalance_of_50000_shares_may_be_offset(m):
    m.a.buy(50_000, "10.05", AT_CLOSE)
    m.clock("15:45")
    assert imbalance(m) == ("10.00", 0, 50_000)
    assert m.of_type(Imbalance)[-1].regulatory
    m.b.buy(100, None, AT_CLOSE).expect("rejected", cites="123C(2)")
    m.b.sell(100, None, AT_CLOSE).expect("open")


@rule("123C(3)")
def test_cancels_need_an_error_from_1545_and_end_at_1558(m):
    early, erred, late = (m.a.buy(100, None, AT_CLOSE) for _ in range(3))
    early.cancel().expect("cancelled")
    m.clock("15:45")
    erred.cancel().expect("open", cites="123C(3)")
    erred.cancel(legitimate_error=True).expect("cancelled")
    m.clock("15:58")
    late.cancel(legitimate_error=True).expect("open", cites="123C(3)")
    assert len(m.of_type(CancelRejected)) == 2


@rule("123D", "51", start="07:29:59")
def test_the_opening_imbalance_quickens_and_has_a_price_from_0928(m):
    def beats(until):
        """The imbalances published while a bid arrives every five seconds."""
        first = len(m.of_type(Imbalance))
        for _ in range(until * 12):
            m.a.buy(1, "10.02")
            m.advance(5 * SECOND)
        return len(m.of_type(Imbalance)) - first

    m.b.sell(100, "10.02").expect("rejected", cites="51")
    m.clock("07:30")
    m.b.sell(100, "10.02").expect("open", cites="123D")
    m.clock("08:29:59")
    assert not m.of_type(Imbalance)
    m.clock("08:50")
    assert beats(10) == 2
    m.clock("09:18")
    assert beats(2) == 2
    assert beats(2) == 8
    m.clock("09:27:59")
    assert not any(each.book_clearing_price for each in m.of_type(Imbalance))
    m.clock("09:28")
    assert m.text(m.of_type(Imbalance)[-1].book_clearing_price) == "10.02"


@rule("123D", start="09:00")
def test_after_the_open_the_best_priced_order_has_first_call_on_an_away_quote(m):
    earlier, better = m.a.buy(100, "10.03"), m.c.buy(100, "10.05")
    m.away("9.90", "10.03", size=100)
    m.clock("09:30")
    assert filled(earlier, better) == [0, 100]
