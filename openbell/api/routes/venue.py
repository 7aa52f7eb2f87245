"""The venue as a whole: its health, its clock, and starting over."""

from typing import Annotated, Self

from fastapi import APIRouter, HTTPException, Request
from pydantic import Field, model_validator

from openbell import __version__
from openbell.api.clock_waits import STEP_PATIENCE_S, jump, until_move_ends, until_step_ends
from openbell.api.deps import ChosenVenue, ConfigDep, VenueDep
from openbell.api.guard import has_token
from openbell.api.models import Body, Empty, example
from openbell.client.answers import Clock, VenueInfo
from openbell.config import Config
from openbell.facade import Venue
from openbell.model.durations import MILLISECOND, SECOND
from openbell.model.terms import MEMBER, ROLES
from openbell.model.times import parse_time, to_datetime
from openbell.venue.inputs import Reset, TripBreaker

router = APIRouter(tags=["Venue"])

LONGEST_ADVANCE_MS = 366 * 86_400_000


class ClockMove(Body):
    model_config = example(to="15:50:00")

    to: Annotated[str | None, Field(max_length=64)] = None
    advance_ms: Annotated[float, Field(ge=0, le=LONGEST_ADVANCE_MS)] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.to is None) == (self.advance_ms is None):
            raise ValueError("give either `to` or `advance_ms`")
        return self


class Breaker(Body):
    level: Annotated[int, Field(ge=1, le=3)]


@router.get("/health")
async def health(request: Request, config: ConfigDep) -> dict[str, str | list[str]]:
    """Answers 200 while the venue runs. Needs no token, except to be told whom lockstep awaits."""
    venue: Venue = request.app.state.venue
    if venue.clock.step_ns and has_token(request.headers, config.control):
        return {"status": "ok", "waiting_for": _waiting_for(venue)}
    return {"status": "ok"}


@router.get("/venue")
async def get_venue(request: Request, venue: ChosenVenue, config: ConfigDep) -> VenueInfo:
    """What is running: version, rulebook, ports and clock."""
    own = config.by_mic()[venue.rulebook.mic]
    comp_ids = {each.mic: each.comp_id for each in venue.gateway.venues}
    return VenueInfo(
        version=__version__,
        rulebook=venue.rulebook.name,
        amendments_off=list(own.amendments_off),
        amendments_on=list(own.amendments_on),
        auctions=_auctions(venue),
        mic=venue.rulebook.mic,
        comp_id=comp_ids[venue.rulebook.mic],
        venues=list(comp_ids),
        seed=config.venue.seed,
        roles=list(ROLES) if venue.rulebook.has_floor else [MEMBER],
        ports=venue.ports,
        inspecting=request.app.state.inspection is not None,
        clock=_clock(venue, config),
    )


@router.get("/clock")
async def get_clock(venue: VenueDep, config: ConfigDep) -> Clock:
    """The venue time, in New York, with the progress of a move and whom lockstep waits for."""
    return _clock(venue, config)


@router.post("/clock")
async def move_clock(
    request: Request, body: ClockMove, venue: VenueDep, config: ConfigDep
) -> Clock:
    """Move forward to a time of today, to a date and time, or by so many milliseconds.

    All that falls due on the way happens, in order. A lockstep clock jumps between two steps.
    """
    await until_move_ends(request, STEP_PATIENCE_S)
    venue.sync()
    if body.to is None:
        to_ns = venue.now_ns + round((body.advance_ms or 0) * 1_000_000)
    else:
        try:
            to_ns = parse_time(body.to, venue.now_ns)
        except ValueError as error:
            raise HTTPException(422, f"to: {error}") from None
    await jump(request, to_ns)
    return _clock(venue, config)


@router.post("/circuit-breaker")
async def trip_circuit_breaker(body: Breaker, venue: VenueDep, config: ConfigDep) -> Clock:
    """A market-wide circuit breaker. Levels 1 and 2 halt for 15 minutes, level 3 for the day."""
    venue.execute(TripBreaker(body.level))
    return _clock(venue, config)


@router.post("/reset")
async def reset(request: Request, config: ConfigDep, body: Empty | None = None) -> Clock:
    """Books, orders, quotes, symbol states, seeds and clock as at the start.

    Sessions stay logged on and get no reports. Sequence numbers go on, and no ID repeats.
    """
    venue: Venue = request.app.state.venue  # not VenueDep, which would wait for a move to end
    await until_step_ends(request)
    venue.execute(Reset())
    return _clock(venue, config)


def _auctions(venue: Venue) -> str | None:
    if venue.key or not venue.rulebook.lists_securities:
        return None
    return "dmm" if venue.processor.sequencer.dmm.runs_auctions else "exchange"


def _clock(venue: Venue, config: Config) -> Clock:
    clock, advancer = venue.clock, venue.processor.advancer
    move = advancer.move
    return Clock(
        time=to_datetime(venue.now_ns),
        mode=clock.mode,
        speed=clock.speed,
        always_open=config.clock.always_open,
        step_ms=clock.step_ns // MILLISECOND or None,
        waiting_for=tuple(_waiting_for(venue)),
        moving_to=None if move is None else to_datetime(move.to_ns),
        progress=None if move is None else move.progress(venue.now_ns),
        behind_s=advancer.lag_ns() / SECOND,
    )


def _waiting_for(venue: Venue) -> list[str]:
    lockstep = venue.processor.advancer.lockstep
    return lockstep.absent() + lockstep.unanswered()
