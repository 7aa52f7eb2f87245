"""The one path for shares that arrive, return or are repriced: trade, route, post or cancel."""

from collections.abc import Iterator
from contextlib import contextmanager

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import cancel
from exchange.book.signed import NONE, UNLIMITED
from exchange.matching.post import displayed_category, post
from exchange.matching.sweep import sweep
from openbell.model.reasons import Reject


def arrive(book: Book, order: Order) -> None:
    order.waiting = False
    order.arriving = True
    order.filled_before = order.filled
    if order.intermarket_sweep:
        order.swept = order.side.contra.away
    work(book, order, order.unplaced(), may_route=True)
    order.arriving = False


def work(
    book: Book, order: Order, shares: int, may_route: bool, triggers_discretion: bool = True
) -> None:
    """Let `shares` of the order trade, then post all that is left of it.

    A Reserve Order replenishes only when it `may_route`: Rule 7.31(d)(1)(D).
    """
    order_type = order.type
    sweep(book, order, shares, may_route and order_type.routes, triggers_discretion)
    if order.cap != UNLIMITED and order.is_working():
        book.rules.procedures.stopped_at_cap(book, order)
    for modifier in order.modifiers:
        if order.is_working():
            modifier.before_posting(book, order)
    if not order.is_working():
        return
    if order_type.immediate:
        cancel(book, order, order_type.why_unfilled)
    else:
        post(book, order, order_type.placement(book, order), replenishes=may_route)


def start(book: Book, order: Order) -> None:
    """An order that has been waiting starts to work, and is checked as an arrival is."""
    try:
        book.rules.procedures.admit_to_trading(book, order)
    except Reject as reject:
        cancel(book, order, reject.reason)
    else:
        restart(book, order, order.type.arrives_again)


def restart(book: Book, order: Order, as_arrival: bool) -> None:
    """Put a waiting order to work. An ISO swept only the quotes of its own moment."""
    release(order)
    order.swept = NONE
    if as_arrival and not order.intermarket_sweep:
        arrive(book, order)
    else:
        work(book, order, order.unplaced(), may_route=True)


def release(order: Order) -> None:
    """The order waits no longer, and has yet to be given a price."""
    order.waiting = False
    order.price = NONE


@contextmanager
def as_arrival(order: Order) -> Iterator[None]:
    """For a rulebook that returns an order to the book in steps of its own."""
    order.arriving = True
    order.filled_before = order.filled
    yield
    order.arriving = False


def in_rank_order(book: Book, oldest_first: list[Order]) -> list[Order]:
    """For a return to the book: the side with the oldest order first, and each by its rank."""
    sides: dict[int, dict[int, list[Order]]] = {}
    for order in oldest_first:
        levels = sides.setdefault(order.side.sign, {})
        levels.setdefault(order.type.marketable_limit(book, order), []).append(order)
    ranked: list[Order] = []
    for levels in sides.values():
        for price in sorted(levels, reverse=True):
            ranked += sorted(levels[price], key=displayed_category)
    return ranked
