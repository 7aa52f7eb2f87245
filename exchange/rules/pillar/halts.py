"""What a halt does to orders: Rule 7.18."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order, by_limit
from exchange.book.quantities import cancel, hold
from exchange.day import HaltedChild, HaltedReserveOrder
from openbell.model import codes
from openbell.model.reasons import Reject, reason

# fmt: off
CANCELS_HIDDEN: Final = reason("pillar.halt.cancels-hidden", "7.18",
    "a halt cancels non-displayed orders", codes.HALTED)
BACK_AT_LIMIT: Final = reason("pillar.halt.back-at-limit", "7.18",
    "waits off the book, back at its limit and with a new working time", predicate=True)
CANCELS_MARKET: Final = reason("pillar.halt.cancels-market", "7.18(b)",
    "a halt cancels Market Orders", codes.HALTED)
NOT_ADMITTED: Final = reason("pillar.halt.not-admitted", "7.18(c)",
    "a halt admits no IOC or non-displayed order", codes.HALTED)
# fmt: on


def admit_in_halt(order: Order) -> None:
    if order.type.immediate or (not order.type.displayed and order.has_limit()):
        raise Reject(NOT_ADMITTED)


def halt_orders(book: Book) -> None:
    for order in book.by_time():
        if not order.has_limit():
            if not book.status.listed:
                cancel(book, order, CANCELS_MARKET)
        elif not order.type.displayed:
            cancel(book, order, CANCELS_HIDDEN)
    # Reserve Orders return with the children that they have now, or had at an earlier halt.
    waiting = {order.time for order in book.orders.values() if order.waiting}
    kept = [each for each in book.day.halted_reserve_orders if each.children[0].time in waiting]
    shown = [order for order in book.by_time() if order.children and not order.type.pegged]
    for order in sorted(shown, key=by_limit):
        if order.children[0].price < order.type.marketable_limit(book, order):
            hold(book, order)
            order.time = book.next_time()
            book.note(order, "waiting", BACK_AT_LIMIT)
        elif order.replenishment is not None:
            children = [HaltedChild(it.quantity, it.time, it.feed_id) for it in order.children]
            time = order.working_time() if order.hidden is None else order.hidden.time
            kept.append(HaltedReserveOrder(tuple(children), time))
    book.day.halted_reserve_orders = tuple(kept)
