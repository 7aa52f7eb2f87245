"""Orders that trade only against enough contra interest."""

from exchange.book.aggressor import DiscretionaryInterest
from exchange.book.allocation import Allocation
from exchange.book.book import Book
from exchange.book.order import Order, in_time_order
from exchange.book.order_type import Modifier
from exchange.matching.work import work


class Conditional(Modifier):
    """While it rests, it is tried again whenever it locks or crosses the contra side."""

    def register(self, book: Book, order: Order) -> None:
        order.side.add_conditional(order)

    def deregister(self, book: Book, order: Order) -> None:
        order.side.conditional.discard(order.limit, order)


class MinimumTradeSize(Conditional):
    def accepts(
        self, book: Book, allocation: Allocation, limit: int, offers: list[DiscretionaryInterest]
    ) -> bool:
        """An order that routes has been judged on its minimum before it was accepted."""
        order = allocation.order
        if allocation.aggressor.least_fill or order.type.routes:
            return True
        return allocation.traded >= order.terms.min_size


def has_conditional_orders(book: Book) -> bool:
    return bool(book.bids.conditional.keys or book.asks.conditional.keys)


def retry_conditional_orders(book: Book) -> bool:
    """Each side by rank, until one changes the book. Returns whether one did."""
    if book.bids.best + book.asks.best < 0:
        return False
    revision = book.revision
    orders = book.bids.conditional.at_least(-book.asks.best)
    orders = in_time_order(orders + book.asks.conditional.at_least(-book.bids.best))
    first = orders[0].side if orders else None
    for order in sorted(orders, key=lambda each: (each.side is not first, -each.price)):
        if order.is_working() and order.price + order.side.contra.best >= 0:
            work(book, order, order.leaves, may_route=False, triggers_discretion=False)
            if book.revision != revision:
                return True
    return False
