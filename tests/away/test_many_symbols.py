"""What one symbol costs does not grow with their number. Work is counted in calls."""

import gc
import random
import sys

import pytest

from exchange.book.book import Book
from exchange.book.side import Side
from marketdata.schedule import NEVER, Schedule, Scheduled
from openbell.journal.segments import find_segments
from openbell.venue.inputs import Reset
from tests.venue.floor import Floor

FEW, MANY = 10, 100


def venue_of(folder, count, mode, **sections):
    symbols = [{"symbol": f"S{number}", "previous_close": "50.00"} for number in range(count)]
    return Floor(folder / str(count), True, symbols=symbols, away={"mode": mode}, **sections)


def calls_in(act):
    """Without the schedule's comparisons, which grow with the logarithm of its length."""
    calls = 0

    def count(frame, event, argument):
        nonlocal calls
        calls += event in ("call", "c_call") and not frame.f_code.co_filename.endswith(
            "schedule.py"
        )

    sys.setprofile(count)
    try:
        act()
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.pure
def test_a_second_and_a_reset_cost_each_symbol_the_same(tmp_path):
    def per_symbol(count):
        floor = venue_of(tmp_path, count, "random")
        floor.move(1000)
        second = calls_in(lambda: [floor.move(1000 // count) for _ in range(count)])
        reset = calls_in(lambda: floor.venue.execute(Reset()))
        floor.venue.close()
        return second / count, reset / count

    for few, many in zip(per_symbol(FEW), per_symbol(MANY), strict=True):
        assert 100 < many < 1.15 * few


@pytest.mark.pure
def test_an_order_costs_the_same_beside_many_live_symbols(tmp_path):
    def one_order(count):
        floor = venue_of(tmp_path, count, "live", clock={"start": "2026-03-02T07:00:00"})
        floor.buy(100, "40.00", symbol="S0")
        calls = min(calls_in(lambda: floor.buy(100, "40.00", symbol="S0")) for _ in range(5))
        floor.venue.close()
        return calls

    # The wall clock adds a few calls now and then. A walk of the symbols would add 38 or more.
    assert one_order(40) - one_order(2) < 10


@pytest.mark.parametrize("enabled", [True, False])
def test_a_reset_frees_the_old_books_and_leaves_the_collector_as_it_was(tmp_path, enabled):
    def books():
        return sum(type(each) is Book for each in gc.get_objects())

    floor = venue_of(tmp_path, FEW, "random")
    gc.collect()
    before = books()
    (gc.enable if enabled else gc.disable)()
    try:
        floor.venue.execute(Reset())
        assert (gc.isenabled(), books()) == (enabled, before)
    finally:
        gc.enable()
        floor.venue.close()


def test_many_books_make_snapshots_rarer(tmp_path):
    def segments(count):
        floor = venue_of(tmp_path, count, "random", venue={"snapshot_every": 100})
        floor.move(5000)
        floor.venue.close()
        return len(find_segments(floor.data_dir))

    assert segments(FEW) > segments(MANY) == 1


def test_a_reset_frees_empty_books_without_the_collector(tmp_path):
    def sides():
        return sum(type(each) is Side for each in gc.get_objects())

    floor = venue_of(tmp_path, FEW, "random")
    gc.disable()
    try:
        before = sides()
        floor.venue.execute(Reset())
        assert sides() == before
    finally:
        gc.enable()
        floor.venue.close()


def test_the_schedule_gives_the_earliest_and_then_the_lowest_index():
    rng, schedule = random.Random(1), Schedule()
    items = [Scheduled(index) for index in range(40)]
    for _ in range(3000):
        schedule.set(rng.choice(items), rng.choice([0, rng.randint(1, 30)]))
        due = sorted((each.wake_ns, each.index) for each in items if each.wake_ns)
        assert schedule.due_ns == (due[0][0] if due else NEVER)
        if due:
            assert schedule.first().index == due[0][1]
            if rng.random() < 0.2:
                schedule.set(schedule.first(), 0)
