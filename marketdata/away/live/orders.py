"""How the live market's traders send orders to the venues."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.signed import NONE
from marketdata.away.venue import Venue
from openbell.model.terms import FLOOR_BROKER, Owner, Terms

DEPTH: Final[Owner] = Owner("LVDP")
MIDPOINT: Final[Owner] = Owner("LVMP")
TAKER: Final[Owner] = Owner("LVTK")
AUCTION: Final[Owner] = Owner("LVAU")
BROKER: Final[Owner] = Owner("LVFB", FLOOR_BROKER)


class OrderEntry:
    """For one symbol."""

    def __init__(self, venue: Venue, symbol: str) -> None:
        self.venue = venue
        self.symbol = symbol
        self.book = venue.book(symbol)
        self.others = {book.rules.mic: book for book in venue.other_books(symbol)}
        self.books = [self.book, *self.others.values()]
        self.most_shares = min([book.rules.max_quantity for book in self.books])
        self.placed = 0

    def place(self, owner: Owner, terms: Terms, book: Book | None = None) -> Order:
        self.placed += 1
        return self.venue.place(self.symbol, f"{self.symbol}/{self.placed}", owner, terms, "", book)

    def protected(self, side: int) -> int:
        """The venues' best protected quote, signed."""
        best = NONE
        for book in self.books:
            if book.status.trading:
                best = max(best, book.side(side).bbo)
        return best

    def cancel(self, order: Order) -> None:
        if not order.ended:
            self.venue.cancel(order)
