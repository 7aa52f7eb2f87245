"""Keeps the event loop awake for a moment after each read, in case the client answers at once.

Waking a process that has gone to sleep would add to each round trip.
"""

import asyncio
from collections.abc import Callable
from time import perf_counter_ns
from typing import Final

_MOST_SKIPPED: Final = 1024


class Poller:
    """Polling in vain only takes a core from the client, so each miss doubles the reads skipped."""

    def __init__(self, window_us: int, read_ns: Callable[[], int] = perf_counter_ns) -> None:
        self._window_ns = window_us * 1000
        self._read_ns = read_ns
        self._call_soon = asyncio.get_running_loop().call_soon
        self._until_ns = 0  # 0: not polling
        self._to_skip = 0
        self._penalty = 0

    def after_read(self) -> None:
        if self._until_ns:
            self._penalty //= 2
        elif self._to_skip:
            self._to_skip -= 1
            return
        elif self._window_ns:
            self._call_soon(self._poll)
        else:
            return
        self._until_ns = self._read_ns() + self._window_ns

    def _poll(self) -> None:
        """A loop with a callback waiting looks at its sockets, and does not block."""
        if self._read_ns() < self._until_ns:
            self._call_soon(self._poll)
        else:
            self._until_ns = 0
            self._to_skip = self._penalty
            self._penalty = min(2 * self._penalty + 1, _MOST_SKIPPED)
