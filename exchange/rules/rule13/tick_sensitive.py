"""Sell Plus and Buy Minus: Rule 13(f)(6)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.dependents import Reference
from exchange.book.order import Order
from exchange.book.order_type import Modifier
from exchange.book.side import Side
from exchange.book.signed import behind, floor
from openbell.model.reasons import Reason, reason
from openbell.model.terms import BUY, TICK_SENSITIVE

# fmt: off
SELLS_PLUS: Final = reason("rule13.sell-plus", "13(f)(6)(A)",
    "held to the lowest price that is a plus or zero plus tick")
BUYS_MINUS: Final = reason("rule13.buy-minus", "13(f)(6)(C)",
    "held to the highest price that is a minus or zero minus tick")
# fmt: on


def tick_price(book: Book, side: Side) -> int:
    """The most aggressive price that is a minus or zero minus tick to buy, and the reverse."""
    last = floor(side.sign * (book.sales.own_last or book.day.previous_close))
    return last if book.sales.tick == -side.sign else behind(last)


TICK: Final = Reference("tick", tick_price)


class TickSensitive(Modifier):
    def __init__(self) -> None:
        super().__init__(TICK_SENSITIVE)

    def bound(self, book: Book, order: Order) -> int:
        return tick_price(book, order.side)

    def bound_after(self, price: int) -> int:
        """Once it has bought a round lot, any higher price is a plus tick."""
        return floor(price)

    def why_bound(self, order: Order) -> Reason:
        return BUYS_MINUS if order.side.sign == BUY else SELLS_PLUS

    def follows(self, at_limit: bool) -> tuple[Reference, ...]:
        return (TICK,)
