"""What an order would trade here on arrival, worked out without changing anything."""

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Trade
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.signed import NONE
from exchange.matching.allocate import plan
from exchange.matching.entry import admit, may_work
from exchange.matching.sweep import limit_here


def preview(book: Book, order: Order) -> list[Trade]:
    """For an IOC ISO with no other instruction, whose whole sweep is one plan. Raises Reject.

    It leaves out what those trades go on to set off, such as stops.
    """
    admit(book, order)
    if not may_work(book, order):
        return []
    order.arriving = True
    order.swept = order.side.contra.away
    limit = min(order.type.marketable_limit(book, order), order.cap)
    if limit == NONE:
        return []
    aggressor, procedures = Aggressor(order, order.leaves, True), book.rules.procedures
    has_discretion = procedures.has_discretion(book, order.side.contra)
    offers = procedures.offer_discretion(book, aggressor, limit) if has_discretion else []
    steps = plan(book, aggressor, limit_here(order, limit), offers).steps
    return [step for step in steps if isinstance(step, Trade)]
