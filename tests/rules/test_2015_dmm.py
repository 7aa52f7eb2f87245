"""Rules 104 and 1000: the DMM, its schedule, collars, and when nothing executes automatically."""

import pytest

from exchange.commands import Refused
from exchange.events import Routed
from openbell.model.terms import (
    ALO,
    AT_CLOSE,
    AT_OPEN,
    CCS,
    CCS_PARTIAL_FILL,
    DNI,
    DNR,
    GTC,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
    OFFSET,
    STPO,
    TICK_SENSITIVE,
)
from tests.rules.day import changes, crosses, filled, halt, resume, state, suspend
from tests.rules.market import FLOOR_2015, PILLAR

rule = pytest.mark.rule(books=FLOOR_2015)


@rule("104(b)(ii)")
def test_dmm_interest_that_would_meet_only_its_own_is_cancelled(m):
    resting, deeper = m.dmm.buy(100, "10.00"), m.a.buy(100, "9.99")
    m.dmm.sell(100, "9.99").expect("cancelled", filled=0, cites="104(b)(ii)")
    resting.expect("open")
    deeper.expect(filled=0)


@rule("104(b)(ii)", "13(b)(3)(C)")
def test_the_dmms_own_interest_does_not_count_toward_its_minimum_trade_size(m):
    resting = m.dmm.buy(100, "10.00")
    for spelling in ((IOC,), (IOC, NO_ROUTE)):
        order = m.dmm.sell(100, "10.00", *spelling, min_size=100)
        order.expect("rejected", cites="13(b)(3)(C)")
    m.a.buy(100, "10.00")
    m.dmm.sell(200, "10.00", IOC, min_size=200).expect("rejected", cites="13(b)(3)(C)")
    resting.expect("open")
    m.dmm.sell(200, "10.00", IOC, min_size=100).expect("cancelled", filled=100)
    resting.expect("cancelled", cites="104(b)(ii)")


@rule("104(b)(ii)")
@pytest.mark.parametrize("others_at", ["10.01", "10.00", "9.99"])
def test_resting_dmm_interest_gives_way_when_others_would_trade(m, others_at):
    resting = m.dmm.buy(100, "10.00")
    m.a.buy(100, others_at)
    m.dmm.sell(200, "9.99").expect("open", fills=[(100, others_at)])
    resting.expect("cancelled", filled=0, cites="104(b)(ii)")


@rule("104(b)(ii)", "13(d)(1)(E)")
def test_the_dmms_mpl_alo_once_set_off_passes_over_the_dmms_own_interest(m):
    m.away("10.00", "10.04")
    own, other = m.dmm.sell(100, "10.00", MPL), m.b.sell(100, "10.00", MPL)
    bid = m.dmm.buy(300, "10.04", MPL, ALO)
    m.c.sell(100, "10.00", IOC)
    assert filled(own, other, bid) == [0, 100, 200]


@rule("104(b)(ii)", "13(d)(1)(C)")
def test_dmm_interest_that_would_not_trade_cancels_nothing(m):
    m.away("10.00", "10.04")
    bid = m.dmm.buy(500, "10.04", MPL, trigger_volume=500)
    m.dmm.sell(100, "10.02").expect("open", filled=0)
    bid.expect("open")


@rule("104(b)(ii)", "13(d)(1)(C)")
def test_an_mpl_order_that_cannot_trade_does_not_save_the_incoming_dmm_order(m):
    m.away("10.00", "10.05")
    m.a.buy(500, "10.04", MPL, trigger_volume=500)
    bid = m.dmm.buy(100, "10.01")
    m.dmm.sell(100, "10.01").expect("cancelled", filled=0)
    bid.expect("open")


@rule("104(b)(vi)", start="09:00")
def test_what_the_dmm_may_not_enter(m):
    barred = [m.dmm.buy(100, None, *marks) for marks in ((), (AT_OPEN,), (AT_CLOSE,))]
    barred.append(m.dmm.buy(100, None, stop="10.05"))
    for marks in ((GTC,), (AT_CLOSE,), (AT_CLOSE, OFFSET), (DNR,), (DNI,), (TICK_SENSITIVE,)):
        barred.append(m.dmm.buy(100, "10.00", *marks))
    for order in barred:
        order.expect("rejected", cites="104(b)(vi)")
    for allowed in (AT_OPEN, IOC, ALO, MPL, ISO, HIDDEN):
        m.dmm.buy(100, "10.00", allowed).expect("open")


@rule("104(b)(iv)", "1000(d)")
def test_the_schedule_is_the_dmms_alone_and_is_never_shown(m):
    m.floor.buy(100, "10.00", CCS).expect("rejected", cites="104(b)(iv)")
    m.b.sell(100, "10.00")
    m.dmm.buy(100, "10.00", CCS).expect("open", filled=0)
    assert m.bbo() == (None, "10.00")


@rule("1000(d)")
def test_the_schedule_does_not_count_on_interest_that_cannot_trade(m):
    m.away("9.90", "10.10")
    m.a.buy(300, "10.00", STPO)
    m.c.buy(100, "10.00")
    m.c.buy(500, "10.10", MPL, trigger_volume=500)
    line = m.dmm.buy(200, "10.00", CCS)
    m.a2.sell(300, "10.00", STPO).expect("filled", fills=[(300, "10.00")])
    line.expect("filled")


def stack(m):
    return [m.a.buy(200, price) for price in ("10.00", "9.99", "9.98")]


@rule("1000(d)")
def test_the_schedule_completes_an_order_behind_all_else_at_one_price(m):
    bids = stack(m)
    hidden = m.c.buy(100, "9.99", HIDDEN)
    lines = [m.dmm.buy(size, price, CCS) for size, price in ((100, "10.00"), (500, "9.99"))]
    m.b.sell(800, "9.98").expect("filled", fills=[(200, "10.00"), (600, "9.99")])
    assert filled(*bids, hidden, *lines) == [200, 200, 0, 100, 0, 300]
    lines[1].expect(cites="1000(d)")


@rule("1000(d)", "1000(e)")
@pytest.mark.parametrize(("better", "shares"), [(100, [0, 200]), (200, [200, 0]), (300, [300, 0])])
def test_it_trades_a_tick_better_if_it_gives_as_many_shares_there(m, better, shares):
    stack(m)
    lines = m.dmm.buy(better, "10.00", CCS), m.dmm.buy(200, "9.99", CCS)
    m.b.sell(600, "9.98").expect("filled")
    assert filled(*lines) == shares


@rule("1000(d)")
def test_an_order_that_the_best_bid_can_fill_does_not_reach_the_schedule(m):
    stack(m)
    line = m.dmm.buy(500, "10.00", CCS)
    m.b.sell(200, "9.98")
    line.expect(filled=0)


@rule("1000(d)")
@pytest.mark.parametrize(("marks", "shares"), [((), 0), ((CCS_PARTIAL_FILL,), 300)])
def test_only_a_line_marked_for_partial_fills_serves_an_order_that_cannot_complete(
    m, marks, shares
):
    stack(m)
    line = m.dmm.buy(300, "9.98", CCS, *marks)
    m.b.sell(2000, "9.98", IOC).expect(filled=600 + shares)
    line.expect(filled=shares)


@rule("72(c)(x)")
@pytest.mark.parametrize("bid", [100, 1000])
def test_between_the_quotes_the_schedule_is_on_parity(m, bid):
    m.a.buy(bid, "10.00")
    hidden, line = m.c.buy(400, "10.02", HIDDEN), m.dmm.buy(400, "10.02", CCS)
    m.b.sell(400, "10.02").expect("filled", fills=[(400, "10.02")])
    assert filled(hidden, line) == [200, 200]


@rule("1000(c)", mirror=False)
@pytest.mark.parametrize(
    ("offer", "collar", "beyond"),
    [("25.00", "27.50", "27.51"), ("50.00", "52.50", "52.51"), ("100.00", "103.00", "103.01")],
)
@pytest.mark.parametrize("limit", [None, "110.00"])
def test_the_collar_narrows_as_the_price_rises(m, offer, collar, beyond, limit):
    for price in (offer, collar, beyond):
        m.b.sell(100, price)
    m.a.buy(300, limit).expect("cancelled", fills=[(100, offer), (100, collar)], cites="1000(c)")


@rule("1000(c)")
def test_nothing_routes_beyond_the_collar(m):
    m.b.sell(100, "10.00")
    m.away("8.00", "11.01")
    m.a.buy(300, "11.50").expect("cancelled", fills=[(100, "10.00")], cites="1000(c)")
    assert not m.of_type(Routed)


@rule("1000(c)")
def test_shares_that_come_back_are_still_collared(m):
    m.away("9.00", "10.00", firm=False)
    m.b.sell(100, "11.01")
    m.a.buy(100, "11.50").expect("cancelled", filled=0, cites="1000(c)")


@rule("1000(a)(i)", "123D")
def test_in_a_halt_every_order_waits(m):
    m.away("9.90", "10.10")
    orders = [m.a.buy(100, "10.05", *marks) for marks in ((), (HIDDEN,), (MPL,))]
    halt(m)
    offer = m.b.sell(100, "10.05").expect("open", filled=0, cites="1000(a)(i)")
    resume(m)
    offer.expect("filled", cites="123D")
    assert [order.status for order in orders] == ["filled", "open", "open"]


@rule("1000(a)(ii)")
def test_orders_queue_while_automatic_execution_is_suspended(m):
    bid = m.a.buy(200, "10.02")
    assert changes(suspend(m)) == "6"
    first = m.b.sell(100, "10.01").expect("open", filled=0, cites="1000(a)(ii)")
    m.b.sell(100, "10.00", IOC).expect("cancelled", filled=0)
    second = m.c.sell(200, "10.00")
    with pytest.raises(Refused, match="suspended already"):
        suspend(m)
    assert changes(suspend(m, False)) == "5"
    bid.expect("filled", fills=[(200, "10.02")])
    assert filled(first, second) == [100, 100]


@rule("1000(a)(ii)", "13(a)(1)")
def test_a_market_order_keeps_its_turn_in_the_queue(m):
    m.b.sell(100, "10.05")
    suspend(m)
    first, second = m.a.buy(100, None), m.c.buy(100, "10.05")
    suspend(m, False)
    assert filled(first, second) == [100, 0]


@rule("1000(a)(ii)", "13(d)(1)(A)")
def test_the_queue_meets_the_mpl_orders_that_rested(m):
    m.away("10.00", "10.04")
    m.a.buy(100, "10.04", MPL)
    suspend(m)
    offer = m.b.sell(100, "10.01")
    m.c.buy(100, "10.01")
    suspend(m, False)
    offer.expect("filled", fills=[(100, "10.02")])


@rule("1000(a)(ii)", "13(e)(1)(B)", "1000(d)")
def test_a_suspension_alone_makes_no_trade(m):
    gone = m.b.sell(100, "10.02")
    alo = m.a.buy(100, "10.05", ALO)
    m.c.sell(100, "10.02")
    gone.cancel()
    m.dmm.buy(100, "10.02", CCS)
    suspend(m)
    suspend(m, False)
    alo.expect("open", prices=("10.01", "10.01"))
    assert m.bbo() == ("10.01", "10.02")


@rule("1000(a)(ii)", "1000(c)", mirror=False)
def test_a_market_order_that_is_held_back_keeps_a_collar_through_a_suspension(m):
    m.away("9.90", "10.10")
    held = m.a.buy(100, None, TICK_SENSITIVE)
    suspend(m)
    m.away("7.90", "8.00", firm=False)
    m.away(None, "9.00", mic="XNAS")
    suspend(m, False)
    held.expect("cancelled", filled=0, cites="1000(c)")


@rule("1000(a)(ii)")
def test_a_suspension_outlasts_a_halt_but_not_the_day(m):
    suspend(m)
    halt(m)
    assert (changes(resume(m)), state(m)) == ("56", "suspended")
    m.clock("17:00")
    with pytest.raises(Refused, match="is closed"):
        suspend(m, False)
    m.clock("10:00", days=1)
    assert state(m) == "open"


@rule("1000(a)(ii)", books=PILLAR, mirror=False)
def test_only_the_2015_rules_can_suspend(m):
    with pytest.raises(Refused, match="no suspension"):
        suspend(m)


@rule("1000(a)(iii)", previous_close="10000.00")
def test_a_high_priced_security_trades_only_in_auctions(m):
    m.a.buy(100, "10000.00")
    m.b.sell(100, "10000.00").expect("open", filled=0, cites="1000(a)(iii)")
    m.b.sell(100, "10000.00", IOC).expect("cancelled", filled=0)
    m.clock("16:00")
    assert crosses(m) == [("close", 100, "10000.00")]


@rule("13(d)(1)(B)(v)", "13(e)(1)(C)(vi)", "13(e)(3)(E)", previous_close="10000.00")
def test_what_a_high_priced_security_does_not_take(m):
    m.a.buy(100, "10000.00", MPL).expect("rejected", cites="13(d)(1)(B)(v)")
    m.a.buy(100, "10000.00", ALO).expect("rejected", cites="13(e)(1)(C)(vi)")
    m.a.buy(100, "10000.00", ISO, IOC).expect("rejected", cites="13(e)(3)(E)")
    m.a.buy(100, "10000.00", ISO).expect("open")


@rule("1000(a)(iii)", previous_close="9999.99", mirror=False)
def test_the_close_or_else_the_closing_bid_decides_the_next_day(m):
    m.trade("10000.00")
    assert state(m) == "open"
    m.clock("10:00", days=1)
    assert state(m) == "suspended"
    m.a.buy(100, "9990.00")
    m.clock("10:00", days=1)
    assert state(m) == "open"
    m.a.buy(100, "10001.00")
    m.clock("10:00", days=1)
    assert state(m) == "suspended"
