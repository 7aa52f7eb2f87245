"""Timers that fire at random times. Each time depends only on a key and the day's hours."""

from heapq import heappop, heappush
from typing import Final, Generic, TypeVar

from exchange.commands import StartDay
from marketdata.away.saving import SavedTimers
from marketdata.draws import draw
from openbell.model.durations import HOUR, MINUTE, SECOND

NEVER: Final = (1 << 62) - 1

# The parts of a day in which a timer may fire.
ALL_DAY: Final = 0
CORE_HOURS: Final = 1
BEFORE_OPEN: Final = 2
BEFORE_CLOSE: Final = 3

EARLY_NS: Final = 330 * MINUTE  # away markets open at 04:00
LATE_NS: Final = 4 * HOUR  # and close at 20:00
EXTENDED_STRIDE: Final = 100  # outside core hours, only one firing in so many happens
AUCTION_WINDOW_NS: Final = 25 * MINUTE
OPEN_MARGIN_NS: Final = MINUTE
CLOSE_MARGIN_NS: Final = 16 * MINUTE  # ahead of every rulebook's cut-off for closing orders

# When the clock moves further than this at once, only the last stretch is simulated.
LONGEST_ALWAYS_OPEN_MOVE_NS: Final = HOUR
LONGEST_MOVE_NS: Final = 5 * 24 * HOUR
LAST_STRETCH_NS: Final = MINUTE

Window = tuple[int, int, int]  # start, end, and n where only every nth firing happens
T = TypeVar("T")


def _windows(day: tuple[int, int] | None) -> list[list[Window]]:
    if day is None:
        return [[], [], [], []]
    opens, closes = day
    if not closes:
        return [[(0, NEVER, 1)], [(0, NEVER, 1)], [], []]
    core = (opens, closes, 1)
    early = (opens - EARLY_NS, opens, EXTENDED_STRIDE)
    late = (closes, closes + LATE_NS, EXTENDED_STRIDE)
    ends = (opens - OPEN_MARGIN_NS, closes - CLOSE_MARGIN_NS)
    return [[early, core, late], [core], *([(end - AUCTION_WINDOW_NS, end, 1)] for end in ends)]


class RandomTimer(Generic[T]):
    """Firing n falls at a random point of the nth interval since the epoch, plus the delay."""

    def __init__(self, subject: T, key: int, per_s: float, hours: int, delay_ns: int = 0) -> None:
        self.subject = subject
        self.key = key
        self.interval_ns = max(1, round(SECOND / per_s))
        self.hours = hours
        self.delay_ns = delay_ns

    def time_of(self, firing: int) -> int:
        return firing * self.interval_ns + draw(self.key, firing) % self.interval_ns + self.delay_ns

    def latest(self, now_ns: int) -> int:
        """The last firing at or before this time, whatever the hours."""
        firing = (now_ns - self.delay_ns) // self.interval_ns
        return firing if self.time_of(firing) <= now_ns else firing - 1

    def first_after(self, after_ns: int, windows: list[Window], least: int) -> tuple[int, int]:
        """The time and number of the next firing, from `least` on. NEVER if the day has no more."""
        for start, end, stride in windows:
            if end <= after_ns:
                continue
            floor = max(after_ns + 1, start)
            firing = max(least, (floor - self.delay_ns) // self.interval_ns)
            firing += -firing % stride
            while (time_ns := self.time_of(firing)) < end:
                if time_ns >= floor:
                    return time_ns, firing
                firing += stride
        return NEVER, 0


class Timers(Generic[T]):
    """Many timers in one queue. Every firing up to `through_ns` has happened or was skipped."""

    def __init__(self) -> None:
        self.through_ns = 0
        self._day: tuple[int, int] | None = None
        self._windows = _windows(None)
        self._timers: list[RandomTimer[T]] = []
        self._firings: list[tuple[int, int, int]] = []  # a heap of time, timer, firing

    @property
    def next_ns(self) -> int:
        return self._firings[0][0] if self._firings else NEVER

    def add(self, timer: RandomTimer[T], now_ns: int) -> None:
        self.advance_to(now_ns)
        self._timers.append(timer)
        self._plan(len(self._timers) - 1, self.through_ns)

    def advance_to(self, now_ns: int) -> None:
        self.through_ns = max(self.through_ns, now_ns)

    def take(self, now_ns: int) -> list[tuple[T, int]]:
        """The subject and number of each firing that is due."""
        due = []
        while self._firings and self._firings[0][0] <= now_ns:
            time_ns, index, firing = heappop(self._firings)
            due.append((self._timers[index].subject, firing))
            self._plan(index, time_ns, firing + 1)
        self.advance_to(now_ns)
        return due

    def start_day(self, day: StartDay, now_ns: int) -> None:
        self.restore(SavedTimers(max(self.through_ns, now_ns), (day.open_ns, day.close_ns)))

    def skip_to(self, time_ns: int) -> None:
        self.restore(SavedTimers(max(self.through_ns, time_ns), self._day))

    def skip_target(self, now_ns: int, to_ns: int) -> int:
        """The time to skip to if this move of the clock is too long to simulate, or else 0."""
        longest = LONGEST_ALWAYS_OPEN_MOVE_NS if self._day == (0, 0) else LONGEST_MOVE_NS
        return to_ns - LAST_STRETCH_NS if to_ns - now_ns > longest else 0

    def span(self) -> tuple[int, int]:
        """When the away markets open and close today."""
        windows = self._windows[ALL_DAY]
        return (windows[0][0], windows[-1][1]) if windows else (0, 0)

    def save(self) -> SavedTimers:
        return SavedTimers(self.through_ns, self._day)

    def restore(self, saved: SavedTimers) -> None:
        self.through_ns, self._day = saved.through_ns, saved.day
        self._windows = _windows(saved.day)
        self._firings = []
        for index in range(len(self._timers)):
            self._plan(index, self.through_ns)

    def _plan(self, index: int, after_ns: int, least: int = 0) -> None:
        timer = self._timers[index]
        time_ns, firing = timer.first_after(after_ns, self._windows[timer.hours], least)
        if time_ns != NEVER:
            heappush(self._firings, (time_ns, index, firing))
