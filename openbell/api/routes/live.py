"""The live market in one symbol: its settings, users' impact on it, and its stresses."""

from typing import Annotated

from fastapi import APIRouter, HTTPException
from pydantic import Field

from marketdata.away.live.symbol import LiveSymbol
from marketdata.away.saving import Stress
from marketdata.away.settings import MOVES
from openbell.api.deps import VenueDep
from openbell.api.models import Body, example
from openbell.api.views import dollars
from openbell.client import answers
from openbell.config.stress import MOST_SET, StressTerms
from openbell.facade import Venue
from openbell.model.times import parse_time, to_datetime
from openbell.venue.inputs import SetStresses

router = APIRouter(prefix="/symbols/{symbol}", tags=["Market"])


class NewStress(StressTerms, Body):
    model_config = example(kind="trend", move=0.02, duration_s=600)

    at: Annotated[str | None, Field(max_length=64, description="Its start; default: now.")] = None


@router.get("/live")
async def get_live_market(symbol: str, venue: VenueDep) -> answers.LiveMarket:
    """The settings in force today, how far users have moved the price, and the stresses."""
    return _view(venue, symbol)


@router.post("/stresses")
async def add_stress(symbol: str, body: NewStress, venue: VenueDep) -> answers.LiveMarket:
    """Start a trend, a jump, a flash crash, or a burst of volatility, volume or spread."""
    standing = _live(venue, symbol).stresses.all
    try:
        start_ns = venue.now_ns if body.at is None else parse_time(body.at, venue.now_ns)
    except ValueError as error:
        raise HTTPException(422, f"at: {error}") from None
    if start_ns < venue.now_ns:
        raise HTTPException(409, f"at: {body.at} has passed on the venue clock")
    if len(standing) >= MOST_SET:
        raise HTTPException(409, f"{symbol} has {MOST_SET} stresses under way or to come")
    stress = Stress(body.kind, start_ns, start_ns + body.duration_ns(), body.size())
    venue.execute(SetStresses(symbol, (stress,)))
    return _view(venue, symbol)


@router.delete("/stresses")
async def end_stresses(symbol: str, venue: VenueDep) -> answers.LiveMarket:
    """End those under way and drop those to come. The price stays where they have taken it."""
    _live(venue, symbol)
    venue.execute(SetStresses(symbol, (), replace=True))
    return _view(venue, symbol)


def _live(venue: Venue, symbol: str) -> LiveSymbol:
    venue.engine(symbol)
    if venue.away.live is None:
        raise HTTPException(409, 'the market is not live: set away.mode = "live"')
    return venue.away.live.symbols[symbol]


def _view(venue: Venue, symbol: str) -> answers.LiveMarket:
    live = _live(venue, symbol)
    profile = live.profile
    stresses = [
        answers.Stress(
            each.kind, to_datetime(each.start_ns), to_datetime(each.end_ns),
            *((each.size, None) if each.kind in MOVES else (None, each.size)),
        )
        for each in live.stresses.all
    ]  # fmt: skip
    impact = live.displacement()
    return answers.LiveMarket(
        symbol, profile.daily_volume, profile.volatility, dollars(profile.spread),
        dollars(live.undisturbed(venue.now_ns)), dollars(abs(impact)).copy_sign(impact), stresses,
    )  # fmt: skip
