"""Sends a flow over logged-on links, and times it.

Requests are encoded a stage at a time with the stopwatch stopped. So the generator only writes and
counts while it is timed, its memory is bounded, and no SendingTime grows stale.
"""

import selectors
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Final, NamedTuple

from openbell.load.flows import Move, Request
from openbell.load.link import SILENCE_S, Link, Tally, timestamp

STAGE_REQUESTS: Final = 100_000
STAGE_S: Final = 20.0


class _Burst(NamedTuple):
    requests: int
    writes: list[tuple[Link, bytes, int]]
    moves: list[Move]


@dataclass
class Timing:
    tally: Tally = field(default_factory=Tally)
    seconds: float = 0
    cpu_seconds: float = 0
    quote_moves: int = 0
    round_trips: list[float] = field(default_factory=list)  # with a window of 1


class Driver:
    """`window` is the most requests that are unanswered, over all links."""

    def __init__(
        self, links: Sequence[Link], window: int, move: Callable[[Move], None] | None = None
    ) -> None:
        self._links = links
        self._window = window
        self._move = move
        self._timing = Timing()
        self._arrived = 0.0

    def run(self, flow: Iterable[Request]) -> Timing:
        self._timing = timing = Timing()
        requests = iter(flow)
        stage: list[Request] = []
        with selectors.DefaultSelector() as self._selector:
            for link in self._links:
                link.tally = timing.tally
                self._selector.register(link.socket, selectors.EVENT_READ, link)
            try:
                while stage := stage + list(islice(requests, STAGE_REQUESTS - len(stage))):
                    del stage[: self._play(self._encode(stage))]
            finally:
                for link in self._links:
                    link.tally = Tally()
        return timing

    def _encode(self, stage: list[Request]) -> list[_Burst]:
        """Half a window a burst, so that the venue has one to work on while the next travels."""
        now, size, bursts = timestamp(), max(self._window // 2, 1), []
        numbers = {link: link.next_number for link in self._links}
        for start in range(0, len(stage), size):
            requests = stage[start : start + size]
            messages = defaultdict(list)
            for index, msg_type, fields, _ in requests:
                link = self._links[index]
                messages[link].append(
                    link.encode(numbers[link], msg_type, f"{fields}60={now}|", now)
                )
                numbers[link] += 1
            writes = [(link, b"".join(each), len(each)) for link, each in messages.items()]
            moves = [request.move for request in requests if request.move]
            bursts.append(_Burst(len(requests), writes, moves))
        return bursts

    def _play(self, bursts: list[_Burst]) -> int:
        """Returns how many requests it sent before the stage grew too old."""
        timing, window = self._timing, self._window
        before = sent = timing.tally.answered
        began, cpu = time.perf_counter(), time.process_time()
        for requests, writes, moves in bursts:
            sent += requests
            self._read_until(sent - window)
            left = time.perf_counter()
            for link, data, messages in writes:
                link.send(data, messages)
            if window == 1:
                self._read_until(sent)
                timing.round_trips.append(self._arrived - left)
            for move in moves:
                assert self._move is not None
                self._move(move)
                timing.quote_moves += 1
            if left - began > STAGE_S:
                break
        self._read_until(sent)
        for link in self._links:  # the last fills trail their acks
            link.await_replies()
        timing.seconds += time.perf_counter() - began
        timing.cpu_seconds += time.process_time() - cpu
        return sent - before

    def _read_until(self, answered: int) -> None:
        tally, links = self._timing.tally, self._links
        while tally.answered < answered:
            if len(links) == 1:
                ready = links
            elif not (ready := [key.data for key, _ in self._selector.select(SILENCE_S)]):
                raise links[0].failure(TimeoutError())
            for link in ready:
                link.read()
                self._arrived = link.arrived
