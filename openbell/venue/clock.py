"""Where venue time comes from. The sequencer is told the time, and never reads a clock."""

import time
from collections.abc import Callable
from datetime import datetime
from typing import Final

from openbell.model.times import LAST_YEAR, to_ns

REALTIME: Final = "realtime"
ACCELERATED: Final = "accelerated"
MANUAL: Final = "manual"
LOCKSTEP: Final = "lockstep"

# Every clock stops with the calendar. Not long after, the feed's seconds would overflow.
END_NS: Final[int] = to_ns(datetime(LAST_YEAR + 1, 1, 1)) - 1


class Clock:
    """Runs at `speed` times the wall clock from wherever it was last set.

    A manual one stands, and so does a lockstep one, which the venue moves by `step_ns` at a time.
    """

    def __init__(
        self,
        mode: str,
        start_ns: int = 0,
        speed: float = 1.0,
        wall_ns: Callable[[], int] = time.time_ns,
        step_ns: int = 0,
    ) -> None:
        self.mode = mode
        self.speed = {REALTIME: 1.0, ACCELERATED: speed, MANUAL: 0.0, LOCKSTEP: 0.0}[mode]
        self.step_ns = step_ns if mode == LOCKSTEP else 0
        self._wall_ns = wall_ns
        self._set_at_ns = self._set_to_ns = wall_ns()
        self._start_ns = start_ns or (0 if mode == REALTIME else self._set_to_ns)

    def read(self) -> int:
        if not self.speed:
            return self._set_to_ns
        return min(END_NS, self._set_to_ns + int((self._wall_ns() - self._set_at_ns) * self.speed))

    def set(self, time_ns: int) -> None:
        self._set_at_ns = self._wall_ns()
        self._set_to_ns = time_ns

    def rewind(self) -> int:
        """Go back to the start, which for a real-time clock without one is the present."""
        self.set(self._start_ns or self._wall_ns())
        return self._set_to_ns

    def resume(self, stopped_ns: int) -> int:
        """Go on after a restart. Only a clock that tells the real time has run meanwhile."""
        self.set(stopped_ns if self._start_ns else max(stopped_ns, self._wall_ns()))
        return self._set_to_ns

    def seconds_until(self, time_ns: int) -> float:
        """On the wall clock. Only for a clock that runs."""
        return max(0.0, (time_ns - self.read()) / self.speed / 1e9)
