"""The consolidated tape, and its bars."""

from typing import Annotated

import msgspec
from fastapi import APIRouter, HTTPException, Query, Response

from openbell.api.deps import VenueDep
from openbell.api.models import Id, Limit
from openbell.api.views import dollars
from openbell.client.answers import Bar, Print
from openbell.model.durations import DAY, SECOND
from openbell.model.times import at_time, parse_time, to_date, to_datetime

router = APIRouter(prefix="/symbols/{symbol}", tags=["Symbols"])


@router.get("/tape", response_model=list[Print])
async def get_tape(
    symbol: str, venue: VenueDep, after: Id = 0, limit: Limit = 1000, latest: bool = False
) -> Response:
    """Today's prints of every market, oldest first, from above the ID `after`.

    Of more than `limit`, the first are given, or with `latest` the last.
    """
    tape = venue.tape(symbol)
    prints = tape.prints(max(after, tape.count - limit) if latest else after, limit)
    return _answer([
        Print(
            each.id, to_datetime(each.time_ns), dollars(each.price), each.quantity, each.market,
            each.auction, each.busted, each.volume_only,
        )
        for each in prints
    ])  # fmt: skip


@router.get("/bars", response_model=list[Bar])
async def get_bars(
    symbol: str,
    venue: VenueDep,
    interval_s: Annotated[int, Query(ge=1, le=DAY // SECOND)] = 60,
    since: Annotated[str | None, Query(max_length=64)] = None,
) -> Response:
    """A bar for each of today's intervals with a print, from the one that `since` is in.

    Intervals count from midnight in New York. Busted prints are left out.
    """
    tape, midnight_ns = venue.tape(symbol), at_time(to_date(venue.now_ns), 0)
    try:
        since_ns = 0 if since is None else parse_time(since, venue.now_ns)
    except ValueError as error:
        raise HTTPException(422, f"since: {error}") from None
    return _answer([
        Bar(
            to_datetime(bar.time_ns), dollars(bar.open), dollars(bar.high), dollars(bar.low),
            dollars(bar.close), bar.volume, dollars(bar.vwap()),
        )
        for bar in tape.bars(interval_s * SECOND, midnight_ns, since_ns)
    ])  # fmt: skip


def _answer(rows: list[Print] | list[Bar]) -> Response:
    """FastAPI would check every row again, and trading waits while it does."""
    return Response(msgspec.json.encode(rows), media_type="application/json")
