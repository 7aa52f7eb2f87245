"""Dates and times in a configuration may be spelled in every way that a quote file's may."""

import re
from datetime import date, datetime, time
from typing import Final

from marketdata.quotes.options import ReadOptions
from marketdata.quotes.times import EPOCH, NEW_YORK, Times
from openbell.model.times import to_datetime

_TIME_OF_DAY: Final = re.compile(r"\d?\d:[\d:.,]+ *([AP]M)?", re.IGNORECASE)


def read_date(value: object, order: str | None = None) -> object:
    """`order` says whether the day or the month is first in a date such as 03/04/2024."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        return value
    try:
        return _times(order).read_date(str(value))
    except ValueError as error:
        raise _refused(value, error) from None


def iso_time(text: str, order: str | None = None) -> str:
    """A date, with or without a time, in ISO 8601. One in that form already is not changed."""
    try:
        datetime.fromisoformat(text)
    except ValueError:
        try:
            if ":" not in text:
                return _times(order).read_date(text).isoformat()
            return to_datetime(_times(order).read(text)).replace(tzinfo=None).isoformat()
        except ValueError as error:
            raise _refused(text, error) from None
    return text


def read_limit(value: object, order: str | None) -> time | datetime | None:
    """A time of day, or a date and time."""
    if value is None or isinstance(value, time | datetime):
        return value
    text = str(value).strip()
    if ":" not in text or isinstance(value, date):
        raise ValueError(f"{text!r} should be a time such as 09:30, or a date and time")
    moment = datetime.fromisoformat(iso_time(text, order))
    return moment.time() if is_time_of_day(text) else moment


def is_time_of_day(text: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(text.strip()))


def _times(order: str | None) -> Times:
    return Times(EPOCH, NEW_YORK, "", ReadOptions(date_order=order))  # type: ignore[arg-type]


def _refused(value: object, error: ValueError) -> ValueError:
    cause = re.sub(r"(: |: save it.*)set away.*", ": write it as 2026-03-02", str(error))
    return ValueError(f"{value!r:.60} {cause}")
