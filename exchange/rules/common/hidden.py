"""Two ways in which every rulebook prices a non-displayed order: at its limit, or the midpoint."""

from exchange.book.book import Book
from exchange.book.bounds import bound, display_bound
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement, waiting
from exchange.book.references import AWAY_QUOTE, MIDPOINT
from exchange.book.signed import NONE
from openbell.model.reasons import Reason


class NonDisplayed(OrderType):
    """It works at its limit, but never through the contra PBBO."""

    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        super().__init__(type_id, name, accepted, needs, allows)
        self.displayed = self.keeps_display_price = False
        self.follows = (AWAY_QUOTE,)

    def placement(self, book: Book, order: Order) -> Placement:
        """It has taken this market's own quote if that was within its limit."""
        return self.hidden_at(book, order, min(bound(book, order), -order.side.contra.away))


class Midpoint(OrderType):
    """It works at the midpoint of the PBBO, while there is one and it is within its limit."""

    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        super().__init__(type_id, name, accepted, needs, allows)
        self.displayed = self.keeps_display_price = False
        self.auctions = 0
        self.limit_moves = True
        self.follows = (MIDPOINT,)

    def marketable_limit(self, book: Book, order: Order) -> int:
        # A midpoint is above the bid, so the short sale test never binds.
        price = order.side.sign * book.midpoint()
        return price if price and price <= display_bound(book, order) else NONE

    def placement(self, book: Book, order: Order) -> Placement:
        price = self.marketable_limit(book, order)
        if price == NONE:
            return waiting(self.why_waiting)
        return Placement(price, NONE, self.why_priced)

    def repricing_time(self, order: Order) -> int:
        """One that has been waiting for a midpoint has no working time, so all go by arrival."""
        return order.time
