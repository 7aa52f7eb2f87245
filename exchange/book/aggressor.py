"""An order that is taking liquidity, and the discretionary interest that is offered to it."""

from exchange.book.book import Book
from exchange.book.order import Order
from openbell.model.reasons import Reason


class Aggressor:
    """One order's progress through the contra side. It lasts for one sweep."""

    def __init__(self, order: Order, shares: int, arriving: bool) -> None:
        self.order = order
        self.remaining = shares
        self.traded = 0  # here, in this sweep
        self.arriving = arriving
        self.found_bbo = order.side.contra.bbo  # Setter Priority applies at this price only.
        self.least_fill = 0
        for modifier in order.modifiers:
            self.least_fill = max(self.least_fill, modifier.least_fill(order, arriving))


class DiscretionaryInterest:
    """Orders that offer shares together at a price where they do not rest, signed for their side.

    For one aggressor the shares join the book as non-displayed slices, so that they go through the
    same allocation as everything else.
    """

    def __init__(self, price: int, category: int, cause: Reason) -> None:
        self.price = price
        self.category = category
        self.reason = cause
        self.orders: list[tuple[Order, int]] = []  # each with the most shares that it offers

    def shares(self) -> int:
        return sum([min(most, order.unrouted()) for order, most in self.orders])

    def why_traded(self, book: Book, aggressor: Order) -> Reason:
        return self.reason

    def withdrawn(self, book: Book) -> None:
        """The aggressor has had its turn, and what it left is off the book again."""
