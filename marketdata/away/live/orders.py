"""How the live market's traders send orders to this venue."""

from typing import Final

from exchange.book.order import Order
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
        self.most_shares = self.book.rules.max_quantity
        self.placed = 0

    def place(self, owner: Owner, terms: Terms) -> Order:
        self.placed += 1
        return self.venue.place(self.symbol, f"{self.symbol}/{self.placed}", owner, terms)

    def cancel(self, order: Order) -> None:
        if not order.ended:
            self.venue.cancel(order)
