"""Dates and times as quote files spell them."""

from datetime import date, datetime, time
from typing import Final
from zoneinfo import ZoneInfo

SECOND: Final = 1_000_000_000
NEW_YORK: Final = "America/New_York"


def new_york_date(time_ns: int) -> date:
    return datetime.fromtimestamp(time_ns // SECOND, ZoneInfo(NEW_YORK)).date()


def new_york_noon_ns(day: date) -> int:
    return int(datetime.combine(day, time(12), ZoneInfo(NEW_YORK)).timestamp()) * SECOND
