"""Every change to an order's quantities: fills, reductions, cancels and the order's end."""

from msgspec.structs import replace

from exchange.book import Book
from exchange.events import Cancelled, ChangeRefused, Expired, Filled, Restated
from exchange.order import Order, Slice
from exchange.references import follow
from exchange.saving import Ending
from exchange.signed import UNLIMITED
from openbell.model import codes
from openbell.model.terms import (
    ANY_D_ORDER,
    CCS,
    DISCRETION,
    MIN_SIZE,
    RESERVE,
    STOP,
    TRIGGER_VOLUME,
)

INDEXED = ANY_D_ORDER | DISCRETION | MIN_SIZE | TRIGGER_VOLUME | STOP | CCS


def register(book: Book, order: Order) -> None:
    """Take an order onto the book's records, before it works or waits."""
    book.orders[order.id] = order
    book.touch(order)
    instructions = order.instructions
    if not instructions & INDEXED:
        return
    side = order.side
    if instructions & (ANY_D_ORDER | DISCRETION):
        side.discretionary.add(order.limit + order.terms.discretion, order)
        book.had_midpoint = book.midpoint() != 0
    if instructions & (MIN_SIZE | TRIGGER_VOLUME):
        side.conditional.add(order.limit, order)
    if instructions & STOP:
        side.stops.add(-side.sign * order.terms.stop, order)
    if instructions & CCS:
        side.schedule[order.id] = order


def deregister(book: Book, order: Order) -> None:
    order.done = True
    order.hand = 0
    del book.orders[order.id]
    book.touch(order)
    follow(book, order, 0)
    if order.instructions & INDEXED:
        side = order.side
        side.discretionary.discard(order.limit + order.terms.discretion, order)
        side.conditional.discard(order.limit, order)
        side.stops.discard(-side.sign * order.terms.stop, order)
        side.schedule.pop(order.id, None)


def lift(book: Book, order: Order) -> None:
    """Take the order's shares off the book. They stay the order's."""
    if order.loan is not None:
        book.resize(order.loan, -order.loan.quantity)
    order.free += order.displayed()
    while order.children:
        child = order.children[-1]
        book.resize(child, -child.quantity)
    if order.reserve is not None:
        order.free += order.reserve.quantity
        book.resize(order.reserve, -order.reserve.quantity)


def park(book: Book, order: Order) -> None:
    """Have the order wait off the book, with its working time."""
    order.time = order.working_time()
    order.parked = True
    order.cap = UNLIMITED
    lift(book, order)
    follow(book, order, 0)
    book.touch(order)


def draw(book: Book, order: Order, shares: int) -> None:
    """Rule 7.31(d)(1)(E): shares come from the reserve first, then from the latest child."""
    taken = min(shares, order.free)
    order.free -= taken
    shares -= taken
    while shares:
        part = order.children[-1] if order.reserve is None else order.reserve
        taken = min(shares, part.quantity)
        book.resize(part, -taken)
        shares -= taken
    _trim_loan(book, order)
    if order.instructions & RESERVE and not order.arriving:
        book.depleted.append(order)


def _trim_loan(book: Book, order: Order) -> None:
    """Shares on offer at a discretionary price are the same shares that rest."""
    if order.loan is not None:
        excess = order.loan.quantity - order.displayed() - order.undisplayed()
        if excess > 0:
            book.resize(order.loan, -excess)


def draw_slice(book: Book, part: Slice, shares: int) -> None:
    order = part.order
    on_loan = part is order.loan
    book.resize(part, -shares)
    if on_loan:
        order.discretion_left = max(0, order.discretion_left - shares)
        draw(book, order, shares)
        return
    _trim_loan(book, order)
    if order.instructions & RESERVE:
        book.depleted.append(order)


def fill(book: Book, order: Order, report: Filled) -> None:
    """Book a fill of shares that have already been drawn from the order."""
    shares: int = report.quantity
    order.leaves -= shares
    order.filled += shares
    book.events.append(report)
    book.touch(order)
    if not order.leaves:
        deregister(book, order)
        if order.ending is not None and order.ending.ref:
            why = "too late to cancel: the routed shares were filled"
            refuse(book, order, order.ending.ref, False, why, codes.CANCEL_TOO_LATE)
        drop_replace(book, order)


def cancel(
    book: Book, order: Order, why: str, code: int, ref: str = "", prevented: int = 0, at: int = 0
) -> None:
    """End the order: what is here now, and the whole once its routed shares are back."""
    lift(book, order)
    order.hand = 0
    if order.routed:
        if order.ending is None or ref:
            order.ending = Ending(why, code, ref)
            book.note(order, "pending_cancel", "waiting for the routed shares", order.routed)
        follow(book, order, 0)
        book.touch(order)
    else:
        pbb = book.bids.quoted
        pbo = book.asks.quoted
        left = order.leaves
        if code == codes.DAY_ENDED:
            book.events.append(Expired(order.id, book.now, why, pbb, pbo, left))
        else:
            book.events.append(
                Cancelled(order.id, book.now, why, pbb, pbo, code, left, ref, prevented, at)
            )
        order.leaves = 0
        order.free = 0
        deregister(book, order)
    drop_replace(book, order)


def decrement(book: Book, order: Order, part: Slice | None, shares: int, at: int, why: str) -> None:
    """Cancel some of the order's shares, those of `part` if one is given, to prevent a trade."""
    if shares == order.leaves:
        cancel(book, order, why, codes.SELF_TRADE, "", shares, at)
        return
    if part is None:
        draw(book, order, shares)
    else:
        draw_slice(book, part, shares)
    order.hand = max(0, order.hand - shares)
    order.leaves -= shares
    order.terms = replace(order.terms, quantity=order.terms.quantity - shares)
    restate(book, order, why, shares, at)


def restate(book: Book, order: Order, why: str, prevented: int = 0, at: int = 0) -> None:
    book.touch(order)
    pbb = book.bids.quoted
    pbo = book.asks.quoted
    book.events.append(
        Restated(order.id, book.now, why, pbb, pbo, order.terms, order.leaves, prevented, at)
    )


def refuse(book: Book, order: Order, ref: str, is_replace: bool, why: str, code: int) -> None:
    pbb = book.bids.quoted
    pbo = book.asks.quoted
    book.events.append(ChangeRefused(order.id, book.now, why, pbb, pbo, code, ref, is_replace))


def drop_replace(book: Book, order: Order) -> None:
    """A replace that waited for routed shares has been overtaken by the order's end."""
    if order.replacing is not None:
        why = "too late to replace: the order ended while its shares were routed"
        refuse(book, order, order.replacing.ref, True, why, codes.REPLACE_TOO_LATE)
        order.replacing = None
