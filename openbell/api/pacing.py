"""Keeps readers from holding up orders: large answers take turns, and watched paths pause."""

import asyncio
import time
from collections import deque
from collections.abc import Iterable
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from msgspec import Raw, json
from pydantic import TypeAdapter
from starlette.responses import Response

from exchange.engine import Engine
from exchange.inspection import LevelCopy
from openbell.model.terms import BUY, SELL

ROWS_AT_ONCE = 250
SLICES_AT_ONCE = 10_000  # copied from a book
_TURN_S = 0.002
_BETWEEN_TURNS_S = 0.001  # another call of the API takes several turns of the event loop


async def take_turns() -> None:
    await asyncio.sleep(_BETWEEN_TURNS_S)


async def in_turns(steps: Iterable[None]) -> None:
    """Runs a reading that yields wherever the venue may work."""
    began_s = time.monotonic()
    for _ in steps:
        if time.monotonic() - began_s > _TURN_S:
            await take_turns()
            began_s = time.monotonic()


async def copy_ladder(
    engine: Engine, depth: int, in_fill_order: int = 0
) -> tuple[list[LevelCopy], list[LevelCopy]]:
    """The bids and the offers, best first. Each level is of one moment, and so are small books."""
    bids: list[LevelCopy] = []
    asks: list[LevelCopy] = []
    slices, going = 0, deque([(BUY, bids), (SELL, asks)])
    while going:  # The sides alternate, so that the best of both are of one moment.
        side, levels = going.popleft()
        level = engine.copy_next_level(side, levels[-1] if levels else None, in_fill_order)
        if level is not None:
            levels.append(level)
            slices += level.count
            if len(levels) < depth:
                going.append((side, levels))
        if going and slices > SLICES_AT_ONCE:
            slices = 0
            await take_turns()
    return bids, asks


class LargeAnswer:
    """Writes JSON a few rows at a time, and lets the venue work in between.

    A lazy row shows things as they are when its turn comes. An answer of up to ROWS_AT_ONCE rows
    is of one moment.
    """

    def __init__(self) -> None:
        self._rows = 0  # since the venue last had a turn

    async def rows(self, kind: type, rows: Iterable[object]) -> Raw:
        """A JSON array."""
        pieces, left = [], iter(rows)
        while True:
            wanted = ROWS_AT_ONCE + 1 - self._rows
            if piece := list(islice(left, wanted)):
                pieces.append(_list_writer(kind).dump_json(piece)[1:-1])
            self._rows += len(piece)
            if len(piece) < wanted:
                return Raw(b"[%b]" % b",".join(pieces))
            self._rows = 0
            await take_turns()

    async def holding(self, outline: object, **parts: Raw | list[Raw]) -> Raw:
        """A JSON object: the fields of `outline`, with `parts` in the place of some."""
        (fields,) = json.decode(await self.rows(type(outline), [outline]))
        return Raw(json.encode(fields | parts))


def answer(body: Raw) -> Response:
    return Response(bytes(body), media_type="application/json")


async def listed(kind: type, rows: Iterable[object]) -> Response:
    return answer(await LargeAnswer().rows(kind, rows))


@cache
def _list_writer(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(list[kind])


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
