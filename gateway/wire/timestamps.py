"""UTCTimestamp fields, and the wall clock that sessions run on."""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from openbell.model.durations import MILLISECOND, SECOND
from openbell.model.framing import whole_number

_FRACTION_UNITS_NS: Final = {3: MILLISECOND, 6: 1000, 9: 1}  # by the number of decimals
_MILLISECONDS: Final = [f".{number:03d}" for number in range(1000)]


@lru_cache(maxsize=64)
def _second_text(second: int) -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(second))


def in_millis(time_ns: int) -> str:
    return _second_text(time_ns // SECOND) + _MILLISECONDS[time_ns // MILLISECOND % 1000]


def in_nanos(time_ns: int) -> str:
    return f"{_second_text(time_ns // SECOND)}.{time_ns % SECOND:09d}"


@lru_cache(maxsize=256)
def _read_second(text: str) -> int | None:
    digits = text[:8] + text[9:11] + text[12:14] + text[15:]
    if len(text) != 17 or text[8:15:3] != "-::" or not (digits.isascii() and digits.isdigit()):
        return None
    month, day, hour, minute, second = [int(digits[at : at + 2]) for at in range(4, 14, 2)]
    try:
        start = datetime(int(digits[:4]), month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None
    return int(start.timestamp()) + second if second <= 60 else None  # 60 is a leap second


class _LastRead:
    """Most timestamps are in the same second as the one before."""

    def __init__(self) -> None:
        self.second = 0, "19700101-00:00:00"  # one value, so that no thread sees half of a change


_LAST_READ: Final = _LastRead()


def read_timestamp(text: str) -> int | None:
    """Nanoseconds since 1970, from a timestamp with 0, 3, 6 or 9 decimals."""
    second, latest = _LAST_READ.second
    if not text.startswith(latest):
        found = _read_second(text[:17])
        if found is None:
            return None
        second = found
        _LAST_READ.second = second, text[:17]
    if len(text) == 17:
        return second * SECOND
    fraction = text[18:]
    number, unit_ns = whole_number(fraction), _FRACTION_UNITS_NS.get(len(fraction), 0)
    if text[17] == "." and unit_ns and number >= 0:
        return second * SECOND + number * unit_ns
    return None


class WallClock:
    """The time of day for SendingTime, and a steady clock for timers, read once a batch."""

    def __init__(
        self,
        read_time: Callable[[], int] = time.time_ns,
        read_steady: Callable[[], int] = time.monotonic_ns,
    ) -> None:
        self.read_time = read_time
        self.read_steady = read_steady
        self.now_ns = 0
        self.steady_ns = 0
        self.stamp = ""
        self.fresh = False  # the times above were read in this batch

    def resample(self) -> None:
        self.fresh = False
        self.sample()

    def sample(self) -> None:
        """Reads the clocks, unless this batch has read them already."""
        if not self.fresh:
            self.fresh = True
            before_ns, self.now_ns = self.now_ns, self.read_time()
            self.steady_ns = self.read_steady()
            if self.now_ns // MILLISECOND != before_ns // MILLISECOND or not self.stamp:
                self.stamp = in_millis(self.now_ns)
