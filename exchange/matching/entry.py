"""A new order: what every rulebook checks, then its acceptance, and whether it works or waits."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import cancel, register, set_quantities
from exchange.book.signed import unsigned
from exchange.events import CLOSED, JOINED_NBBO, SET_BBO, SET_NBBO, Accepted, Rejected
from exchange.matching.work import arrive
from openbell.model import codes
from openbell.model.reasons import Reject, reason
from openbell.model.terms import BUY, CORE, EARLY, LATE, SELL

NO_SIDE: Final = reason("entry.side", "", "an order must buy or sell", codes.BAD_SIDE)
BAD_QUANTITY: Final = reason(
    "entry.quantity", "", "the quantity must be from 1 to {0} shares", codes.BAD_QUANTITY
)


def enter(book: Book, order: Order) -> None:
    pbb, pbo = book.bids.quoted, book.asks.quoted
    order.feed_id = order.id
    try:
        admit(book, order)
    except Reject as reject:
        order.ended = True
        set_quantities(order, 0, 0)
        book.events.append(Rejected(order.id, book.now, reject.reason, pbb, pbo))
        return
    first = len(book.events)
    side = order.side
    bbo = side.bbo
    begin(book, order)
    working = display = best = 0
    if order.children:
        child = order.children[0]
        working, display = abs(child.price), abs(child.display)
        if child.display > bbo and side.bbo > bbo:
            joined = JOINED_NBBO if side.bbo == side.away else SET_BBO
            best = SET_NBBO if side.bbo > side.away else joined
    elif order.hidden is not None:
        working = unsigned(order.hidden.price)
    # The acknowledgement says where the order came to rest, yet precedes its fills.
    accepted = Accepted(order.id, book.now, order.type.accepted, pbb, pbo, working, display, best)
    book.events.insert(first, accepted)


def admit(book: Book, order: Order) -> None:
    """Classify an order that is not on the book's records, and check it. Raises Reject."""
    rules, terms = book.rules, order.terms
    if terms.side != BUY and terms.side != SELL:
        raise Reject(NO_SIDE)
    if not 0 < terms.quantity <= rules.max_quantity:
        raise Reject(BAD_QUANTITY.given(f"{rules.max_quantity:,}"))
    order.set_terms(terms)
    order.side = book.side(terms.side)
    order.type = rules.order_type_for(order.instructions, order.owner.role)
    rules.attach_modifiers(order)
    rules.procedures.check_terms(book, order)
    if not book.status.trading:
        if book.day.phase == CLOSED or book.day.awaits_close:
            raise Reject(rules.reasons.closed)
        if book.day.halt and not book.status.listed:
            raise Reject(rules.reasons.halted_elsewhere)
    order.sessions = _sessions(book, order)
    order.type.admit(book, order)
    for modifier in order.modifiers:
        modifier.admit(book, order)
    rules.procedures.admit(book, order)
    if may_work(book, order):
        rules.procedures.admit_to_trading(book, order)


def begin(book: Book, order: Order) -> None:
    """Put an admitted order to work, or have it wait."""
    order.time = book.next_time()
    register(book, order)
    procedures = book.rules.procedures
    if may_work(book, order):
        arrive(book, order)
    elif not procedures.may_wait(book, order):
        cancel(book, order, order.type.why_unfilled)
    else:
        order.waiting = True
        why = book.rules.reasons.halted if book.day.halt else procedures.why_waiting(book)
        book.note(order, "waiting", why if order.type.continuous else order.type.why_waiting)


def may_work(book: Book, order: Order) -> bool:
    status = book.status
    return status.trading and order.sessions & status.session != 0 and order.type.continuous


def _sessions(book: Book, order: Order) -> int:
    """The sessions still to come in which the order may trade."""
    named, allowed = order.terms.sessions, order.type.sessions
    hours, reasons = book.rules.hours, book.rules.market_reasons
    if named:
        if named == EARLY | LATE or not named & (hours.listed_sessions | hours.utp_sessions):
            raise Reject(reasons.sessions_not_held)
        if named & book.status.sessions & ~allowed:  # A session that the symbol lacks is ignored.
            raise Reject(reasons.core_only.given(order.type.name))
    sessions = (named or allowed) & book.status.sessions_left
    if not sessions:
        raise Reject(reasons.sessions_over)
    return sessions if order.type.continuous else CORE
