"""Calls that change the venue take their turn with the clock, and the loop serves on meanwhile."""

import asyncio
import time

from starlette.requests import HTTPConnection

from openbell.facade import Venue
from openbell.model.times import format_time
from openbell.venue.errors import Unavailable

# A client may make the call from inside its step, and would then wait for itself.
STEP_PATIENCE_S = 2.0
_POLL_S = 0.002


async def until_clock_stands(connection: HTTPConnection, patience_s: float = 0) -> None:
    """Wait for a move to end and, for so long, for a lockstep step. Act before awaiting again."""
    advancer = connection.app.state.venue.processor.advancer
    deadline_s = time.monotonic() + patience_s
    advancer.pauses += 1
    try:
        while advancer.move is not None or (
            time.monotonic() < deadline_s and advancer.lockstep.unanswered()
        ):
            _check_serving(connection)
            await asyncio.sleep(_POLL_S)
    finally:
        advancer.pauses -= 1


async def jump(connection: HTTPConnection, to_ns: int) -> None:
    processor = connection.app.state.venue.processor
    processor.start_jump(to_ns)
    while processor.advancer.move is not None:
        await asyncio.sleep(0)
        _check_serving(connection)
        if processor.continue_move():
            return


def _check_serving(connection: HTTPConnection) -> None:
    venue: Venue = connection.app.state.venue
    venue.processor.check_running()
    if connection.app.state.closing.is_set():
        raise Unavailable(f"the venue is shutting down, at {format_time(venue.now_ns)}")
