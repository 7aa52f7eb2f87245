import json

import pytest

from exchange.commands import Halt, Refused, Resume, Security
from exchange.events import Printed, QuoteChanged, TapeEvent
from openbell.model import terms as t
from openbell.model.durations import SECOND
from openbell.model.times import format_time, parse_time
from openbell.server import failed_batch
from openbell.venue.clock import Clock
from openbell.venue.errors import NotFound, Unavailable
from openbell.venue.inputs import AddSymbol, Instruct, Reset, TripBreaker

LIVELY = {"away": {"mode": "random", "route_latency_ms": 1}, "background": {"market_maker": True}}


def state(floor, symbol="IBM"):
    return floor.venue.market(symbol).state


def test_a_route_without_latency_is_answered_within_the_input(floor):
    floor.away("9.98", "10.02", size=100)
    order = floor.buy(300, "10.02")
    assert (order.cum_qty, floor.venue.engine("IBM").order(order.id).routed) == (100, 0)
    assert floor.venue.trades() == []


def test_what_falls_due_in_one_move_happens_at_its_own_time(open_floor):
    floor = open_floor(away={"route_latency_ms": 10})
    floor.away("9.98", "10.02", size=100)
    order = floor.buy(300, "10.02", sessions=t.CORE)
    floor.move("2026-03-03T08:00:00")
    times = {type(each).__name__: format_time(each.time_ns) for each in order.history}
    assert times["Filled"] == "2026-03-02T11:00:00.010000"
    assert times["Expired"] == "2026-03-02T16:00:00"
    assert format_time(floor.venue.now_ns) == "2026-03-03T08:00:00"


@pytest.mark.parametrize(
    ("to", "expected"),
    [
        ("2026-03-07T11:00:00", "closed"),
        ("2026-03-09T09:30:00", "open"),
        ("2026-04-03T11:00:00", "closed"),
        ("2026-11-27T12:59:59", "open"),
        ("2026-11-27T13:00:00", "closed"),
    ],
)
def test_the_market_keeps_to_the_calendar(floor, to, expected):
    floor.move(to)
    assert state(floor) == expected


def test_a_venue_that_is_always_open_trades_on_a_sunday_night(open_floor):
    floor = open_floor(clock={"always_open": True, "start": "2026-03-07T23:00:00"})
    order = floor.buy(100, "10.00")
    floor.move("2026-03-08T23:00:00")
    floor.sell(100, "10.00", session="B")
    assert order.status == "filled"


@pytest.mark.parametrize(("to", "why"), [("10:59:59", "backwards"), ("2030-01-01", "400 days")])
def test_a_senseless_move_changes_nothing(floor, to, why):
    before = floor.state()
    with pytest.raises(Refused, match=why):
        floor.move(to)
    assert floor.state() == before


def test_a_running_clock_fires_what_is_due_before_a_read(open_floor):
    wall = [0]
    start = parse_time("2026-03-02T15:59:00", 0)
    floor = open_floor(venue_clock=Clock("accelerated", start, 60, lambda: wall[0]))
    order = floor.buy(100, "9.00", sessions=t.CORE)
    wall[0] = 2 * SECOND
    floor.venue.sync()
    assert format_time(order.history[-1].time_ns) == "2026-03-02T16:00:00"
    assert format_time(floor.venue.now_ns) == "2026-03-02T16:01:00"


def test_a_clock_too_fast_for_the_machine_slows_rather_than_starve_clients(open_floor):
    wall = [0]
    start = parse_time("2026-03-02T10:00:00", 0)
    floor = open_floor(venue_clock=Clock("accelerated", start, 600, lambda: wall[0]), **LIVELY)
    wall[0] = SECOND
    floor.venue.sync()
    assert start < floor.venue.now_ns == floor.venue.clock.read() < start + 600 * SECOND


@pytest.mark.rule("7.12")
def test_levels_one_and_two_halt_every_symbol_for_fifteen_minutes_once_a_day(floor):
    for level, minute in ((1, "15"), (2, "30")):
        floor.venue.execute(TripBreaker(level))
        floor.venue.execute(AddSymbol(Security(f"NEW{level}", 10_000_000)))
        floor.move(15 * 60_000 - 1)
        assert state(floor) == state(floor, f"NEW{level}") == "halted"
        floor.move(f"11:{minute}:00")
        assert state(floor) == "open"
        with pytest.raises(Refused, match="once a day"):
            floor.venue.execute(TripBreaker(1))
    floor.move("2026-03-03T11:00:00")
    floor.venue.execute(TripBreaker(1))
    assert state(floor) == "halted"


@pytest.mark.rule("7.12")
@pytest.mark.parametrize("cut_off", ["2026-03-02T15:25:00", "2026-11-27T12:25:00"])
def test_only_level_three_halts_after_the_cut_off_and_for_the_day(open_floor, cut_off):
    floor = open_floor(clock={"start": cut_off})
    floor.venue.execute(TripBreaker(1))
    floor.move(1)
    with pytest.raises(Refused, match=f"after {cut_off[11:16]}"):
        floor.venue.execute(TripBreaker(2))
    floor.venue.execute(TripBreaker(3))
    floor.move(30 * 60_000)
    assert state(floor) == "halted"
    floor.move(4 * 86_400_000)
    assert state(floor) == "open"


@pytest.mark.parametrize(
    ("given", "error"),
    [
        (TripBreaker(4), Refused),
        (Instruct("IBM", Resume()), Refused),
        (Instruct("NONE", Halt()), NotFound),
        (AddSymbol(Security("IBM", 1)), Refused),
    ],
)
def test_a_senseless_command_changes_nothing(floor, given, error):
    before = floor.state()
    with pytest.raises(error):
        floor.venue.execute(given)
    assert floor.state() == before


def test_a_reset_brings_back_the_start_but_repeats_no_id(open_floor):
    floor = open_floor(**LIVELY)
    start = floor.venue.now_ns

    def play():
        floor.move(3000)
        order = floor.buy(100, "10.50", name="X")
        venue = floor.venue
        return order, venue.market("IBM"), [(e.time_ns, e.price) for e in venue.trades()]

    first, *seen = play()
    exec_id = floor.state()["exec_id"]
    floor.venue.execute(AddSymbol(Security("GE", 5_000_000)))
    floor.venue.execute(TripBreaker(1))
    floor.venue.execute(Reset())
    assert (floor.venue.now_ns, list(floor.venue.securities)) == (start, ["IBM"])
    assert floor.venue.orders(session="A") == floor.venue.trades() == []
    second, *again = play()
    assert again == seen and second.status == first.status == "filled"
    assert second.id > first.id and floor.state()["exec_id"] == 2 * exec_id


def test_background_orders_leave_nothing_behind(open_floor):
    floor = open_floor(**LIVELY)
    floor.move(30_000)
    orders = floor.venue.orders(limit=10_000)
    assert orders and floor.venue.counters()["requests"] > 2 * len(orders)
    assert {each.status for each in orders} == {"open"}


def test_a_watcher_hears_of_each_change_until_it_leaves(floor):
    heard = []
    unwatch = floor.venue.watch(heard.append)
    floor.venue.watch(lambda _: 1 / 0)
    buy = floor.buy(100, "10.00")
    floor.venue.sync()
    sell = floor.sell(100, "10.00", session="B")
    assert [each.order_ids for each in heard] == [{buy.id}, {buy.id, sell.id}]
    assert (heard[1].symbols, heard[1].trades) == ({"IBM"}, floor.venue.trades())
    floor.venue.execute(Reset())
    unwatch()
    floor.buy(100, "10.00")
    assert [each.reset for each in heard] == [False, False, True]


@pytest.mark.pure
def test_a_broken_invariant_stops_the_run_and_keeps_the_journal(open_floor):
    floor = open_floor(durable=True)
    floor.buy(100, "9.00")
    before, failures = floor.state(), []
    floor.venue.processor.on_failure = lambda error, batch: failures.append(batch)
    floor.venue.processor.sequencer.blotter.open = None
    for _ in range(2):
        with pytest.raises(Unavailable):
            floor.buy(100, "9.01", name="fatal")
    assert [batch[0].cl_ord_id for batch in failures] == ["fatal"]
    floor.restart()
    assert floor.state() == before


def test_tape_events_go_to_listeners_and_stay_out_of_the_log(floor):
    sequencer, heard = floor.venue.processor.sequencer, []
    sequencer.tape_listeners.append(lambda symbol, event, _: heard.append((symbol, type(event))))
    floor.buy(100, "10.00")
    log = sequencer.log
    floor.sell(100, "10.00", session="B")
    assert heard == [("IBM", QuoteChanged), ("IBM", Printed), ("IBM", QuoteChanged)]
    assert not any(isinstance(event, TapeEvent) for event in log[-1].events)


def test_a_failed_batch_can_be_written_for_a_bug_report(floor):
    log = floor.venue.processor.sequencer.log
    floor.buy(100, "10.00", name="X")
    entered, outcome = json.loads(failed_batch(log))
    assert (entered["type"], entered["cl_ord_id"]) == ("OrderEntered", "X")
    assert outcome["events"][0]["reason"]["paragraph"].startswith("7.31")
