"""What follows from a symbol's Day, kept ready because every order asks. None of it is saved."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from exchange.day import Day
from exchange.events import CLOSED, CORE_SESSION, EARLY_SESSION, LATE_SESSION, PRE_OPEN
from openbell.model.compiling import mypyc_attr
from openbell.model.prices import DOLLAR, MAX_PRICE
from openbell.model.terms import CORE, EARLY, LATE

if TYPE_CHECKING:
    from exchange.book.book import Book

_SESSIONS: Final = {EARLY_SESSION: EARLY, CORE_SESSION: CORE, LATE_SESSION: LATE}


@mypyc_attr(acyclic=True)
class Step:
    """One step of the timetable. Journals store its name."""

    def __init__(self, name: str, time_ns: int, take: Callable[[Book], None]) -> None:
        self.name = name
        self.time_ns = time_ns
        self.take = take


class Status:
    def __init__(self, listed: bool, sessions: int) -> None:
        self.listed = listed  # here, and not on another market
        self.governed = False  # another venue sets its halts, bands and short sale test
        self.sessions = sessions  # the trading sessions that the symbol has
        self.session = 0  # the one under way
        self.sessions_left = 0  # today's that have not ended
        self.trading = False
        self.imbalance_period = False
        self.short_sale_test = False
        self.banded = False
        self.max_price = 0
        self.steps_left: list[Step] = []  # of today's timetable, the next one first

    def update(self, day: Day) -> None:
        phase: str = day.phase
        halted: bool = day.halt != ""
        previous_close: int = day.previous_close
        self.session = _SESSIONS.get(phase, 0)
        self.trading = self.session != 0 and not (halted or day.suspended or day.high_priced)
        self.trading = self.trading and not day.awaits_close
        self.sessions_left = self.sessions & ~(max(self.session, EARLY) - 1)
        if phase == CLOSED:
            self.sessions_left = 0
        elif not day.close_ns:
            self.sessions_left = CORE
        reopens = halted and self.session == CORE
        self.imbalance_period = self.listed and (phase == PRE_OPEN or day.frozen or reopens)
        self.short_sale_test = day.short_sale_days > 0
        self.banded = day.upper_band != 0
        # The feed's prices are 32 bits wide, at a scale that follows the previous close.
        if previous_close < 500 * DOLLAR:
            self.max_price = 2_147_480_000
        elif previous_close < 100_000 * DOLLAR:
            self.max_price = 214_748_360_000
        else:
            self.max_price = MAX_PRICE
