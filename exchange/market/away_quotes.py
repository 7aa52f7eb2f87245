"""The away markets' quotes as the book sees them."""

from exchange.book.book import Book
from exchange.commands import AwayQuote, Refused, RouteSeen
from exchange.state import Route
from openbell.model.prices import format_price, tick
from openbell.model.terms import BUY


def check_quote(quote: AwayQuote, mpv: int) -> None:
    _check_side(quote.bid, quote.bid_size, mpv)
    _check_side(quote.ask, quote.ask_size, mpv)


def _check_side(price: int, size: int, mpv: int) -> None:
    if size < 0 or price < 0 or (size and not price):
        raise Refused("a side of a quote needs a price and a size above zero, or neither")
    if price % tick(price, mpv):
        raise Refused(f"the quote {format_price(price)} is not a whole number of ticks")


def set_quote(book: Book, quote: AwayQuote) -> None:
    if quote.bid_size or quote.ask_size:
        book.away.quotes[quote.market] = quote
    else:
        book.away.quotes.pop(quote.market, None)
    refresh_quote(book, quote.market)


def add_route(book: Book, route: Route) -> None:
    book.away.routes[route.route_id] = route
    _count(book, route, route.quantity)


def remove_route(book: Book, route: Route) -> None:
    del book.away.routes[route.route_id]
    _count(book, route, -route.quantity)


def see_route(book: Book, seen: RouteSeen) -> None:
    route = book.away.routes[seen.route_id]
    _count(book, route, -route.quantity)
    route.seen = True
    set_quote(book, seen.quote)


def _count(book: Book, route: Route, change: int) -> None:
    book.unsaved.add_route(route.route_id)
    if route.seen:
        return
    routed, price = book.away.routed.setdefault(route.market, {}), route.side * route.price
    shares = routed.pop(price, 0) + change
    if shares:
        routed[price] = shares
    elif not routed:
        del book.away.routed[route.market]


def refresh_quote(book: Book, market: str) -> None:
    """While a route is out, the size that it aims at counts as taken."""
    book.unsaved.away = True
    book.revision += 1
    quote, routed = book.away.quotes.get(market), book.away.routed.get(market)
    for side in (book.bids, book.asks):
        price = size = 0
        if quote is not None:
            price = quote.bid if side.sign == BUY else -quote.ask
            size = quote.bid_size if side.sign == BUY else quote.ask_size
        if routed is not None:
            for limit, shares in routed.items():
                if limit * side.sign < 0 <= price + limit:
                    size -= shares
        side.set_away(market, price, size)
