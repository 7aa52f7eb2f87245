from datetime import UTC, date, datetime, timedelta

import pytest

from openbell.model.durations import HOUR
from openbell.model.times import format_time, parse_time, to_datetime, to_ns
from openbell.venue.calendar import next_midnight_ns, trading_day
from openbell.venue.clock import Clock


def at(text):
    return parse_time(text, 0)


@pytest.mark.parametrize(
    ("year", "holidays", "half_days"),
    [
        (2015, "1-1 1-19 2-16 4-3 5-25 7-3 9-7 11-26 12-25", "11-27 12-24"),
        (2022, "1-17 2-21 4-15 5-30 6-20 7-4 9-5 11-24 12-26", "11-25"),
        (2025, "1-1 1-9 1-20 2-17 4-18 5-26 6-19 7-4 9-1 11-27 12-25", "7-3 11-28 12-24"),
        (2026, "1-1 1-19 2-16 4-3 5-25 6-19 7-3 9-7 11-26 12-25", "11-27 12-24"),
    ],
)
def test_a_whole_year_of_holidays_and_half_days(year, holidays, half_days):
    closed, early = [], []
    day = date(year, 1, 1)
    while day.year == year:
        session = trading_day(at(f"{day}T12:00:00"))
        if day.weekday() >= 5:
            assert session is None
        elif session is None:
            closed.append(f"{day.month}-{day.day}")
        else:
            assert format_time(session.open_ns) == f"{day}T09:30:00"
            if format_time(session.close_ns) != f"{day}T16:00:00":
                assert format_time(session.close_ns) == f"{day}T13:00:00"
                early.append(f"{day.month}-{day.day}")
        day += timedelta(days=1)
    assert (closed, early) == (holidays.split(), half_days.split())


@pytest.mark.parametrize(
    ("day", "utc_hour"), [("03-06", 14), ("03-09", 13), ("10-30", 13), ("11-02", 14)]
)
def test_the_open_follows_daylight_saving(day, utc_hour):
    opens = to_datetime(trading_day(at(f"2026-{day}T00:00:00")).open_ns).astimezone(UTC)
    assert (opens.hour, opens.minute) == (utc_hour, 30)


@pytest.mark.parametrize(("day", "hours"), [("03-07", 24), ("03-08", 23), ("11-01", 25)])
def test_a_day_lasts_from_midnight_to_midnight(day, hours):
    start = at(f"2026-{day}T00:00:00")
    assert next_midnight_ns(start) - start == hours * HOUR


def test_times_are_new_yorks_unless_they_say_otherwise():
    now = at("2026-03-02T23:00:00")
    assert now == to_ns(datetime(2026, 3, 3, 4, tzinfo=UTC)) == at("2026-03-03T04:00:00Z")
    assert format_time(parse_time("9:30", now)) == "2026-03-02T09:30:00"
    assert parse_time("23:00:00.005", now) == now + 5_000_000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a time"),
        (":", "not a time"),
        ("25:00:00", "not a time"),
        ("noon", "not a time"),
        ("9999-01-01T00:00:00", "outside the calendar"),
        ("2026-03-08T02:30:00", "daylight saving"),
    ],
)
def test_a_bad_time_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_time(text, at("2026-03-02T11:00:00"))


@pytest.mark.parametrize(("mode", "gone"), [("manual", 0), ("realtime", 7), ("accelerated", 420)])
def test_a_clock_runs_at_its_speed_and_stands_while_the_venue_is_down(mode, gone):
    wall = [1000]
    clock = Clock(mode, 50, 60, lambda: wall[0])
    assert clock.rewind() == 50
    wall[0] += 7
    assert clock.read() == 50 + gone
    assert clock.resume(60) == clock.read() == 60


def test_a_clock_without_a_start_tells_the_real_time_after_a_restart_or_a_reset():
    wall = [1000]
    clock = Clock("realtime", wall_ns=lambda: wall[0])
    assert clock.resume(400) == 1000
    assert clock.resume(5000) == 5000
    wall[0] = 1200
    assert clock.rewind() == 1200
