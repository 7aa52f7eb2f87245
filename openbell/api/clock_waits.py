"""Calls that change the venue take their turn with the clock, and the loop serves on meanwhile."""

import asyncio
import time

from starlette.requests import HTTPConnection

from exchange.commands import Refused
from openbell.facade import Venue
from openbell.model.times import format_time
from openbell.venue.errors import Unavailable

# A client may make the call from inside its step, and would then wait for itself.
STEP_PATIENCE_S = 2.0
_POLL_S = 0.002
_TURNS = 8  # of the event loop between two batches: enough to accept and answer an HTTP call


async def until_move_ends(connection: HTTPConnection, patience_s: float = 0) -> None:
    """With `patience_s`, wait so long for a lockstep step too. Act before awaiting again."""
    await _wait(connection, patience_s, True)


async def until_step_ends(connection: HTTPConnection) -> None:
    await _wait(connection, STEP_PATIENCE_S, False)


async def jump(connection: HTTPConnection, to_ns: int) -> None:
    processor = _venue(connection).processor
    processor.start_jump(to_ns)
    move = processor.advancer.move
    while processor.advancer.move is not None:
        for _ in range(_TURNS):
            await asyncio.sleep(0)
        _check_serving(connection)
        if processor.advancer.move is not move:
            raise Refused("a reset has ended this move of the clock")
        processor.continue_move()


async def _wait(connection: HTTPConnection, patience_s: float, for_move: bool) -> None:
    advancer, deadline_s = _venue(connection).processor.advancer, time.monotonic() + patience_s
    advancer.pauses += 1
    try:
        while (for_move and advancer.move is not None) or (
            time.monotonic() < deadline_s and advancer.lockstep.unanswered()
        ):
            _check_serving(connection)
            await asyncio.sleep(_POLL_S)
    finally:
        advancer.pauses -= 1


def _venue(connection: HTTPConnection) -> Venue:
    venue: Venue = connection.app.state.venue
    return venue


def _check_serving(connection: HTTPConnection) -> None:
    venue = _venue(connection)
    venue.processor.check_running()
    if connection.app.state.closing.is_set():
        raise Unavailable(f"the venue is shutting down, at {format_time(venue.now_ns)}")
