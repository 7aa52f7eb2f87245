"""Timers that fire at random times. Each time depends only on a key and the day's hours."""

from typing import Final, Generic, TypeVar

from exchange.commands import StartDay
from marketdata.away.saving import SavedTimers
from marketdata.draws import draw
from marketdata.schedule import NEVER, Schedule, Scheduled
from openbell.model.durations import HOUR, MINUTE, SECOND

# The parts of a day in which a timer may fire.
ALL_DAY: Final = 0
CORE_HOURS: Final = 1
BEFORE_OPEN: Final = 2
BEFORE_CLOSE: Final = 3

EARLY_NS: Final[int] = 330 * MINUTE  # away markets open at 04:00
LATE_NS: Final[int] = 4 * HOUR  # and close at 20:00
EXTENDED_STRIDE: Final = 100  # outside core hours, only one firing in so many happens
AUCTION_WINDOW_NS: Final[int] = 25 * MINUTE
OPEN_MARGIN_NS: Final[int] = MINUTE
CLOSE_MARGIN_NS: Final[int] = 16 * MINUTE  # ahead of every rulebook's cut-off for closing orders

# When the clock moves further than this at once, only the last stretch is simulated.
LONGEST_ALWAYS_OPEN_MOVE_NS: Final[int] = HOUR
LONGEST_MOVE_NS: Final[int] = 5 * 24 * HOUR
LAST_STRETCH_NS: Final[int] = MINUTE

T = TypeVar("T")


class _Window:
    def __init__(self, start_ns: int, end_ns: int, stride: int = 1) -> None:
        self.start_ns = start_ns
        self.end_ns = end_ns
        self.stride = stride  # only one firing in so many happens


def _windows(day: tuple[int, int] | None) -> list[list[_Window]]:
    if day is None:
        return [[], [], [], []]
    opens, closes = day
    if not closes:
        return [[_Window(0, NEVER)], [_Window(0, NEVER)], [], []]
    core = _Window(opens, closes)
    early = _Window(opens - EARLY_NS, opens, EXTENDED_STRIDE)
    late = _Window(closes, closes + LATE_NS, EXTENDED_STRIDE)
    ends = [opens - OPEN_MARGIN_NS, closes - CLOSE_MARGIN_NS]
    return [[early, core, late], [core], *[[_Window(end - AUCTION_WINDOW_NS, end)] for end in ends]]


class Firings:
    """Firing n falls at a random point of the nth interval since the epoch."""

    def __init__(self, key: int, per_s: float) -> None:
        self._key = key
        self.interval_ns: int = max(1, round(SECOND / per_s))
        # The last two that were asked for, since timers that share the firings ask in turn.
        self._newer = self._older = NEVER
        self._newer_ns = self._older_ns = 0

    def time_of(self, firing: int) -> int:
        if firing == self._older:
            return self._older_ns
        if firing != self._newer:
            self._older, self._older_ns = self._newer, self._newer_ns
            self._newer = firing
            self._newer_ns = firing * self.interval_ns + draw(self._key, firing) % self.interval_ns
        return self._newer_ns

    def latest(self, now_ns: int) -> int:
        """The last firing at or before this time, whatever the hours."""
        firing = now_ns // self.interval_ns
        return firing if self.time_of(firing) <= now_ns else firing - 1


class RandomTimer(Generic[T]):
    """It fires a fixed delay after each of the firings, within its hours."""

    def __init__(self, subject: T, firings: Firings, hours: int, delay_ns: int = 0) -> None:
        self.subject = subject
        self.hours = hours
        self.due_ns: int = NEVER  # of the next firing, if the day has one
        self.firing = 0  # and its number
        self._firings = firings
        self._delay_ns = delay_ns

    def plan(self, after_ns: int, windows: list[_Window], least: int) -> None:
        """Find the next firing, from number `least` on."""
        firings, delay_ns = self._firings, self._delay_ns
        for window in windows:
            if window.end_ns <= after_ns:
                continue
            floor = max(after_ns + 1, window.start_ns)
            firing = max(least, (floor - delay_ns) // firings.interval_ns)
            firing += -firing % window.stride
            while (time_ns := firings.time_of(firing) + delay_ns) < window.end_ns:
                if time_ns >= floor:
                    self.due_ns, self.firing = time_ns, firing
                    return
                firing += window.stride
        self.due_ns = NEVER


class _Group(Scheduled, Generic[T]):
    """One symbol's timers, which take one place on the schedule."""

    def __init__(self, index: int, timers: list[RandomTimer[T]]) -> None:
        super().__init__(index)
        self.timers = timers
        self.first = timers[0]


class Timers(Generic[T]):
    """Many timers in one queue. Every firing up to `through_ns` has happened or was skipped."""

    def __init__(self) -> None:
        self.through_ns = 0
        self.opens_ns = self.closes_ns = 0  # when the away markets do so today
        self._day: tuple[int, int] | None = None
        self._windows = _windows(None)
        self._groups: list[_Group[T]] = []
        self._schedule: Schedule[_Group[T]] = Schedule()

    @property
    def next_ns(self) -> int:
        return self._schedule.due_ns

    def add(self, timers: list[RandomTimer[T]], now_ns: int) -> None:
        """All the timers of one symbol."""
        self.advance_to(now_ns)
        group = _Group(len(self._groups), timers)
        self._groups.append(group)
        self._plan(group)

    def advance_to(self, now_ns: int) -> None:
        self.through_ns = max(self.through_ns, now_ns)

    def take(self, now_ns: int) -> list[tuple[T, int]]:
        """The subject and number of each firing that is due."""
        due: list[tuple[T, int]] = []
        while self._schedule.due_ns <= now_ns:
            group = self._schedule.first()
            timer = group.first
            due.append((timer.subject, timer.firing))
            timer.plan(timer.due_ns, self._windows[timer.hours], timer.firing + 1)
            self._reschedule(group)
        self.advance_to(now_ns)
        return due

    def start_day(self, day: StartDay, now_ns: int) -> None:
        self.restore(SavedTimers(max(self.through_ns, now_ns), (day.open_ns, day.close_ns)))

    def skip_to(self, time_ns: int) -> None:
        self.restore(SavedTimers(max(self.through_ns, time_ns), self._day))

    def skip_target(self, now_ns: int, to_ns: int) -> int:
        """The time to skip to if this move of the clock is too long to simulate, or else 0."""
        longest = LONGEST_ALWAYS_OPEN_MOVE_NS if self.closes_ns == NEVER else LONGEST_MOVE_NS
        return to_ns - LAST_STRETCH_NS if to_ns - now_ns > longest else 0

    def save(self) -> SavedTimers:
        return SavedTimers(self.through_ns, self._day)

    def restore(self, saved: SavedTimers) -> None:
        self.through_ns, self._day = saved.through_ns, saved.day
        self._windows = _windows(saved.day)
        all_day = self._windows[ALL_DAY]
        self.opens_ns = all_day[0].start_ns if all_day else 0
        self.closes_ns = all_day[-1].end_ns if all_day else 0
        for group in self._groups:
            self._plan(group)

    def _plan(self, group: _Group[T]) -> None:
        for timer in group.timers:
            timer.plan(self.through_ns, self._windows[timer.hours], 0)
        self._reschedule(group)

    def _reschedule(self, group: _Group[T]) -> None:
        first = group.timers[0]
        for timer in group.timers:
            if timer.due_ns < first.due_ns:
                first = timer
        group.first = first
        self._schedule.set(group, 0 if first.due_ns == NEVER else first.due_ns)
