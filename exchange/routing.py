"""The away markets' quotes as the book sees them, and the routes that are out to them."""

from exchange.book import Book
from exchange.commands import AwayQuote, Refused
from exchange.events import Routed
from exchange.ledger import draw
from exchange.order import Order
from exchange.saving import Route
from exchange.signed import NONE
from openbell.model.prices import format_price, tick
from openbell.model.terms import BUY, RESERVE


def check_quote(quote: AwayQuote) -> None:
    _check_side(quote.bid, quote.bid_size)
    _check_side(quote.ask, quote.ask_size)


def _check_side(price: int, size: int) -> None:
    if size < 0 or price < 0 or (size and not price):
        raise Refused("a side of a quote needs a price and a size above zero, or neither")
    if price % tick(price):
        raise Refused(f"the quote {format_price(price)} is not a whole number of ticks")


def set_quote(book: Book, quote: AwayQuote) -> None:
    if quote.bid_size or quote.ask_size:
        book.quotes[quote.market] = quote
    else:
        book.quotes.pop(quote.market, None)
    refresh(book, quote.market)


def refresh(book: Book, market: str) -> None:
    """While a route is out, the size that it aims at counts as taken."""
    book.quotes_touched = True
    book.revision += 1
    quote = book.quotes.get(market)
    for side in (book.bids, book.asks):
        price = 0
        size = 0
        if quote is not None:
            price = quote.bid if side.sign == BUY else -quote.ask
            size = quote.bid_size if side.sign == BUY else quote.ask_size
        for route in book.routes.values():
            aimed_here = route.market == market and route.side != side.sign
            if aimed_here and price + route.side * route.price >= 0:
                size -= route.quantity
        if price and size > 0:
            side.away_sizes[market] = (price, size)
        else:
            side.away_sizes.pop(market, None)
        side.away = NONE
        for at, _ in side.away_sizes.values():
            side.away = max(side.away, at)
        side.requote()
        if side.depth_followers is not None:
            side.depth_followers.disturb(NONE)


def route(book: Book, order: Order, why: str = "") -> None:
    """Send what the order has in hand to the markets at the best away price, up to their size."""
    contra = order.side.contra
    best = contra.away
    if not why:
        why = book.says.reserve_routed if order.instructions & RESERVE else book.says.routed
    for market in sorted(contra.away_sizes):
        price, size = contra.away_sizes[market]
        if price != best or not order.hand:
            continue
        shares = min(size, order.hand)
        route_id = book.ids.next_order()
        sign = order.side.sign
        pbb = book.bids.quoted
        pbo = book.asks.quoted
        book.events.append(
            Routed(order.id, book.now, why, pbb, pbo, route_id, market, sign, shares, abs(price))
        )
        draw(book, order, shares)
        order.hand -= shares
        order.routed += shares
        book.touch(order)
        book.routes[route_id] = Route(route_id, order.id, market, sign, shares, abs(price))
        refresh(book, market)
