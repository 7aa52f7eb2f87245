"""New York time. A venue time is a count of nanoseconds since 1970."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

NEW_YORK: Final = ZoneInfo("America/New_York")
FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2099  # the holiday table ends with the century

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def to_ns(moment: datetime) -> int:
    """A time without a zone is New York's."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=NEW_YORK)
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=time_ns // 1000)).astimezone(NEW_YORK)


def to_date(time_ns: int) -> date:
    return to_datetime(time_ns).date()


def at_time(day: date, hour: int, minute: int = 0) -> int:
    return to_ns(datetime.combine(day, time(hour, minute)))


def format_time(time_ns: int) -> str:
    return to_datetime(time_ns).replace(tzinfo=None).isoformat()


def parse_time(text: str, now_ns: int) -> int:
    """Read a date and time, or a time of the day that `now_ns` is in."""
    try:
        if ":" in text[:3]:
            padded = "0" + text if text[1] == ":" else text
            moment = datetime.combine(to_date(now_ns), time.fromisoformat(padded))
        else:
            moment = datetime.fromisoformat(text)
    except (ValueError, IndexError):
        raise ValueError(
            f"{text!r} is not a time such as 15:50:00 or 2026-03-03T10:00:00"
        ) from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"{text!r} is outside the calendar, {FIRST_YEAR} to {LAST_YEAR}")
    time_ns = to_ns(moment)
    if moment.tzinfo is None and to_datetime(time_ns).time() != moment.time():
        raise ValueError(f"{text!r} is in the hour that New York skips for daylight saving")
    return time_ns
