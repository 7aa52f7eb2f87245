"""New York time, and the days on which the NYSE trades. Venue time is nanoseconds since 1970."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import Final
from zoneinfo import ZoneInfo

from exchange.commands import StartDay

NEW_YORK: Final = ZoneInfo("America/New_York")
FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2099  # the holiday table ends with the century

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_OPEN: Final = time(9, 30)
_CLOSE: Final = time(16)
_EARLY_CLOSE: Final = time(13)


def to_ns(moment: datetime) -> int:
    """A time without a zone is New York's."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=NEW_YORK)
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=time_ns // 1000)).astimezone(NEW_YORK)


def format_time(time_ns: int) -> str:
    return to_datetime(time_ns).replace(tzinfo=None).isoformat()


def parse_time(text: str, now_ns: int) -> int:
    """Read a date and time, or a time of the day that `now_ns` is in."""
    try:
        if ":" in text[:3]:
            padded = "0" + text if text[1] == ":" else text
            moment = datetime.combine(to_datetime(now_ns).date(), time.fromisoformat(padded))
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


def next_midnight_ns(time_ns: int) -> int:
    return to_ns(datetime.combine(to_datetime(time_ns).date() + timedelta(days=1), time()))


def trading_day(time_ns: int) -> StartDay | None:
    """The Core session of the day that `time_ns` is in, or None on a weekend or holiday."""
    day = to_datetime(time_ns).date()
    if day.weekday() >= 5 or day in _days(day.year, "public"):
        return None
    close = _EARLY_CLOSE if day in _days(day.year, "half_day") else _CLOSE
    return StartDay(to_ns(datetime.combine(day, _OPEN)), to_ns(datetime.combine(day, close)))


@cache
def _days(year: int, category: str) -> frozenset[date]:
    # Imported late, and this one market only: a venue that is always open never pays for it.
    from holidays.financial.ny_stock_exchange import NewYorkStockExchange

    days = NewYorkStockExchange(years=year, categories=category)  # type: ignore[no-untyped-call]
    return frozenset(days)
