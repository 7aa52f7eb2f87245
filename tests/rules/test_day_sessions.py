"""Rule 7.34: the sessions, expiry, and the roll to the next day."""

import pytest

from exchange.commands import StartDay
from openbell.model.terms import AT_CLOSE, AT_OPEN, CORE, EARLY, IOC, LATE, PRIMARY_PEG
from tests.rules.day import changes, crosses, halt, resume, state
from tests.rules.market import DAY, EVERY, FLOOR_2015, NATIONAL, NYSE, PILLAR, time_of_day

rule = pytest.mark.rule


def statuses(m, times):
    return [changes(m.clock(time)) for time in times]


@rule("7.34", books=NATIONAL, start="06:29:59", mirror=False)
def test_the_day_on_national(m):
    m.a.buy(100, "10.00").expect("rejected", cites="7.34")
    times = ("06:30", "06:59:59", "07:00", "09:30", "15:59:59", "16:00", "19:59:59", "20:00")
    assert statuses(m, times) == ["B", "", "E", "O", "", "L", "", "X"]
    m.a.buy(100, "10.00").expect("rejected", cites="7.34")


@rule("7.34", start="06:29:59", mirror=False)
def test_the_day_of_a_listed_security(m):
    assert statuses(m, ("06:30", "09:29:59", "09:30", "16:00")) == ["B", "", "O", "X"]


@rule("7.34", start="06:30", listed=False)
def test_a_utp_security_trades_early_on_nyse_but_not_late(m):
    bid, offer = m.a.buy(100, "10.02"), m.b.sell(100, "10.00")
    bid.expect("open", filled=0, cites="7.34")
    m.clock("07:00")
    offer.expect("filled", fills=[(100, "10.02")])
    assert statuses(m, ("09:30", "16:00")) == ["O", "X"]


@rule("7.34", "7.31(b)(1)", books=NATIONAL, start="08:00")
def test_an_order_works_only_in_its_sessions_and_expires_with_the_last(m):
    named = (EARLY, EARLY | CORE, CORE, CORE | LATE, LATE, 0)
    orders = [m.a.buy(100, "9.00", sessions=sessions) for sessions in named]

    def displayed():
        return [order.view and order.view.displayed for order in orders]

    assert displayed() == [100, 100, 0, 0, 0, 100]
    m.clock("09:30")
    assert displayed() == [None, 100, 100, 100, 0, 100]
    m.clock("16:00")
    assert displayed() == [None, None, None, 100, 100, 100]
    m.clock("20:00")
    for order in orders:
        order.expect("expired", cites="7.31(b)(1)")


@rule("7.34", books=PILLAR, listed=False)
@pytest.mark.parametrize("sessions", [EARLY, EARLY | LATE])
def test_sessions_must_be_consecutive_and_not_all_over(m, sessions):
    m.a.buy(100, "10.00", sessions=sessions).expect("rejected", cites="7.34")


@rule("7.34", start="08:00")
def test_a_listed_security_has_only_the_core_session(m):
    m.a.buy(100, "10.00", sessions=EARLY).expect("rejected", cites="7.34")
    m.a.buy(100, "10.00", sessions=LATE).expect("rejected", cites="7.34")
    m.a.buy(100, "10.00", sessions=EARLY | CORE).expect("open", displayed=0)


@rule("7.34", books=NATIONAL, start="08:00")
def test_market_and_pegged_orders_are_for_the_core_session(m):
    m.away("10.00", "10.05")
    for sessions in (EARLY | CORE, CORE | LATE):
        m.a.buy(100, None, sessions=sessions).expect("rejected", cites="7.34")
        m.a.buy(100, "10.02", PRIMARY_PEG, sessions=sessions).expect("rejected", cites="7.34")
    at_market, peg = m.a.buy(100, None).expect(filled=0), m.a.buy(100, "10.02", PRIMARY_PEG)
    m.clock("09:30")
    at_market.expect("filled", fills=[(100, "10.05")])
    m.clock("16:00")
    peg.expect("expired")
    m.a.buy(100, None).expect("rejected", cites="7.34")


@rule("7.34", "7.31(a)(2)(B)", books=NATIONAL, start="08:00")
def test_an_order_that_waited_is_checked_when_its_session_starts(m):
    m.away("10.00", "10.05")
    far = m.a.buy(100, "12.00", sessions=CORE).expect("open")
    m.a.buy(100, "10.05", IOC, sessions=CORE).expect("rejected")
    m.clock("09:30")
    far.expect("cancelled", filled=0, cites="7.31(a)(2)(B)")


@rule("7.34", books=NATIONAL, start="08:00")
def test_an_order_keeps_its_place_from_one_session_to_the_next(m):
    waited, working = m.c.buy(100, "10.00", sessions=CORE), m.a.buy(100, "10.00")
    m.clock("09:30")
    m.b.sell(100, "10.00")
    working.expect("filled")
    waited.expect(filled=0)


@rule("7.34", books=NATIONAL)
def test_a_late_sale_does_not_move_the_close(m):
    m.trade("10.04")
    m.clock("17:00")
    m.trade("10.09")
    m.clock("08:00", days=1)
    view = m.engine.market()
    assert (m.text(view.previous_close), view.last_sale, view.volume) == ("10.04", 0, 0)


@rule("7.34", "7.35B(f)", "123C(2)", books=(NYSE, FLOOR_2015), start="23:00")
def test_a_half_day_moves_the_close_and_its_cut_offs(m):
    m.advance(time_of_day("01:00"))
    m.midnight += DAY
    m.apply(StartDay(m.midnight + time_of_day("09:30"), m.midnight + time_of_day("13:00")))
    m.clock("12:44:59")
    bid, offer = m.a.buy(100, None, AT_CLOSE), m.b.sell(200, "10.02")
    m.clock("12:50")
    m.a.buy(100, None, AT_CLOSE).expect("rejected")
    m.clock("12:58")
    bid.cancel(legitimate_error=True)
    m.clock("13:00")
    bid.expect("filled")
    offer.expect("expired", filled=100)


@rule("7.34", books=EVERY, always_open=True, start="03:00")
def test_an_always_open_venue_schedules_nothing(m):
    bid = m.a.buy(100, "9.99")
    m.trade("10.04")
    m.a.buy(100, "10.00", AT_CLOSE).expect("rejected")
    m.a.buy(100, "10.00", AT_OPEN).expect("rejected")
    m.clock("22:00", days=2)
    bid.expect("open", prices=("9.99", "9.99"))
    assert (state(m), m.text(m.engine.market().previous_close)) == ("open", "10.04")


@rule("7.34", "7.35A", books=(NYSE, FLOOR_2015), always_open=True, start="23:00")
def test_an_always_open_venue_still_reopens_with_an_auction(m):
    halt(m)
    m.a.buy(100, "10.02", AT_OPEN)
    m.clock("01:00", days=1)
    m.b.sell(100, "10.01")
    resume(m)
    assert crosses(m) == [("reopen", 100, "10.01")]
