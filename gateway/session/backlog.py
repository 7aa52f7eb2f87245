"""Tells a client that has stopped reading from one that is taking a large burst of reports."""

from typing import Final

from openbell.model.durations import MILLISECOND

LOOK_EVERY_NS: Final = 100 * MILLISECOND
# Counted in looks and not by the clock, since the venue sends nothing while it is busy itself.
MOST_IDLE_LOOKS: Final = 50
MOST_EXTRA_BYTES: Final = 256 << 20  # over the limit, beside the largest batch


class Backlog:
    def __init__(self, most_bytes: int) -> None:
        self.is_over = False  # the limit
        self._most = most_bytes
        self._written = self._largest = self._taken = 0
        self._idle_looks = self._looked_ns = 0

    def add(self, size: int, unsent: int) -> None:
        """Call it for each write. `unsent` is what the socket held before."""
        self._written += size
        if size > self._largest or not unsent:
            self._largest = size

    def has_moved(self, unsent: int) -> bool:
        """Whether the client has taken anything since the last call."""
        before, self._taken = self._taken, self._written - unsent
        return self._taken > before

    def is_too_slow(self, unsent: int, held: int, now_ns: int) -> bool:
        """`held` is what waits behind a resend."""
        owed = unsent + held
        self.is_over = owed > self._most
        if not self.is_over:
            self._idle_looks = 0
            return False
        if now_ns - self._looked_ns >= LOOK_EVERY_NS:
            self._looked_ns = now_ns
            self._idle_looks = 0 if self.has_moved(unsent) else self._idle_looks + 1
        return (
            self._idle_looks >= MOST_IDLE_LOOKS
            or owed > self._most + self._largest + MOST_EXTRA_BYTES
        )
