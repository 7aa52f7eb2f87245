"""Sending shares to away markets. Each route is answered later, by a RouteReturn."""

from exchange.book.aggressor import Aggressor
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import send_away
from exchange.events import Routed
from exchange.market.away_quotes import add_route, refresh_quote
from exchange.state import Route
from openbell.model.reasons import Reason


def why_routed(book: Book, order: Order) -> Reason:
    reserve = order.replenishment
    return book.rules.reasons.routed if reserve is None else reserve.why_routed


def route(book: Book, aggressor: Aggressor, why: Reason) -> None:
    """Send what remains to the markets at the best away price, up to their size."""
    order = aggressor.order
    sign, contra = order.side.sign, order.side.contra
    best = contra.away
    for market in sorted(contra.away_sizes):
        price, size = contra.away_sizes[market]
        if price != best or not aggressor.remaining:
            continue
        shares = min(size, aggressor.remaining)
        route_id = book.ids.next_order()
        pbb, pbo = book.bids.quoted, book.asks.quoted
        book.events.append(
            Routed(order.id, book.now, why, pbb, pbo, route_id, market, sign, shares, abs(price))
        )
        send_away(book, order, shares)
        aggressor.remaining -= shares
        add_route(book, Route(route_id, order.id, market, sign, shares, abs(price)))
        refresh_quote(book, market)
