"""The away markets' quotes as the book sees them."""

from exchange.book.book import Book
from exchange.commands import AwayQuote, Refused
from openbell.model.prices import format_price, tick
from openbell.model.terms import BUY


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
        book.away.quotes[quote.market] = quote
    else:
        book.away.quotes.pop(quote.market, None)
    refresh_quote(book, quote.market)


def refresh_quote(book: Book, market: str) -> None:
    """While a route is out, the size that it aims at counts as taken."""
    book.unsaved.away = True
    book.revision += 1
    quote = book.away.quotes.get(market)
    for side in (book.bids, book.asks):
        price = size = 0
        if quote is not None:
            price = quote.bid if side.sign == BUY else -quote.ask
            size = quote.bid_size if side.sign == BUY else quote.ask_size
        for route in book.away.routes.values():
            aimed_here = route.market == market and route.side != side.sign
            if aimed_here and price + route.side * route.price >= 0:
                size -= route.quantity
        side.set_away(market, price, size)
