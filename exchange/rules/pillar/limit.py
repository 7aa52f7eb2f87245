"""The Limit Order, Rule 7.31(a)(2), and the Inside Limit Order, Rule 7.31(a)(3)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement
from exchange.book.rulebook import Restriction
from exchange.book.signed import UNLIMITED, collar_percent, through
from exchange.rules.common.terms import contra_nbbo
from exchange.rules.pillar import COMMON
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import reason

# fmt: off
ACCEPTED: Final = reason("pillar.limit", "7.31(a)(2)", "a Limit Order")
TOO_FAR_THROUGH: Final = reason("pillar.limit.too-far-through", "7.31(a)(2)(B)",
    "the limit is too far through the contra NBBO", codes.TOO_FAR_THROUGH)
INSIDE_ACCEPTED: Final = reason("pillar.inside-limit", "7.31(a)(3)",
    "an Inside Limit Order, which routes to one price at a time")
AT_ROUTED_PRICE: Final = reason("pillar.inside-limit.at-routed-price", "7.31(a)(3)",
    "stays at the price it routed to until those shares are back")
NO_GTC: Final = Restriction(0, t.GTC, "pillar.no-gtc", "7.31(b)(1)",
    "an order is good for a day at most")
# fmt: on


class Limit(OrderType):
    def __init__(self, also_allows: int = 0) -> None:
        allows = COMMON | t.ROUTE | t.RESERVE | t.CANCEL_IF_REPRICED | also_allows
        super().__init__("limit-order", "Limit Order", ACCEPTED, 0, allows)
        self.routes = True


def is_too_far_through(order: Order) -> bool:
    """Rule 7.31(a)(2)(B): Limit Order Price Protection, for every order that has a limit."""
    quote = contra_nbbo(order)
    if order.limit + quote <= 0 or not order.has_limit():
        return False
    return order.limit >= through(-quote, collar_percent(quote), order.side.mpv)


class InsideLimit(OrderType):
    """It looks at the next price only once all its routes to the last one are back."""

    def __init__(self) -> None:
        super().__init__(
            "inside-limit-order", "Inside Limit Order", INSIDE_ACCEPTED, t.INSIDE_LIMIT,
            COMMON | t.ROUTE | t.RESERVE,
        )  # fmt: skip
        self.routes = True

    def routed(self, order: Order, price: int) -> bool:
        order.cap = price
        return True

    def returned(self, order: Order) -> bool:
        if not order.routed:
            order.cap = UNLIMITED
        return not order.routed

    def placement(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        if order.cap < price:
            return Placement(order.cap, order.cap, AT_ROUTED_PRICE)
        return self.displayed_at(book, order, price)
