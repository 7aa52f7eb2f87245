"""The consolidated tape, and its bars."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from openbell.api.deps import VenueDep
from openbell.api.models import Id, Limit
from openbell.api.pacing import listed, take_turns
from openbell.api.views import dollars
from openbell.client.answers import Bar, Print
from openbell.model.durations import DAY, SECOND
from openbell.model.times import at_time, parse_time, to_date, to_datetime
from openbell.tape.prints import Bar as Sums

PRINTS_AT_ONCE = 10_000  # summed into bars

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
    return await listed(Print, (
        Print(
            each.id, to_datetime(each.time_ns), dollars(each.price), each.quantity, each.market,
            each.auction, each.busted, each.volume_only,
        )
        for each in prints
    ))  # fmt: skip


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
    bars: list[Sums] = []
    first = tape.first_in_bar(interval_s * SECOND, midnight_ns, since_ns)
    for at in range(first, tape.count, PRINTS_AT_ONCE):
        if at > first:
            await take_turns()
            if venue.tape(symbol) is not tape:  # A reset or midnight has emptied it.
                return await listed(Bar, [])
        tape.add_to_bars(bars, interval_s * SECOND, midnight_ns, at, at + PRINTS_AT_ONCE)
    return await listed(Bar, (
        Bar(
            to_datetime(bar.time_ns), dollars(bar.open), dollars(bar.high), dollars(bar.low),
            dollars(bar.close), bar.volume, dollars(bar.vwap()),
        )
        for bar in bars
    ))  # fmt: skip
