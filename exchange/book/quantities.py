"""Every change to an order's leaves, filled and routed shares, and the order's start and end."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order, Slice
from exchange.book.references import follow
from exchange.book.signed import UNLIMITED
from exchange.events import Cancelled, CancelRejected, Expired, Filled, Restated
from exchange.state import PendingCancel
from openbell.model import codes
from openbell.model.reasons import Reason, reason
from openbell.model.terms import Terms
from openbell.model.values import replace

# fmt: off
AWAITS_ROUTES: Final = reason("awaits-routes", "", "waiting for the routed shares")
FILLED_AWAY_FIRST: Final = reason("cancel.filled-away-first", "",
    "too late to cancel: the routed shares were filled", codes.CANCEL_TOO_LATE)
ENDED_FIRST: Final = reason("replace.ended-first", "",
    "too late to replace: the order ended while its shares were routed", codes.REPLACE_TOO_LATE)
# fmt: on


def register(book: Book, order: Order) -> None:
    """Take an order onto the book's records, before it works or waits."""
    order.ended = False
    book.orders[order.id] = order
    book.touch(order)
    order.type.register(book, order)
    for modifier in order.modifiers:
        modifier.register(book, order)


def deregister(book: Book, order: Order) -> None:
    assert not order.children and order.hidden is None, "it still rests"
    order.ended = True
    del book.orders[order.id]
    book.touch(order)
    follow(book, order, ())
    order.type.deregister(book, order)
    for modifier in order.modifiers:
        modifier.deregister(book, order)


def placed(book: Book, order: Order) -> None:
    for modifier in order.modifiers:
        modifier.placed(book, order)


def set_quantities(order: Order, leaves: int, filled: int, routed: int = 0) -> None:
    """For an order that is not on the book's records."""
    order.leaves = leaves
    order.filled = filled
    order.routed = routed


def pull(book: Book, order: Order) -> None:
    """Take the order's shares off the book. They stay the order's."""
    if order.discretionary is not None:
        book.resize(order.discretionary, -order.discretionary.quantity)
    while order.children:
        child = order.children[-1]
        book.resize(child, -child.quantity)
    if order.hidden is not None:
        book.resize(order.hidden, -order.hidden.quantity)


def hold(book: Book, order: Order) -> None:
    """Have the order wait off the book, with its working time."""
    order.time = order.working_time()
    order.waiting = True
    order.cap = UNLIMITED
    pull(book, order)
    follow(book, order, ())
    placed(book, order)
    book.touch(order)


def reduce(book: Book, order: Order, shares: int, part: Slice | None = None) -> None:
    """The order has fewer shares open: those of `part`, if one is given."""
    if part is not None:
        if part is order.discretionary:
            order.discretionary_shares = max(0, order.discretionary_shares - shares)
        book.resize(part, -shares)
    _unplace(book, order, shares)
    order.leaves -= shares
    _lost_shares(book, order)


def send_away(book: Book, order: Order, shares: int) -> None:
    _unplace(book, order, shares)
    order.routed += shares
    _lost_shares(book, order)


def take_back(book: Book, order: Order, shares: int) -> None:
    """Routed shares are the order's to place again, or about to be booked as filled."""
    assert shares <= order.routed
    order.routed -= shares
    book.touch(order)


def fill_away(book: Book, order: Order, shares: int) -> None:
    take_back(book, order, shares)
    order.leaves -= shares


def report_fill(book: Book, order: Order, fill: Filled) -> None:
    """Count as filled the shares that the order has just lost."""
    assert fill.leaves == order.leaves >= 0
    order.filled += fill.quantity
    book.events.append(fill)
    if not order.leaves:
        deregister(book, order)
        pending = order.pending_cancel
        if pending is not None and pending.cl_ord_id:
            reject_change(book, order, pending.cl_ord_id, False, FILLED_AWAY_FIRST)
        _drop_pending_replace(book, order)


def end(book: Book, order: Order) -> None:
    pull(book, order)
    order.leaves = 0
    deregister(book, order)


def cancel(
    book: Book, order: Order, cause: Reason, cl_ord_id: str = "", prevented: int = 0, at: int = 0
) -> None:
    """End the order: what is here now, and the whole once its routed shares are back."""
    pull(book, order)
    if order.routed:
        if order.pending_cancel is None or cl_ord_id:
            order.pending_cancel = PendingCancel(cause, cl_ord_id)
            book.note(order, "pending_cancel", AWAITS_ROUTES, order.routed)
        follow(book, order, ())
        placed(book, order)
        book.touch(order)
    else:
        now, pbb, pbo, left = book.now, book.bids.quoted, book.asks.quoted, order.leaves
        if cause.code == codes.DAY_ENDED:
            book.events.append(Expired(order.id, now, cause, pbb, pbo, left))
        else:
            book.events.append(
                Cancelled(order.id, now, cause, pbb, pbo, left, cl_ord_id, prevented, at)
            )
        end(book, order)
    _drop_pending_replace(book, order)


def decrement(
    book: Book, order: Order, part: Slice | None, shares: int, at: int, cause: Reason
) -> None:
    """Cancel some of the order's shares, to prevent a trade at the price `at`."""
    if shares == order.leaves:
        cancel(book, order, cause, "", shares, at)
    else:
        reduce(book, order, shares, part)
        order.terms = replace(order.terms, quantity=order.terms.quantity - shares)
        _report_restated(book, order, cause, shares, at)


def restate(book: Book, order: Order, terms: Terms, cause: Reason) -> None:
    """Give new terms to an order that waits off the book."""
    deregister(book, order)  # Its prices are the keys that it is indexed by.
    order.leaves += terms.quantity - order.terms.quantity
    order.set_terms(terms)
    register(book, order)
    _report_restated(book, order, cause, 0, 0)


def reject_change(book: Book, order: Order, cl_ord_id: str, is_replace: bool, why: Reason) -> None:
    pbb, pbo = book.bids.quoted, book.asks.quoted
    book.events.append(CancelRejected(order.id, book.now, why, pbb, pbo, cl_ord_id, is_replace))


def _unplace(book: Book, order: Order, shares: int) -> None:
    """Rule 7.31(d)(1)(E): shares come from the reserve first, then from the latest child."""
    lacking = shares - order.unplaced()
    while lacking > 0:
        part = order.children[-1] if order.hidden is None else order.hidden
        taken = min(lacking, part.quantity)
        book.resize(part, -taken)
        lacking -= taken


def _lost_shares(book: Book, order: Order) -> None:
    offered = order.discretionary
    if offered is not None and offered.quantity > order.unrouted():
        book.resize(offered, order.unrouted() - offered.quantity)
    if order.replenishment is not None and not order.arriving:
        book.unevaluated.depleted.append(order)
    if order.modifiers:
        placed(book, order)
    book.touch(order)


def _report_restated(book: Book, order: Order, cause: Reason, prevented: int, at: int) -> None:
    pbb, pbo = book.bids.quoted, book.asks.quoted
    book.events.append(
        Restated(order.id, book.now, cause, pbb, pbo, order.terms, order.leaves, prevented, at)
    )


def _drop_pending_replace(book: Book, order: Order) -> None:
    if order.pending_replace is not None:
        reject_change(book, order, order.pending_replace.cl_ord_id, True, ENDED_FIRST)
        order.pending_replace = None
