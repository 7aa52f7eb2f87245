"""The one pipeline for shares that arrive, return or are repriced: trade, route, rest or cancel."""

from exchange.book import Book
from exchange.execution import BELOW_MINIMUM
from exchange.ledger import cancel
from exchange.order import Order
from exchange.references import bound
from exchange.resting import place
from exchange.signed import UNLIMITED
from exchange.sweep import local_cap, sweep
from openbell.model import codes
from openbell.model.terms import INSIDE_LIMIT, MIN_SIZE


def arrive(book: Book, order: Order) -> None:
    order.parked = False
    order.arriving = True
    work(book, order, order.free, True, True)
    order.arriving = False


def work(book: Book, order: Order, shares: int, may_route: bool, lends: bool) -> None:
    """Let `shares` of the order trade, then place all that is left of it."""
    kind = order.kind
    sweep(book, order, shares, may_route and kind.routes, lends)
    if not order.is_working():
        return
    if order.cap != UNLIMITED and not order.instructions & INSIDE_LIMIT:
        if _is_collared(book, order):
            why = "Rule 1000(c): the rest is priced beyond the trading collar"
            cancel(book, order, why, codes.COLLAR)
            return
        if order.limit != UNLIMITED and not order.routed:  # Returned shares keep the collar.
            order.cap = UNLIMITED
    if kind.immediate:
        why = book.says.minimum_unmet if _lacks_size(book, order) else kind.immediate
        cancel(book, order, why, codes.IOC_REMAINDER)
    elif order.instructions & MIN_SIZE and order.leaves < order.terms.min_size:
        cancel(book, order, BELOW_MINIMUM, codes.BAD_MIN_SIZE)
    else:
        if order.instructions & MIN_SIZE and order.arriving and _lacks_size(book, order):
            book.note(order, "no_trade", book.says.minimum_unmet)
        place(book, order, kind.pricing.place(book, order), may_route)


def _lacks_size(book: Book, order: Order) -> bool:
    """Whether an order with a minimum trade size has left contra interest within its reach."""
    if not order.instructions & MIN_SIZE or not book.says.minimum_unmet:
        return False
    return local_cap(order, order.kind.pricing.reach(book, order)) + order.side.contra.best >= 0


def _is_collared(book: Book, order: Order) -> bool:
    contra = order.side.contra
    allowed = bound(book, order)
    if not order.free or allowed <= order.cap:
        return False
    # A Market Order that has simply run out of contra interest ends for its own reason.
    return order.limit != UNLIMITED or (
        not order.routed and order.cap < -max(contra.best, contra.away) <= allowed
    )
