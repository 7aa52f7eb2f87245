"""The Minimum Trade Size modifier: Rule 7.31(i)(3)."""

from typing import Final

from exchange.book.allocation import Allocation
from exchange.book.book import Book
from exchange.book.order import P_MINIMUM_SIZE, Order, Slice
from exchange.book.quantities import cancel
from exchange.matching.sweep import limit_here
from exchange.rules.common.conditional import MinimumTradeSize
from exchange.rules.pillar import SIZED
from exchange.rules.pillar.midpoint import locks_displayed
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
NO_MINIMUM: Final = reason("pillar.mts.missing", "",
    "a minimum for each contra order needs a minimum size", codes.BAD_MIN_SIZE)
OUT_OF_RANGE: Final = reason("pillar.mts.range", "7.31(i)(3)",
    "a minimum trade size is from a round lot to the order's size", codes.BAD_MIN_SIZE)
UNMET: Final = reason("pillar.mts.unmet", "7.31(i)(3)",
    "the interest within reach does not meet its minimum trade size", codes.IOC_REMAINDER)
TOO_FEW_LEFT: Final = reason("pillar.mts.too-few-left", "7.31(i)(3)",
    "fewer shares are left than the minimum trade size", codes.BAD_MIN_SIZE)
REDUCED_TOO_FAR: Final = reason("pillar.mts.reduced-too-far", "",
    "fewer shares would be left than the minimum trade size", codes.BAD_MIN_SIZE)
# fmt: on


class PillarMinimumSize(MinimumTradeSize):
    def __init__(self) -> None:
        super().__init__(SIZED)

    def check_terms(self, book: Book, order: Order) -> None:
        if not order.terms.min_size:
            raise Reject(NO_MINIMUM)

    def admit(self, book: Book, order: Order) -> None:
        if not book.lot <= order.terms.min_size <= order.leaves:
            raise Reject(OUT_OF_RANGE)

    def admit_reduction(self, order: Order, leaves: int) -> None:
        if leaves < order.terms.min_size:
            raise Reject(REDUCED_TOO_FAR)

    def least_fill(self, order: Order, arriving: bool) -> int:
        """Contra orders may add up to the minimum only on arrival, and unless it says otherwise."""
        return order.terms.min_size if not arriving or order.instructions & t.MIN_SIZE_EACH else 0

    def before_posting(self, book: Book, order: Order) -> None:
        limit = limit_here(order, order.type.marketable_limit(book, order))
        unmet = limit + order.side.contra.best >= 0  # It has left interest within its limit.
        if order.type.immediate:
            if unmet:
                cancel(book, order, UNMET)
        elif order.leaves < order.terms.min_size:
            cancel(book, order, TOO_FEW_LEFT)
        elif unmet and order.arriving:
            book.note(order, "no_trade", UNMET)

    def category(self, order: Order, usual: int) -> int:
        """Rule 7.37(b)(1) sets these orders apart only where there is parity."""
        return P_MINIMUM_SIZE if order.side.has_parity else usual

    def may_trade(self, book: Book, allocation: Allocation, part: Slice) -> bool:
        """It may not trade at or through a displayed contra order, or through any other."""
        aggressor = allocation.order
        if allocation.remaining < part.order.terms.min_size or locks_displayed(part, aggressor):
            return False
        own = sum([each.quantity for each in aggressor.slices() if each.price + part.price > 0])
        return aggressor.side.shares_from(1 - part.price) <= own

    def allocated(self, book: Book, order: Order) -> None:
        if order.leaves < order.terms.min_size:
            cancel(book, order, TOO_FEW_LEFT)
