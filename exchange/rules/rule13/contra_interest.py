"""How much resting interest could trade with an order, as Rules 70.25 and 1000(d) measure it."""

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Allocation, may_trade
from exchange.book.book import Book
from exchange.book.signed import NONE
from exchange.rules.common.self_trade import is_own
from openbell.model.terms import ANY_STP


def eligible_at(book: Book, aggressor: Aggressor, price: int) -> tuple[int, int]:
    """The shares at one price, and those of them that are displayed."""
    order, side = aggressor.order, aggressor.order.side.contra
    level = side.levels.get(price)
    if level is None:
        return 0, 0
    resting, shown = level.shares(), side.shown.get(price, 0)
    if order.instructions & ANY_STP or side.conditional.keys or not aggressor.arriving:
        nothing_yet = Allocation(book, aggressor)
        for part in level.slices():
            if is_own(order, part.order) or not may_trade(book, nothing_yet, part):
                resting -= part.quantity
                shown -= 0 if part.display == NONE else part.quantity
    return resting, shown


def eligible_within(book: Book, aggressor: Aggressor, limit: int, enough: int) -> int:
    """The shares up to `limit`. It stops at the price where there are `enough`."""
    contra = aggressor.order.side.contra
    shares, price = 0, contra.best
    while shares < enough and price + limit >= 0:
        shares += eligible_at(book, aggressor, price)[0]
        price = contra.below(price)
    return shares
