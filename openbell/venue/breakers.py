"""Market-wide circuit breakers: Rule 7.12, and Rule 80B in 2015."""

from typing import Final

from exchange.commands import HALT_BREAKERS, Halt, Refused, StartDay
from openbell.model.durations import MINUTE
from openbell.model.times import to_datetime

HALT_NS: Final = 15 * MINUTE
CUT_OFF_NS: Final = 35 * MINUTE  # before the close: 15:25, or 12:25 on a half day
LAST_LEVEL: Final = 3


class Breakers:
    """The highest level reached today, and when."""

    def __init__(self, level: int = 0, tripped_ns: int = 0) -> None:
        self.level = level
        self.tripped_ns = tripped_ns

    def check(self, level: int, now_ns: int, day: StartDay | None, rule: str) -> None:
        if not 1 <= level <= LAST_LEVEL:
            raise Refused(f"{rule}: the levels are 1, 2 and 3, not {level}")
        if day is None or (day.close_ns and not day.open_ns <= now_ns < day.close_ns):
            raise Refused(f"{rule}: a market decline counts only during the Core session")
        if level <= self.level:
            raise Refused(
                f"{rule}: level {self.level} was reached today, and each level halts once a day"
            )
        cut_off_ns = day.close_ns - CUT_OFF_NS
        if level < LAST_LEVEL and day.close_ns and now_ns > cut_off_ns:
            raise Refused(
                f"{rule}: level {level} halts nothing after {to_datetime(cut_off_ns):%H:%M}"
            )

    def check_resume(self, now_ns: int, rule: str) -> None:
        halt = self.halt(now_ns)
        if halt is not None:
            end = f"{to_datetime(halt.until_ns):%H:%M:%S}" if halt.until_ns else "the next day"
            raise Refused(f"{rule}: level {self.level} halts every symbol until {end}")

    def halt(self, now_ns: int) -> Halt | None:
        """The halt that is in force, if one is."""
        if self.level == LAST_LEVEL:
            return Halt(HALT_BREAKERS[-1])
        if self.level and now_ns < self.tripped_ns + HALT_NS:
            return Halt(HALT_BREAKERS[self.level - 1], self.tripped_ns + HALT_NS)
        return None
