"""The days on which the NYSE trades."""

from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Final

from exchange.commands import StartDay
from openbell.model.times import to_datetime, to_ns

_OPEN: Final = time(9, 30)
_CLOSE: Final = time(16)
_EARLY_CLOSE: Final = time(13)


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
