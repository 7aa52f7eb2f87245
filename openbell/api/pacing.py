"""How often a watched path may be read, so that all watchers together cost the venue little."""

from typing import NamedTuple


class Pace(NamedTuple):
    share: float  # of the venue's time
    shortest_pause_s: float  # spares the browser, which may have the same few cores


QUIET = Pace(0.15, 0.15)
BUSY = Pace(0.02, 0.5)
BUSY_REQUESTS_PER_S = 200
BUSY_FOR_S = 2.0  # load comes in bursts
_SAMPLE_S = 0.25


class Pacer:
    """One for the venue. Paths share the time equally, so a costly one is read less often."""

    def __init__(self) -> None:
        self.watchers = 0
        self.paths = 0
        self._sampled_s = 0.0
        self._requests = 0
        self._busy_until_s = 0.0

    def notice(self, requests: int, now_s: float) -> None:
        """Takes the venue's running count of order requests."""
        elapsed_s = now_s - self._sampled_s
        if elapsed_s >= _SAMPLE_S:
            if self._sampled_s and requests - self._requests >= BUSY_REQUESTS_PER_S * elapsed_s:
                self._busy_until_s = now_s + BUSY_FOR_S
            self._sampled_s, self._requests = now_s, requests

    def pause_s(self, cost_s: float, now_s: float) -> float:
        """The time to leave after a reading that took `cost_s`."""
        pace = BUSY if now_s < self._busy_until_s else QUIET
        return max(pace.shortest_pause_s, cost_s * self.paths / pace.share)
