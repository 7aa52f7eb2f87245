"""The background's trades on the away markets and off-exchange."""

from typing import Final

from exchange.book.signed import NONE, ahead
from exchange.commands import OFF_EXCHANGE, LastSale
from marketdata.away.live.inside import Inside
from marketdata.away.live.orders import OrderEntry
from marketdata.away.live.quotes import Quotes
from openbell.model.prices import SUB_PENNY
from openbell.model.terms import BUY, CORE, SELL

_AT_MIDPOINT: Final = 0.3  # of off-exchange orders
_IMPROVED: Final = 0.3  # by a fifth of a tick


def price_of(
    entry: OrderEntry, quotes: Quotes, inside: Inside, side: int, short: bool, chance: float
) -> int:
    """Where an order trades elsewhere, or 0 if the bands forbid it. Rule 611 and Rule 201 hold.

    `chance` is below 1 for an order that trades off-exchange.
    """
    book = entry.book
    bid, ask = _protected(entry, quotes, inside, BUY), -_protected(entry, quotes, inside, SELL)
    price = ask if side == BUY else bid
    if bid < ask and chance < _AT_MIDPOINT:
        price = (bid + ask) // 2 // SUB_PENNY * SUB_PENNY
    elif bid < ask and chance < _AT_MIDPOINT + _IMPROVED:
        price -= side * (inside.tick // 5 // SUB_PENNY * SUB_PENNY)
    if short and book.status.short_sale_test and price <= bid:
        price = ahead(bid, book.mpv)
        if price > ask:
            return 0
    return price if -book.asks.band <= price <= book.bids.band else 0


def report(entry: OrderEntry, price: int, shares: int, market: str = OFF_EXCHANGE) -> None:
    """A trade outside Core hours is volume, but no last sale."""
    sale = LastSale(price, shares, market, entry.book.status.session != CORE)
    entry.venue.report_sale(entry.symbol, sale)


def _protected(entry: OrderEntry, quotes: Quotes, inside: Inside, side: int) -> int:
    best = max(quotes.side(side).best(), entry.protected(side))
    return inside.best(side) if best == NONE else best
