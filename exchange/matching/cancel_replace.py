"""Cancels and replaces. Neither can reach routed shares, so each waits for them."""

from typing import Final

from exchange.book import quantities
from exchange.book.book import Book
from exchange.book.bounds import is_restricted
from exchange.book.order import Order
from exchange.book.quantities import AWAITS_ROUTES, cancel, reject_change
from exchange.book.references import PERMITTED_PRICE, follow
from exchange.book.signed import NONE
from exchange.commands import Cancel, Refused, Replace
from exchange.events import Replaced
from exchange.market.short_sales import only_marking_changes
from exchange.matching.entry import admit, begin
from openbell.model import codes
from openbell.model.reasons import Reason, Reject, reason
from openbell.model.terms import Terms
from openbell.model.values import replace

# fmt: off
AS_REQUESTED: Final = reason("cancel.as-requested", "", "cancelled as requested", codes.ORDER_OUT)
CANCEL_PENDING: Final = reason("cancel.already-pending", "",
    "a cancel is already waiting for the routed shares", codes.CANCEL_PENDING)
ORDER_ENDING: Final = reason("replace.order-ending", "",
    "the order is ending once its routed shares are back", codes.CANCEL_PENDING)
REPLACE_PENDING: Final = reason("replace.already-pending", "",
    "a replace is already waiting for the routed shares", codes.REPLACE_PENDING)
OTHER_SIDE: Final = reason("replace.side", "", "a replace cannot change the side", codes.BAD_SIDE)
NOTHING_LEFT: Final = reason("replace.nothing-left", "",
    "the new quantity is no more than has filled, so the order has ended")
# fmt: on


def cancel_order(book: Book, command: Cancel) -> None:
    order = _find(book, command.order_id)
    cause = AS_REQUESTED if command.reason is None else command.reason
    try:
        if order.pending_cancel is not None and order.pending_cancel.cl_ord_id:
            raise Reject(CANCEL_PENDING)
        if cause.code != codes.BY_EXCHANGE:
            order.type.admit_change(book, order, command.legitimate_error)
    except Reject as reject:
        if command.cl_ord_id:
            reject_change(book, order, command.cl_ord_id, False, reject.reason)
        else:
            book.note(order, "kept", reject.reason)
        return
    cancel(book, order, cause, command.cl_ord_id)


def replace_order(book: Book, command: Replace) -> bool:
    """Returns whether the order arrived anew."""
    order = _find(book, command.order_id)
    try:
        return _replace(book, order, command)
    except Reject as reject:
        reject_change(book, order, command.cl_ord_id, True, reject.reason)
        return False


def _find(book: Book, order_id: int) -> Order:
    order = book.orders.get(order_id)
    if order is None:
        raise Refused(f"order {order_id} is not open")
    return order


def _replace(book: Book, order: Order, command: Replace) -> bool:
    terms = command.terms
    if order.pending_cancel is not None:
        raise Reject(ORDER_ENDING)
    if order.pending_replace is not None:
        raise Reject(REPLACE_PENDING)
    if terms.side != order.side.sign:
        raise Reject(OTHER_SIDE)
    order.type.admit_change(book, order, command.legitimate_error)
    if book.day.halt and not book.status.listed:
        cancel(book, order, book.rules.reasons.replace_in_halt, command.cl_ord_id)
    elif order.routed:
        order.pending_replace = command
        book.touch(order)
        book.note(order, "pending_replace", AWAITS_ROUTES, order.routed)
    elif terms.quantity <= order.filled:
        quantities.end(book, order)
        order.terms = replace(order.terms, quantity=max(0, terms.quantity))
        _report(book, order, command, NOTHING_LEFT, True)
    elif _keeps_time(book, order, terms):
        _reduce(book, order, command)
    else:
        _arrive_anew(book, order, command)
        return True
    return False


def _keeps_time(book: Book, order: Order, terms: Terms) -> bool:
    """Only a smaller size or a new short marking keeps the working time."""
    old = order.terms
    if terms.limit != old.limit or terms.quantity > old.quantity:
        return False
    if not only_marking_changes(book, order, terms):
        return False
    return replace(terms, quantity=old.quantity, instructions=old.instructions) == old


def _reduce(book: Book, order: Order, command: Replace) -> None:
    shares = order.terms.quantity - command.terms.quantity
    for modifier in order.modifiers:
        modifier.admit_reduction(order, order.leaves - shares)
    quantities.reduce(book, order, shares)
    order.discretionary_shares = min(order.discretionary_shares, order.leaves)
    order.set_terms(command.terms)
    if is_restricted(book, order) and order.is_working() and PERMITTED_PRICE not in order.follows:
        follow(book, order, (*order.follows, PERMITTED_PRICE))
    reserve = order.replenishment
    why = book.rules.reasons.kept_time if reserve is None else reserve.why_reduced
    _report(book, order, command, why, True)


def _arrive_anew(book: Book, order: Order, command: Replace) -> None:
    # The new terms are tried on a copy, so that a reject leaves the order as it stands.
    admitted = Order(order.id, order.owner, command.terms)
    quantities.set_quantities(admitted, command.terms.quantity - order.filled, order.filled)
    admit(book, admitted)
    admitted.feed_id = book.ids.next_order()
    _report(book, admitted, command, book.rules.reasons.lost_time, False)
    shown = order.children[0] if len(order.children) == 1 else None
    quantities.end(book, order)
    _take_over(book, order, admitted)
    begin(book, order)
    if shown is not None and shown.published and len(order.children) == 1:
        # Nothing traded in between, so the feed hears one message instead of two.
        book.events.append(book.unpublished.superseded(shown, order.children[0]))


def _take_over(book: Book, order: Order, admitted: Order) -> None:
    quantities.set_quantities(order, admitted.leaves, admitted.filled)
    order.set_terms(admitted.terms)
    order.type = admitted.type
    book.rules.attach_modifiers(order)
    order.sessions = admitted.sessions
    order.discretionary_shares = admitted.discretionary_shares
    order.cap = admitted.cap
    order.feed_id = admitted.feed_id
    order.price = NONE
    order.displayed_before = order.waiting = False


def _report(book: Book, order: Order, command: Replace, why: Reason, kept_time: bool) -> None:
    pbb, pbo = book.bids.quoted, book.asks.quoted
    book.events.append(
        Replaced(
            order.id, book.now, why, pbb, pbo, command.cl_ord_id, order.terms, order.leaves,
            order.feed_id, kept_time,
        )
    )  # fmt: skip
