"""An aggressor's way through the book and the away markets."""

from exchange.allocation import is_too_small, needs_size_from_each, take
from exchange.book import Book
from exchange.discretion import Loan
from exchange.execution import execute, may_trade
from exchange.foresight import would_trade
from exchange.order import P_DISPLAYED, Order
from exchange.routing import route
from exchange.rulebook import IF_IMPROVED, NEVER
from exchange.selftrade import is_own, prevent_by_time
from exchange.signed import NONE
from openbell.model.terms import (
    INSIDE_LIMIT,
    ISO,
    MIN_SIZE,
    NON_DISPLAY_REMOVE,
    SHORT,
    TICK_SENSITIVE,
    TRIGGER_VOLUME,
)


def sweep(book: Book, order: Order, shares: int, routes: bool, lends: bool) -> None:
    """Trade up to `shares` of the order: the book first at each price, then that price's routes.

    With `lends`, the order can trigger discretion on the other side.
    """
    kind = order.kind
    contra = order.side.contra
    reach = min(kind.pricing.reach(book, order), order.cap)
    if reach == NONE or kind.takes == NEVER:
        return
    loans: list[Loan] = []
    order.hand = shares
    if lends and (contra.discretionary.keys or contra.schedule):
        loans = book.rules.lend(book, order, reach)
    if loans or reach + contra.best >= 0 or reach + contra.away >= 0:
        if kind.pricing.trades_at_own_price:
            order.price = reach
        if _meets_its_minimum(book, order, reach, loans):
            _walk(book, order, reach, routes, loans)
    order.hand = 0


def local_cap(order: Order, reach: int) -> int:
    """No trade here passes an away quote, unless an ISO has swept it. An ALO needs improvement."""
    if order.kind.takes == IF_IMPROVED:
        reach -= 1
    if order.arriving and order.instructions & ISO:
        return reach
    return min(reach, -order.side.contra.away)


def _walk(book: Book, order: Order, reach: int, routes: bool, loans: list[Loan]) -> None:
    contra = order.side.contra
    pricing = order.kind.pricing
    bbo = contra.bbo
    while order.hand:
        cap = local_cap(order, reach)
        while loans and order.hand and loans[0].price + cap >= 0:
            loan = loans.pop(0)
            loan.put_on(book)
            take(book, order, -loan.price, bbo)
            loan.take_off(book)
        take(book, order, cap, bbo)
        if order.instructions & TICK_SENSITIVE:
            reach = min(reach, pricing.reach(book, order))
        if order.hand and routes and reach + contra.away >= 0:
            price = -contra.away
            route(book, order)
            if order.instructions & INSIDE_LIMIT:
                order.cap = price
                return
        elif (pricing.steps or order.instructions & SHORT) and pricing.reach(book, order) > reach:
            reach = pricing.reach(book, order)
            if pricing.trades_at_own_price:
                order.price = reach
        else:
            break
    if order.hand and order.kind.takes == IF_IMPROVED:
        _offer_to_removers(book, order, reach)


def is_triggered(order: Order, reach: int, loans: list[Loan]) -> bool:
    """Rule 13(d)(1)(C): whether the contra interest adds up to the order's triggering volume."""
    volume = order.side.contra.shares_from(-reach) + sum([loan.shares() for loan in loans])
    return bool(volume >= order.terms.trigger_volume)


def _meets_its_minimum(book: Book, order: Order, reach: int, loans: list[Loan]) -> bool:
    instructions = order.instructions
    if instructions & TRIGGER_VOLUME:
        return is_triggered(order, reach, loans)
    # An order that routes has been judged on its minimum before it was accepted.
    if not instructions & MIN_SIZE or needs_size_from_each(order) or order.kind.routes:
        return True
    return bool(would_trade(book, order, local_cap(order, reach), loans) >= order.terms.min_size)


def _offer_to_removers(book: Book, order: Order, reach: int) -> None:
    """A hidden order marked Non-Display Remove takes an ALO that locks its working price."""
    level = order.side.contra.levels.get(-reach)
    if level is None or local_cap(order, reach + 1) < reach:
        return
    if any(queue.category == P_DISPLAYED for queue in level.queues):
        return
    why = "Rule 7.31(d)(2)(B): a Non-Display Remove order took the ALO that locked it"
    for part in level.slices():
        removes = part.order.instructions & NON_DISPLAY_REMOVE and part.quantity
        if order.hand and removes and may_trade(book, order, part):
            if is_too_small(order, min(order.hand, part.quantity)):
                return
            if is_own(order, part.order):
                prevent_by_time(book, order, part)
            else:
                execute(book, order, part, min(order.hand, part.quantity), why, True)
