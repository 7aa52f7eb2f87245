"""The consolidated tape, its bars, and a session's fills to lay over them."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response

from openbell.api.deps import VenueDep
from openbell.api.fill_sums import Choice, kept_sums
from openbell.api.models import Id, Limit
from openbell.api.pacing import LargeAnswer, answer, listed, take_turns
from openbell.api.views import dollars
from openbell.client.answers import Bar, Print
from openbell.explain import side_name
from openbell.model.durations import DAY, SECOND
from openbell.model.times import at_time, parse_time, to_date, to_datetime
from openbell.tape.prints import Bar as Sums

PRINTS_AT_ONCE = 10_000  # summed into bars

router = APIRouter(prefix="/symbols/{symbol}", tags=["Symbols"])

Interval = Annotated[int, Query(ge=1, le=DAY // SECOND)]


@dataclass(frozen=True)
class FillsInBar:
    """One side's fills in the interval that starts at `time`, and their average price."""

    time: datetime
    side: str
    quantity: int
    price: Decimal


@dataclass(frozen=True)
class SessionFills:
    """`omitted` counts routed shares that an order's long history no longer has."""

    fills: list[FillsInBar]
    omitted: int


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
    interval_s: Interval = 60,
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


@router.get("/fills", response_model=SessionFills)
async def get_fills(
    request: Request, symbol: str, session: str, venue: VenueDep, interval_s: Interval = 60
) -> Response:
    """A session's fills of today on every market, by the intervals of the bars and by side.

    Busted fills are left out.
    """
    choice = Choice(symbol, session, interval_s * SECOND)
    sums, omitted = await kept_sums(request.app.state.fill_sums, venue, choice).read(venue)
    totals = sorted((*key, each.volume, each.vwap()) for key, each in sums.items())
    large = LargeAnswer()
    fills = await large.rows(FillsInBar, (
        FillsInBar(to_datetime(time_ns), side_name(side), shares, dollars(price))
        for time_ns, side, shares, price in totals
    ))  # fmt: skip
    return answer(await large.holding(SessionFills([], omitted), fills=fills))
