"""A venue's trades as it printed them: an auction is one print, whatever its parts."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from fastapi import APIRouter, Query

from openbell.api import views
from openbell.api.deps import ChosenVenue
from openbell.api.models import Id
from openbell.api.pacing import take_turns
from openbell.client import answers
from openbell.facade import Venue
from openbell.model.times import to_datetime
from openbell.venue.errors import NotFound
from openbell.venue.trades import Trade

router = APIRouter(prefix="/symbols/{symbol}/prints", tags=["Symbols"])

PAGES_AT_ONCE = 4  # of the order store

Most = Annotated[int, Query(ge=1, le=1000)]


@dataclass
class VenuePrint:
    """An auction has the ID of its cross, and its orders are in its parts."""

    trade_id: int
    time: datetime
    symbol: str
    price: Decimal
    quantity: int
    executions: int
    buy_order_id: int | None
    sell_order_id: int | None
    auction: str | None
    status: str


@dataclass(frozen=True)
class LatestPrints:
    """Newest first. With `more`, there are older ones."""

    prints: list[VenuePrint]
    more: bool


@dataclass
class OpenedPrint(VenuePrint):
    parts: list[answers.Trade]


@router.get("")
async def list_prints(symbol: str, venue: ChosenVenue, limit: Most = 100) -> LatestPrints:
    """This venue's latest prints, of today and of the last day that had any."""
    venue.engine(symbol)
    found: list[VenuePrint] = []
    for number, page in enumerate(venue.trades_backwards(symbol), 1):
        for trade in page:
            if found and found[-1].trade_id == trade.print_id():
                found[-1].quantity += trade.quantity
                found[-1].executions += 1
            elif len(found) == limit:
                return LatestPrints(found, True)
            else:
                found.append(_printed(venue, trade))
        if number % PAGES_AT_ONCE == 0:
            await take_turns()
    return LatestPrints(found, False)


@router.get("/{trade_id}")
async def get_print(
    symbol: str, trade_id: Id, venue: ChosenVenue, limit: Most = 100
) -> OpenedPrint:
    """One print, with its first `limit` executions. A bust of any of them undoes all."""
    venue.engine(symbol)
    print_id = venue.trade(trade_id).print_id()
    parts = venue.trades(symbol, print_id - 1, 1)
    if not parts or parts[0].print_id() != print_id:
        raise NotFound(f"trade {trade_id} is not in {symbol}")
    whole = _printed(venue, parts[0])
    whole.quantity, whole.executions = sum(each.quantity for each in parts), len(parts)
    return OpenedPrint(**vars(whole), parts=[views.trade(venue, each) for each in parts[:limit]])


def _printed(venue: Venue, trade: Trade) -> VenuePrint:
    buy, sell = (None, None) if trade.auction else (trade.buy_order_id, trade.sell_order_id)
    return VenuePrint(
        trade.print_id(), to_datetime(trade.time_ns), trade.symbol, views.dollars(trade.price),
        trade.quantity, 1, buy, sell, trade.auction or None, venue.trade_status(trade.trade_id),
    )  # fmt: skip
