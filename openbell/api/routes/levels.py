"""A symbol's book price by price, with working and display prices side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from fastapi import APIRouter, Query

from exchange.inspection import LevelCopy
from exchange.views import SliceView
from openbell.api import views
from openbell.api.deps import ChosenVenue
from openbell.api.pacing import copy_ladder
from openbell.client.answers import Quote, Slice, SymbolInfo
from openbell.config.base import Amount
from openbell.facade import Venue
from openbell.model.terms import BUY, SELL
from openbell.model.times import to_datetime

router = APIRouter(prefix="/symbols/{symbol}/levels", tags=["Symbols"])

Depth = Annotated[int, Query(ge=1, le=1000, description="Working prices on each side.")]


@dataclass
class PriceLevel:
    """`working` shares trade at this price, `hidden` among them. `displayed` shares show at it.

    `displayed_elsewhere` work here and show at another price; `working_elsewhere` the reverse.
    """

    price: Decimal | None
    working: int = 0
    hidden: int = 0
    displayed: int = 0
    displayed_elsewhere: int = 0
    working_elsewhere: int = 0


@dataclass(frozen=True)
class VenueQuote:
    """A venue's own quote, which the others may not have seen yet."""

    mic: str
    state: str
    bbo: Quote
    volume: int


@dataclass(frozen=True)
class TapeExtent:
    """Today's consolidated tape. Bars that were read are out of date once `busts` changes."""

    prints: int
    busts: int
    first_time: datetime | None
    last_time: datetime | None


@dataclass(frozen=True)
class Levels(SymbolInfo):
    """`omitted_bids` and `omitted_asks` count the working prices beyond the depth."""

    bids: list[PriceLevel]
    asks: list[PriceLevel]
    omitted_bids: int
    omitted_asks: int
    venues: list[VenueQuote]
    tape: TapeExtent


@dataclass(frozen=True)
class Queued(Slice):
    """One that is `passed_over` cannot trade now, by its own conditions."""

    cl_ord_id: str
    session: str
    mpid: str
    passed_over: bool


@dataclass
class SideQueue:
    """`omitted` counts the slices beyond the limit. Each wheel starts with whose turn it is."""

    queue: list[Queued] = field(default_factory=list)
    omitted: int = 0
    wheels: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class LevelQueues:
    bid: SideQueue
    ask: SideQueue


@router.get("")
async def get_levels(symbol: str, venue: ChosenVenue, depth: Depth = 50) -> Levels:
    """The shares that work, hide and show at each price, best first. Market Orders have none."""
    engine, fields = venue.engine(symbol), views.symbol_fields(venue, symbol)
    venues = [_venue_quote(venue.at(each.mic), symbol) for each in venue.rulebooks.values()]
    tape = _tape_extent(venue, symbol)
    omitted = [max(0, len(engine.book.side(side).prices) - depth) for side in (BUY, SELL)]
    bids, asks = await copy_ladder(engine, depth)
    return Levels(
        **fields,
        bids=_price_levels(bids, BUY, omitted[0] > 0),
        asks=_price_levels(asks, SELL, omitted[1] > 0),
        omitted_bids=omitted[0],
        omitted_asks=omitted[1],
        venues=venues,
        tape=tape,
    )


@router.get("/{price}")
async def get_level(
    symbol: str,
    price: Amount,
    venue: ChosenVenue,
    depth: Annotated[
        int, Query(ge=1, le=1000, deprecated=True, description="A price is found at any depth.")
    ] = 50,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> LevelQueues:
    """The slices that work or show at this price, in the order in which they would fill.

    That is for one order that takes them all. Price 0 has the Market Orders.
    """
    return LevelQueues(*(_queue(venue, symbol, side, price, limit) for side in (BUY, SELL)))


def _venue_quote(venue: Venue, symbol: str) -> VenueQuote:
    market = venue.market(symbol)
    return VenueQuote(venue.rulebook.mic, market.state, views.quote(market.bbo), market.volume)


def _tape_extent(venue: Venue, symbol: str) -> TapeExtent:
    tape = venue.tape(symbol)
    if not tape.count:
        return TapeExtent(0, 0, None, None)
    first, last = (to_datetime(tape.prints(at, 1)[0].time_ns) for at in (0, tape.count - 1))
    return TapeExtent(tape.count, len(tape.busted), first, last)


def _shown_elsewhere(ladder: list[LevelCopy]) -> Iterator[SliceView]:
    return (each for level in ladder for each in level.shown_elsewhere)


def _price_levels(ladder: list[LevelCopy], side: int, is_cut: bool) -> list[PriceLevel]:
    rows = {
        level.price: PriceLevel(
            views.price(level.price), level.displayed + level.hidden, level.hidden, level.displayed
        )
        for level in ladder
    }
    for each in _shown_elsewhere(ladder):
        works = rows[each.working_price]
        works.displayed -= each.quantity
        works.displayed_elsewhere += each.quantity
        shows = rows.setdefault(each.display_price, PriceLevel(views.price(each.display_price)))
        shows.displayed += each.quantity
        shows.working_elsewhere += each.quantity
    prices = sorted(rows, key=lambda price: (price > 0, -side * price))
    if is_cut and ladder:  # A price behind the last would lack the shares that work there.
        del prices[prices.index(ladder[-1].price) + 1 :]
    return [rows[price] for price in prices]


def _queue(venue: Venue, symbol: str, side: int, price: int, limit: int) -> SideQueue:
    found = venue.engine(symbol).queue(side, price, limit)
    queue = [_queued(venue, each, False) for each in found.reached]
    queue += [_queued(venue, each, True) for each in found.passed_over]
    return SideQueue(queue, found.count - len(queue), found.wheels)


def _queued(venue: Venue, view: SliceView, passed_over: bool) -> Queued:
    order = venue.order(view.order_id)
    return Queued(
        **vars(views.slice_of(view)), cl_ord_id=order.cl_ord_id, session=order.session,
        mpid=order.owner.mpid, passed_over=passed_over,
    )  # fmt: skip
