"""Dates and times as quote files spell them. A ValueError says what is wrong."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Final
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from marketdata.quotes.cells import Memo, tidy
from marketdata.quotes.options import ReadOptions, option_hint
from openbell.model.durations import SECOND

NEW_YORK: Final = "America/New_York"
UNDATED: Final = date(2026, 1, 5)  # an ordinary Monday, for a file that has no date at all
YEARS: Final = range(1990, 2100)

# What a bare number in the time column counts.
EPOCH: Final = "epoch"  # seconds, or thousandths, millionths or billionths, by its length
PACKED: Final = "packed"  # HHMMSS, then 0, 3, 6 or 9 decimals
SECONDS_OF_DAY: Final = "seconds of day"
MILLISECONDS_OF_DAY: Final = "milliseconds of day"

_SPREADSHEET_EPOCH: Final = date(1899, 12, 30)
_MONTHS: Final = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_OFFSET_HOURS: Final = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4}
_CLOCK: Final = re.compile(r"(.*?\d:\d\d):([0-5]\d)(?:[.,](\d+))?((?![:\d]).*)", re.ASCII)
_SHORT_CLOCK: Final = re.compile(r"([^:]*\d:\d\d)((?![:.,\d]).*)", re.ASCII)
_DECIMAL: Final = re.compile(r"(\d{5,19})\.(\d*)", re.ASCII)
_MINUTE: Final = re.compile(r"(?:(.+?)(?:[TtD:_-]|,? +))?(\d\d?):(\d\d)", re.ASCII)
_SUFFIX: Final = re.compile(r" *([AP]M)? *([A-Z]*)(?:([-+])(\d\d):?(\d\d)?)?", re.ASCII)
_NAMED_DATE: Final = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)", re.ASCII)
_FIVE_DIGITS: Final = re.compile(r"(\d{5})(?:[.,]\d*)?", re.ASCII)
_FIRST_CLOCK: Final = 3_59_00  # as HMMSS: no market quotes earlier
_LAST_SECOND: Final = 72_900  # 20:15: nor later
_MANY_MINUTES: Final = 20  # a count of seconds would not avoid 60 to 99 in this many minutes
_NOT_A_TIME: Final = "is not a time such as 2026-03-02 09:30:00.250"
_NOT_A_DATE: Final = "is not a date such as 2026-03-02"


def find_zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone such as UTC or {NEW_YORK}") from None


def date_in_name(name: str) -> date | None:
    for found in _NAMED_DATE.finditer(name):
        try:
            return _date(*map(int, found.groups()))
        except ValueError:
            continue
    return None


def five_digit_times(cells: Iterable[str]) -> str:
    """TAQ's 93000 is 9:30, and SAS's 34200 is too. Says which kind these are."""
    found = [_FIVE_DIGITS.fullmatch(text) for text in map(tidy, cells) if text[:1].isdigit()]
    numbers = {int(each[1]) for each in found if each}
    if not found or not all(found) or max(numbers) > _LAST_SECOND:
        return PACKED
    if any(n < _FIRST_CLOCK or n % 100 > 59 or n // 100 % 100 > 59 for n in numbers):
        return SECONDS_OF_DAY
    if len({n // 100 for n in numbers}) < _MANY_MINUTES:
        raise ValueError("may be seconds after midnight or HHMMSS: save the times as 09:30:00")
    return PACKED


def _date(year: int, month: int, day: int) -> date:
    if year < 100:
        year += 1900 if year >= 90 else 2000
    if year not in YEARS:
        raise ValueError(f"is not in the years {YEARS[0]} to {YEARS[-1]}")
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        raise ValueError("is not a day of the calendar") from None


class Times:
    """Reads one file's times, as nanoseconds since the epoch."""

    def __init__(self, numbers: str, zone: str, file_name: str, options: ReadOptions) -> None:
        self.zone = options.time_zone or zone
        self.zone_assumed = False  # some time carried no offset
        self.day_assumed = False  # some row had no date
        self.undated = False  # some time had no date anywhere
        self._zone = find_zone(self.zone) if self.zone else None
        self._numbers = numbers
        self._day = options.day or date_in_name(file_name)
        self._order: str | None = options.date_order
        self._minutes = Memo(self._minute)
        self._packed_minutes = Memo(lambda text: self._minutes[f"\n{text[:2]}:{text[2:]}\n"])

    def read(self, text: str, day: str = "") -> int:
        """`day` is the cell of the date column, if there is one."""
        if ":" not in text:
            is_usual = len(text) == 15 and self._numbers == PACKED and text[4] < "6" and not day
            if is_usual and text.isdigit() and text.isascii():  # Daily TAQ's, which must be fast
                return self._packed_minutes[text[:4]] + int(text[4:])
            return self._number(text, day)
        if found := _CLOCK.fullmatch(text):
            head, seconds, part, tail = found.groups("")
            return self._minutes[f"{day}\n{head}\n{tail}"] + int(seconds + part[:9].ljust(9, "0"))
        if text != tidy(text):
            return self.read(tidy(text), day)
        if found := _SHORT_CLOCK.fullmatch(text):
            return self._minutes[f"{day}\n{found[1]}\n{found[2]}"]
        raise ValueError(_NOT_A_TIME)

    def read_date(self, text: str) -> date:
        text = re.sub(r"([T ]00?:00(:00(\.0+)?)?Z?|(?<=\d{8})[.,]0+)$", "", tidy(text))
        if re.fullmatch(r"(19|20)([,. '])\d{3}\2\d{3}", text):  # as a spreadsheet shows a number
            text = text.replace(text[2], "")
        if re.fullmatch("[0-9]{8}", text):
            return _date(int(text[:4]), int(text[4:6]), int(text[6:]))
        if re.fullmatch("[3-6][0-9]{4}", text):
            return _SPREADSHEET_EPOCH + timedelta(days=int(text))
        parts = re.findall("[0-9]+|[a-z]+", text.lower())
        numbers = [int(part) for part in parts if part.isdigit() and len(part) <= 4]
        if len(parts) != 3 or len(numbers) < 2 or re.search(r"[^\w ,./-]", text, re.ASCII):
            raise ValueError(_NOT_A_DATE)
        if len(numbers) == 2:
            word = next(part for part in parts if not (part.isdigit() and len(part) <= 4))
            months = [n for n, name in enumerate(_MONTHS, start=1) if name.startswith(word)]
            if len(word) < 3 or not months:
                raise ValueError(_NOT_A_DATE)
            year, day = numbers if len(parts[0]) == 4 and parts[0] != word else numbers[::-1]
            return _date(year, months[0], day)
        if len(parts[0]) == 4:
            return _date(*numbers)
        if len(parts[2]) <= 2 and "-" in text and self._order is None:
            raise ValueError(
                "may have the year first or last: save it in four digits or, if it is last, "
                + option_hint("date_order")
            )
        return self._year_last(numbers[0], numbers[1], numbers[2], dotted="." in text)

    def _year_last(self, first: int, second: int, year: int, dotted: bool) -> date:
        if self._order is None:
            if first == second:
                return _date(year, first, second)
            named = (self._day.day, self._day.month) if self._day else None
            if dotted or first > 12 or named == (first, second):
                self._order = "day-first"
            elif second > 12 or named == (second, first):
                self._order = "month-first"
            else:
                raise ValueError(
                    f"may have the day or the month first: {option_hint('date_order')}"
                )
        if self._order == "day-first":
            return _date(year, second, first)
        return _date(year, first, second)

    def _number(self, text: str, day: str) -> int:
        if text.isascii() and text.isdigit():
            whole, part = text, ""
        elif plain := _DECIMAL.fullmatch(text):
            whole, part = plain.groups()
        else:
            whole, part = _digits(text, self._numbers != SECONDS_OF_DAY)
        of_day = self._numbers in (SECONDS_OF_DAY, MILLISECONDS_OF_DAY)
        if self._numbers == MILLISECONDS_OF_DAY:
            whole, part = whole[:-3] or "0", whole[-3:].zfill(3) + part
        length = len(whole)
        if of_day and length < 6 and int(whole) < 86_400:
            minutes, seconds = divmod(int(whole), 60)
            minute = self._minutes[f"{day}\n{minutes // 60}:{minutes % 60:02d}\n"]
            return minute + seconds * SECOND + int(part[:9].ljust(9, "0"))
        if self._numbers == PACKED and 5 <= length <= 15 and length % 3 != 1:
            if length % 3:  # a spreadsheet has dropped the hour's leading zero
                whole = "0" + whole
            if whole[4] < "6":
                minute = self._minutes[f"{day}\n{whole[:2]}:{whole[2:4]}\n"]
                return minute + int((whole[4:] + part)[:11].ljust(11, "0"))
        elif not of_day and length in (10, 13, 16, 19) and "1" < whole < "41":
            return int((whole + part)[:19].ljust(19, "0"))
        raise ValueError(_NOT_A_TIME)

    def _minute(self, key: str) -> int:
        day_cell, head, tail = key.split("\n", 2)
        clock, suffix = _MINUTE.fullmatch(tidy(head)), _SUFFIX.fullmatch(tidy(tail).upper())
        if not clock or not suffix:
            raise ValueError(_NOT_A_TIME)
        hour, minute = int(clock[2]), int(clock[3])
        if hour > (12 if suffix[1] else 23) or minute > 59:
            raise ValueError(_NOT_A_TIME)
        if suffix[1]:
            hour = hour % 12 + 12 * (suffix[1] == "PM")
        # Dataframes and kdb write a time of day as a span of 0 days.
        spelled = day_cell if clock[1] in (None, "0", "0 days") else clock[1]
        day = self.read_date(spelled) if spelled else self._day
        self.day_assumed |= not spelled
        self.undated |= day is None
        moment = datetime.combine(day or UNDATED, time(hour, minute), self._zone_of(suffix))
        if suffix[2] == "EST" and moment.astimezone(ZoneInfo(NEW_YORK)).dst():
            raise ValueError("says EST, when New York keeps daylight time: write ET, or an offset")
        return int(moment.timestamp()) * SECOND

    def _zone_of(self, suffix: re.Match[str]) -> tzinfo:
        _, name, sign, hours, minutes = suffix.groups("")
        if sign and name in ("", "UTC", "GMT") and int(hours) <= 14:
            offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
            return timezone(offset if sign == "+" else -offset)
        if sign or (name and name != "ET" and name not in _OFFSET_HOURS):
            raise ValueError("has an unknown time zone: give an offset such as -05:00")
        if name == "ET":
            return ZoneInfo(NEW_YORK)
        if name:
            return timezone(timedelta(hours=_OFFSET_HOURS[name])) if name[0] == "E" else UTC
        if self._zone is None:
            raise ValueError(f"has no time zone, and vendors differ: {option_hint('time_zone')}")
        self.zone_assumed = True
        return self._zone


def _digits(text: str, long: bool) -> tuple[str, str]:
    """A number's digits before and after its decimal mark. `long`: it needs many to be exact."""
    text = tidy(text)
    # A time has five digits or more, so a mark after fewer than four separates thousands.
    if grouped := re.fullmatch(r"(\d{1,3}(?:([., '])\d{3})(?:\2\d{3})*)([.,]\d*)?", text):
        text = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    found = re.fullmatch(r"(\d{1,19})(?:[.,](\d*))?(?:[eE]\+?(\d\d?))?", text, re.ASCII)
    if not found:
        raise ValueError(_NOT_A_TIME)
    whole, part, exponent = found.groups("")
    if exponent:
        if len(whole + part) < (12 if long else 5):
            raise ValueError("has lost digits to a spreadsheet: use the file as it was delivered")
        whole, _, part = format(Decimal(f"{whole}.{part}e{exponent}"), "f").partition(".")
    return whole, part
