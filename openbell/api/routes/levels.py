"""A symbol's book price by price, with working and display prices side by side."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, islice
from typing import Annotated

from fastapi import APIRouter, Query

from exchange.inspection import LevelCopy
from exchange.views import SliceView
from openbell.api import views
from openbell.api.deps import ChosenVenue
from openbell.api.pacing import copy_ladder
from openbell.client.answers import Slice, SymbolInfo
from openbell.config.base import Amount
from openbell.facade import Venue
from openbell.model.terms import BUY, SELL
from openbell.venue.errors import NotFound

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
class Levels(SymbolInfo):
    bids: list[PriceLevel]
    asks: list[PriceLevel]


@dataclass(frozen=True)
class Queued(Slice):
    cl_ord_id: str
    session: str
    mpid: str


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
    fields = views.symbol_fields(venue, symbol)
    bids, asks = await copy_ladder(venue.engine(symbol), depth)
    return Levels(**fields, bids=_price_levels(bids, BUY), asks=_price_levels(asks, SELL))


@router.get("/{price}")
async def get_level(
    symbol: str,
    price: Amount,
    venue: ChosenVenue,
    depth: Depth = 50,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> LevelQueues:
    """The slices that work at this price, then those that only show at it. 0: Market Orders."""
    bids, asks = await copy_ladder(venue.engine(symbol), depth)
    return LevelQueues(_queue(venue, bids, price, limit), _queue(venue, asks, price, limit))


def _shown_elsewhere(ladder: list[LevelCopy]) -> Iterator[SliceView]:
    return (each for level in ladder for each in level.shown_elsewhere)


def _price_levels(ladder: list[LevelCopy], side: int) -> list[PriceLevel]:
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
    return [rows[price] for price in sorted(rows, key=lambda price: (price > 0, -side * price))]


def _queue(venue: Venue, ladder: list[LevelCopy], price: int, limit: int) -> SideQueue:
    level = next((each for each in ladder if each.price == price), None)
    working, count, wheels = (level.slices(), level.count, level.wheels) if level else ((), 0, {})
    shown = [each for each in _shown_elsewhere(ladder) if each.display_price == price]
    queue = []
    for each in islice(chain(working, shown), limit):
        with suppress(NotFound):  # It has gone since its level was copied.
            queue.append(_queued(venue, each))
    return SideQueue(queue, count + len(shown) - len(queue), wheels)


def _queued(venue: Venue, view: SliceView) -> Queued:
    order = venue.order(view.order_id)
    shown = vars(views.slice_of(view))
    return Queued(**shown, cl_ord_id=order.cl_ord_id, session=order.session, mpid=order.owner.mpid)
