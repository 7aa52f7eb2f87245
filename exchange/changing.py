"""Cancels and replaces. Neither can reach routed shares, so each waits for them."""

from typing import Final

from msgspec.structs import replace as with_fields

from exchange.book import Book
from exchange.commands import Cancel, Refused, Replace
from exchange.cutoffs import admit_change
from exchange.entry import admit, begin
from exchange.events import Replaced, Superseded
from exchange.index import PERMITTED_PRICE
from exchange.ledger import cancel, deregister, draw, lift, refuse
from exchange.order import Order, Slice
from exchange.references import follow, is_restricted, permitted_price
from openbell.model import codes
from openbell.model.codes import Barred
from openbell.model.terms import ANY_SHORT, SELL, Terms

AS_REQUESTED: Final = "cancelled as requested"
NOTHING_LEFT: Final = "the new quantity is no more than has filled, so the order has ended"


def cancel_order(book: Book, command: Cancel) -> None:
    order = _find(book, command.order_id)
    ref: str = command.ref
    code: int = command.code
    try:
        if order.ending is not None and order.ending.ref:
            raise Barred("a cancel is already waiting for the routed shares", codes.CANCEL_PENDING)
        if code != codes.BY_EXCHANGE:
            admit_change(book, order, command.legitimate_error)
    except Barred as barred:
        if ref:
            refuse(book, order, ref, False, barred.why, barred.code)
        else:
            book.note(order, "kept", barred.why)
        return
    cancel(book, order, command.why or AS_REQUESTED, code or codes.ORDER_OUT, ref)


def replace_order(book: Book, command: Replace) -> None:
    order = _find(book, command.order_id)
    try:
        _replace(book, order, command)
    except Barred as barred:
        refuse(book, order, command.ref, True, barred.why, barred.code)


def _find(book: Book, order_id: int) -> Order:
    order = book.orders.get(order_id)
    if order is None:
        raise Refused(f"order {order_id} is not open")
    return order


def _replace(book: Book, order: Order, command: Replace) -> None:
    terms = command.terms
    if order.ending is not None:
        raise Barred("the order is ending once its routed shares are back", codes.CANCEL_PENDING)
    if order.replacing is not None:
        raise Barred("a replace is already waiting for the routed shares", codes.REPLACE_PENDING)
    if terms.side != order.side.sign:
        raise Barred("a replace cannot change the side", codes.BAD_SIDE)
    admit_change(book, order, command.legitimate_error)
    if book.day.halt and not book.listed:
        cancel(book, order, book.says.replace_in_halt, codes.HALTED, command.ref)
    elif order.routed:
        order.replacing = command
        book.touch(order)
        book.note(order, "pending_replace", "waiting for the routed shares", order.routed)
    elif terms.quantity <= order.filled:
        lift(book, order)
        order.leaves = order.free = 0
        order.terms = with_fields(order.terms, quantity=max(0, terms.quantity))
        _report(book, order, command.ref, NOTHING_LEFT, True)
        deregister(book, order)
    elif _keeps_time(book, order, terms):
        _reduce(book, order, command)
    else:
        _arrive_anew(book, order, command)


def _keeps_time(book: Book, order: Order, terms: Terms) -> bool:
    """Only a smaller size or a new short marking keeps the working time."""
    old = order.terms
    changed: int = terms.instructions ^ old.instructions
    if terms.limit != old.limit or terms.quantity > old.quantity or changed & ~ANY_SHORT:
        return False
    if changed and terms.side != SELL:
        return False
    if changed and book.short_sale_test and order.limit > permitted_price(order.side):
        return False  # The marking decides its price.
    if terms.instructions & ANY_SHORT == ANY_SHORT:
        return False
    return with_fields(terms, quantity=old.quantity, instructions=old.instructions) == old


def _reduce(book: Book, order: Order, command: Replace) -> None:
    terms = command.terms
    cut: int = order.terms.quantity - terms.quantity
    if order.leaves - cut < terms.min_size:
        raise Barred("fewer shares would be left than the minimum trade size", codes.BAD_MIN_SIZE)
    draw(book, order, cut)
    order.leaves -= cut
    order.discretion_left = min(order.discretion_left, order.leaves)
    order.instructions = order.instructions & ~ANY_SHORT | terms.instructions & ANY_SHORT
    order.terms = terms
    if is_restricted(book, order) and order.is_working():
        follow(book, order, order.follows | PERMITTED_PRICE)
    book.touch(order)
    why = book.says.reserve_reduced if terms.display else book.says.kept_time
    _report(book, order, command.ref, why, True)


def _arrive_anew(book: Book, old: Order, command: Replace) -> None:
    order = admit(book, old.id, old.owner, command.terms, old.filled)
    order.feed_id = book.ids.next_order()
    _report(book, order, command.ref, book.says.lost_time, False)
    shown = old.children[0] if len(old.children) == 1 else None
    lift(book, old)
    deregister(book, old)
    begin(book, order)
    if shown is not None and shown.published and len(order.children) == 1:
        _supersede(book, shown, order.children[0])


def _supersede(book: Book, old: Slice, new: Slice) -> None:
    """Nothing traded in between, so the feed hears one message instead of two."""
    old.published = 0
    new.published = new.quantity
    new.published_price = new.display
    sign = new.order.side.sign
    book.events.append(Superseded(old.feed_id, new.feed_id, sign, abs(new.display), new.quantity))


def _report(book: Book, order: Order, ref: str, why: str, kept_time: bool) -> None:
    pbb = book.bids.quoted
    pbo = book.asks.quoted
    book.events.append(
        Replaced(
            order.id,
            book.now,
            why,
            pbb,
            pbo,
            ref,
            order.terms,
            order.leaves,
            order.feed_id,
            kept_time,
        )
    )
