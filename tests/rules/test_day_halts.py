"""Rules 7.18, 7.36(b)(4) and 7.12: halts and circuit breakers."""

import pytest

from exchange.commands import Refused
from exchange.events import Displayed, Imbalance, Replenished, StatusChanged
from openbell.model.durations import MINUTE, SECOND
from openbell.model.terms import ALO, AT_CLOSE, AT_OPEN, HIDDEN, IOC, ISO, MPL, NO_ROUTE
from tests.rules.day import changes, crosses, filled, halt, imbalance, resume, state
from tests.rules.market import EVERY, FLOOR_2015, NATIONAL, NYSE, PILLAR

rule = pytest.mark.rule
LISTING = (NYSE, FLOOR_2015)


@rule("7.18", books=PILLAR)
def test_a_halt_withdraws_the_quote_cancels_hidden_orders_and_takes_cancels(m):
    m.away("9.90", "10.10")
    kept, gone = m.a.buy(500, "10.00", display=100), m.a.buy(100, "9.99")
    hidden = m.a.buy(100, "10.00", HIDDEN), m.a.buy(100, "10.05", MPL)
    assert changes(halt(m)) == "4"
    assert (state(m), m.bbo()) == ("halted", (None, None))
    for order in hidden:
        order.expect("cancelled", cites="7.18")
    gone.cancel().expect("cancelled")
    assert changes(resume(m)) == "5"
    kept.expect("open", displayed=100, reserve=400)


@rule("7.18", "7.31(d)(1)(B)", books=PILLAR)
@pytest.mark.parametrize("extended", [False, True])
def test_a_reserve_order_keeps_its_children_and_their_times(m, extended):
    m.away("10.00", "10.10")
    reserve, plain = m.a.buy(1000, "10.00", display=200), m.c.buy(100, "10.00")
    m.b.sell(150, "10.00")
    last = m.c.buy(100, "10.00")
    feed_ids = [event.feed_id for event in m.of_type(Displayed)]
    if extended:
        halt(m, until_ns=m.now + MINUTE)
    halt(m)
    assert [each.feed_id for each in resume(m) if isinstance(each, Displayed)] == feed_ids
    reserve.expect(children=[(50, "10.00"), (200, "10.00")], reserve=600)
    assert len(m.of_type(Replenished)) == 1
    m.b.sell(250, "10.00")
    assert filled(reserve, plain, last) == [300, 100, 0]


@rule("7.18", "7.31(d)(1)(B)", books=PILLAR)
def test_a_reserve_keeps_the_time_of_its_entry(m):
    m.away("10.00", "10.10")
    first, second = (each.buy(1000, "10.00", display=100) for each in (m.a, m.c))
    m.b.sell(100, "10.00")
    halt(m)
    resume(m)
    m.b.sell(300, "10.00")
    assert filled(first, second) == [300, 100]


@rule("7.18", "7.35(f)(3)(A)(iv)", "7.31(d)(1)(E)")
def test_the_reopening_takes_the_older_child_and_a_reduction_the_later(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(1000, "10.00", display=200)
    m.b.sell(150, "10.00")
    halt(m)
    bid.replace(350)
    m.b.sell(30, "10.00")
    resume(m)
    bid.expect(filled=180, children=[(20, "10.00"), (150, "10.00")], reserve=0)


@rule("7.18", "7.36(f)", books=PILLAR)
def test_an_order_that_returns_to_its_limit_goes_behind_those_that_were_there(m):
    m.away("10.00", "10.05")
    repriced, swept = m.a.buy(100, "10.07", NO_ROUTE), m.c.buy(100, "10.07", ISO)
    halt(m)
    m.away("10.07", "10.10")
    resume(m)
    m.b.sell(100, "10.07")
    assert filled(repriced, swept) == [0, 100]


@rule("7.36(b)(4)", books=PILLAR, listed=False)
@pytest.mark.parametrize("older_bid", [False, True])
def test_after_a_utp_halt_the_order_that_is_new_at_its_price_is_the_aggressor(m, older_bid):
    m.away("10.00", "10.05")
    if older_bid:
        m.c.buy(100, "9.90")
    m.b.sell(100, "10.06")
    worse, better = m.a.buy(100, "10.07", NO_ROUTE), m.a.buy(100, "10.08", NO_ROUTE)
    halt(m)
    m.away("10.00", "10.10")
    resume(m)
    better.expect("filled", fills=[(100, "10.06")])
    worse.expect("open", prices=("10.07", "10.07"))


@rule("7.36(b)(4)", "7.31(e)(2)(B)(i)", books=NATIONAL)
def test_a_halt_does_not_make_an_offer_take_the_alo_that_it_holds_back(m):
    m.away("10.00", "10.10")
    m.c.buy(100, "9.90")
    m.b.sell(100, "10.03")
    alo = m.a.buy(100, "10.03", ALO)
    halt(m)
    resume(m)
    alo.expect("open", prices=("10.02", "10.02"))


@rule("7.18(c)")
def test_a_halted_listing_takes_orders_for_its_reopening_but_no_ioc_or_hidden_ones(m):
    halt(m)
    for mark in (IOC, HIDDEN, MPL):
        m.a.buy(100, "10.00", mark).expect("rejected", cites="7.18(c)")
    orders = m.a.buy(100, None), m.a.buy(100, "10.02", AT_OPEN), m.b.sell(300, "10.01")
    m.advance(SECOND)
    assert (imbalance(m), m.of_type(Imbalance)[-1].auction) == (("10.00", 0, 200), "reopen")
    resume(m)
    assert (crosses(m), filled(*orders)) == ([("reopen", 200, "10.01")], [100, 100, 200])


@rule("7.18")
def test_a_repriced_order_joins_the_reopening_at_its_limit(m):
    m.away("10.00", "10.02")
    bid = m.a.buy(100, "10.05", NO_ROUTE)
    halt(m)
    m.b.sell(100, "10.05")
    resume(m)
    bid.expect("filled", fills=[(100, "10.05")])


@rule("7.18", books=EVERY)
def test_orders_keep_their_order_through_a_halt(m):
    first, second = m.a.buy(100, "10.00"), m.c.buy(100, "10.00")
    halt(m)
    resume(m)
    m.b.sell(100, "10.00")
    assert filled(first, second) == [100, 0]


@rule("7.18", "7.36(h)")
def test_setter_priority_is_lost_in_a_halt(m):
    setter, floor = m.a.buy(500, "10.00").expect(setter=True), m.floor.buy(500, "10.00")
    halt(m)
    resume(m)
    m.b.sell(200, "10.00")
    assert filled(setter, floor) == [100, 100]


@rule("7.18(b)", books=PILLAR, listed=False)
def test_a_utp_halt_cancels_market_orders_rejects_new_ones_and_cancels_on_a_replace(m):
    m.away("9.90", "11.50")
    collared, bid = m.a.buy(100, None).expect("open"), m.a.buy(200, "9.95")
    halt(m)
    collared.expect("cancelled", cites="7.18(b)")
    m.a.buy(100, "10.00").expect("rejected", cites="7.18(b)")
    bid.replace(100).expect("cancelled", cites="7.18(b)")


@rule("7.36(b)(4)", books=PILLAR, listed=False)
@pytest.mark.parametrize("mark", [NO_ROUTE, ALO, ISO])
def test_after_a_utp_halt_displayed_orders_route_or_cancel_rather_than_stand(m, mark):
    m.away("10.00", "10.10")
    routable, stuck = m.a.buy(100, "10.05"), m.c.buy(100, "10.05", mark)
    clear = m.c.buy(100, "10.04", mark)
    m.away("10.00", "10.05")
    stuck.expect("open", prices=("10.05", "10.05"))
    halt(m)
    resume(m)
    routable.expect("filled", fills=[(100, "10.05")], explained_by="7.36(b)(4)")
    stuck.expect("cancelled", cites="7.36(b)(4)")
    clear.expect("open", prices=("10.04", "10.04"))
    assert not crosses(m)


@rule("7.18", books=EVERY, slow_routes=True)
def test_a_route_that_comes_back_in_a_halt_waits_for_the_resumption(m):
    m.away("9.90", "10.02", size=100, firm=False)
    bid = m.a.buy(300, "10.02")
    halt(m)
    m.routes_return()
    bid.expect("open", routed=0, displayed=0)
    resume(m)
    bid.expect("open", displayed=300)


@rule("7.18", books=LISTING, slow_routes=True)
def test_shares_still_routed_miss_the_reopening(m):
    m.away("9.90", "10.02", size=100)
    bid = m.a.buy(300, "10.02")
    halt(m)
    offer = m.b.sell(300, "10.02")
    resume(m)
    bid.expect("open", filled=200, routed=100)
    m.routes_return()
    bid.expect("filled")
    offer.expect("open", displayed=100)


@rule("7.18", "7.35A", books=LISTING, start="09:00")
def test_a_halt_across_the_open_delays_the_auction(m):
    orders = m.a.buy(100, None, AT_OPEN), m.b.sell(100, "10.01")
    halt(m)
    m.clock("10:00")
    assert (state(m), filled(*orders)) == ("halted", [0, 0])
    resume(m)
    assert crosses(m) == [("reopen", 100, "10.01")]


@rule("7.18", "7.35A", books=LISTING, start="09:00")
def test_a_halt_that_ends_before_the_open_holds_no_auction(m):
    m.a.buy(100, None, AT_OPEN)
    m.b.sell(100, "10.01")
    halt(m)
    resume(m)
    assert (state(m), crosses(m)) == ("pre_open", [])
    m.clock("09:30")
    assert crosses(m) == [("open", 100, "10.01")]


@rule("7.18", "7.31(c)(1)", "7.31(c)(2)", books=LISTING)
def test_a_halt_across_the_close_holds_no_auction_and_lasts_into_the_next_day(m):
    on_close, day = m.a.buy(100, None, AT_CLOSE), m.b.sell(100, "10.00")
    halt(m)
    on_open = m.a.buy(100, None, AT_OPEN)
    m.clock("16:00")
    assert [order.status for order in (on_close, on_open, day)] == ["cancelled"] * 2 + ["expired"]
    m.clock("10:00", days=1)
    assert (state(m), crosses(m)) == ("halted", [])
    resume(m)
    m.trade("10.00")


@rule("7.18", "7.35B", books=LISTING)
def test_closing_orders_sit_out_a_reopening_in_the_freeze(m):
    on_close, offer = m.a.buy(100, None, AT_CLOSE), m.b.sell(100, "10.00")
    halt(m)
    m.clock("15:55")
    resume(m)
    on_close.expect("open", filled=0)
    m.clock("16:00")
    offer.expect("filled")


@rule("7.18", books=NATIONAL, start="15:00")
def test_a_utp_halt_outlasts_a_session(m):
    bid = m.a.buy(100, "10.00")
    halt(m)
    m.clock("17:00")
    bid.expect("open", displayed=0)
    resume(m)
    bid.expect(displayed=100)


@rule("7.18", books=EVERY, mirror=False)
def test_a_senseless_halt_or_resumption_changes_nothing(m):
    def refused(act, why):
        before = m.engine.snapshot()
        with pytest.raises(Refused, match=why):
            act(m)
        assert m.engine.snapshot() == before

    m.a.buy(100, "10.00")
    refused(resume, "not halted")
    refused(lambda m: halt(m, until_ns=m.now), "cannot end before")
    refused(lambda m: halt(m, "Z"), "condition")
    halt(m)
    refused(halt, "halted already")
    resume(m)
    m.clock("21:00")
    refused(halt, "is closed")


@rule("7.12", "80B", books=EVERY)
def test_m1_two_breakers_halt_for_fifteen_minutes_and_the_third_for_the_day(m):
    for level, time in (("1", "11:00"), ("2", "13:00")):
        m.clock(time)
        halt(m, level, m.now + 15 * MINUTE)
        cited = m.of_type(StatusChanged)[-1].reason.paragraph
        assert cited == ("80B" if m.rulebook == FLOOR_2015 else "7.12")
        m.advance(15 * MINUTE - 1)
        assert state(m) == "halted"
        m.advance(1)
        m.trade("10.00")
    halt(m, "3")
    with pytest.raises(Refused, match="rest of the day"):
        resume(m)
    m.clock("10:00", days=1)
    m.trade("10.00")


@rule("7.12", books=LISTING, always_open=True)
def test_an_always_open_venue_opens_with_an_auction_after_a_level_3_day(m):
    halt(m, "3")
    m.a.buy(100, None, AT_OPEN)
    m.b.sell(100, "10.01")
    m.clock("00:00", days=1)
    assert (state(m), crosses(m)) == ("open", [("open", 100, "10.01")])
