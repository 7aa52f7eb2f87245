"""The modifiers that need only a few lines each."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import is_restricted, permitted_price
from exchange.book.order import P_DISPLAYED, P_YIELDING, P_YIELDING_HIDDEN, Order
from exchange.book.order_type import Modifier
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

NOT_REPRICED: Final = reason("not-repriced", "7.31(e)(2)",
    "cancelled as instructed, rather than priced off its limit", codes.NOT_REPRICED)  # fmt: skip
NON_ROUTABLE_NOT_REPRICED: Final = reason("not-repriced.non-routable", "7.31(e)(1)",
    "cancelled as instructed, rather than displayed off its limit", codes.NOT_REPRICED)  # fmt: skip


class IntermarketSweep(Modifier):
    """Its sender has swept the away quotes, so on arrival it may trade through or lock them."""

    def __init__(self) -> None:
        super().__init__(t.ISO)

    def attach(self, order: Order) -> None:
        order.intermarket_sweep = True


class Yielding(Modifier):
    """Rule 7.31(i)(5), and a g-Quote in 2015: it ranks behind all other interest at its price."""

    def __init__(self) -> None:
        super().__init__(t.YIELDING)

    def category(self, order: Order, usual: int) -> int:
        return P_YIELDING if usual == P_DISPLAYED else P_YIELDING_HIDDEN


class CancelRatherThanReprice(Modifier):
    """One instruction covers the price bands alone, and the other every cause."""

    def __init__(self) -> None:
        super().__init__(t.CANCEL_AT_BAND | t.CANCEL_IF_REPRICED)

    def cancels_off_limit(self, book: Book, order: Order, needs_price: bool) -> Reason | None:
        reasons = book.rules.market_reasons
        if order.limit > order.side.band:
            return reasons.cancelled_at_band
        if not needs_price or not order.instructions & t.CANCEL_IF_REPRICED:
            return None
        if is_restricted(book, order) and order.limit > permitted_price(order.side):
            return reasons.cancelled_at_permitted_price
        return NOT_REPRICED if order.instructions & t.ALO else NON_ROUTABLE_NOT_REPRICED
