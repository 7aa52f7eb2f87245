"""A new order: what every rulebook checks, then its acceptance, and whether it works or waits."""

from typing import Final

from exchange.book import Book
from exchange.commands import NewOrder
from exchange.cutoffs import admit_to_auction
from exchange.events import CLOSED, PRE_OPEN, Accepted, Rejected
from exchange.ledger import cancel, register
from exchange.order import Order
from exchange.signed import unsigned
from exchange.working import arrive
from openbell.model import codes
from openbell.model.codes import Barred
from openbell.model.prices import format_price, tick
from openbell.model.terms import (
    ANY_SHORT,
    ANY_STP,
    AT_CLOSE,
    AT_OPEN,
    AUCTION_PRICE,
    BUY,
    CCS,
    CORE,
    DISCRETION,
    DISCRETION_SIZE,
    EARLY,
    LATE,
    MARKET,
    MIN_CONTRA_SIZE,
    MIN_SIZE,
    MIN_SIZE_EACH,
    PEG_MIN_SIZE,
    PEG_OFFSET,
    RESERVE,
    SELL,
    STOP,
    TRIGGER_VOLUME,
    Owner,
    Terms,
)

# Orders that never work in continuous trading as they stand.
OFF_BOOK: Final = AT_OPEN | AT_CLOSE | STOP | CCS
DERIVED: Final = ~(RESERVE - 1)


def enter(book: Book, command: NewOrder) -> None:
    order_id: int = command.order_id
    pbb = book.bids.quoted
    pbo = book.asks.quoted
    try:
        order = admit(book, order_id, command.owner, command.terms, 0)
    except Barred as barred:
        book.events.append(Rejected(order_id, book.now, barred.why, pbb, pbo, barred.code))
        return
    accepted = Accepted(order_id, book.now, order.kind.cites, pbb, pbo)
    book.events.append(accepted)
    side = order.side
    bbo = side.bbo
    begin(book, order)
    if order.children:
        child = order.children[0]
        accepted.working_price = abs(child.price)
        accepted.display_price = abs(child.display)
        if child.display > bbo and side.bbo > bbo:
            accepted.best = 5 if side.bbo > side.away else 4 if side.bbo == side.away else 1
    elif order.reserve is not None:
        accepted.working_price = unsigned(order.reserve.price)


def begin(book: Book, order: Order) -> None:
    """Put an admitted order to work, or have it wait."""
    order.time = book.stamp()
    register(book, order)
    if may_work(book, order):
        arrive(book, order)
    elif order.kind.immediate and not _is_held(book, order):
        cancel(book, order, order.kind.immediate, codes.IOC_REMAINDER)
    else:
        order.parked = True
        book.note(order, "waiting", _why_waiting(book, order))


def _is_held(book: Book, order: Order) -> bool:
    """Rule 13(b)(3)(D), (E): any IOC waits for the open, and one that routes for a reopening."""
    return book.day.phase == PRE_OPEN or (book.day.halt != "" and order.kind.routes)


def may_work(book: Book, order: Order) -> bool:
    return book.trading and order.sessions & book.session != 0 and not order.instructions & OFF_BOOK


def admit(book: Book, order_id: int, owner: Owner, terms: Terms, filled: int) -> Order:
    """The order that these terms describe, not yet on the book's records. Raises Barred."""
    rules = book.rules
    sign: int = terms.side
    quantity: int = terms.quantity
    if sign != BUY and sign != SELL:
        raise Barred("an order must buy or sell", codes.BAD_SIDE)
    if not 0 < quantity <= rules.max_quantity:
        why = f"the quantity must be from 1 to {rules.max_quantity:,} shares"
        raise Barred(why, codes.BAD_QUANTITY)
    instructions = all_instructions(terms)
    kind = rules.kind_for(instructions, owner.role)
    order = Order(order_id, owner, terms, instructions, kind, book.side(sign))
    order.filled = filled
    order.leaves = order.free = quantity - filled
    if not instructions & (MARKET | STOP):
        _check_price(book, terms.limit, "a limit price")
    elif terms.limit:
        raise Barred(f"a {kind.name} takes no limit price", codes.BAD_PRICE)
    if instructions or terms.stop:
        _check_instructions(book, order)
    if not book.trading:
        _check_state(book)
    order.sessions = _sessions(book, order)
    if instructions & (AT_OPEN | AT_CLOSE):
        admit_to_auction(book, order)
    rules.admit(book, order)
    if may_work(book, order):
        rules.admit_to_trading(book, order)
    return order


def all_instructions(terms: Terms) -> int:
    instructions: int = terms.instructions
    instructions &= ~DERIVED
    if terms.display:
        instructions |= RESERVE
    if terms.min_size:
        instructions |= MIN_SIZE
    if terms.trigger_volume:
        instructions |= TRIGGER_VOLUME
    if terms.discretion:
        instructions |= DISCRETION
    if terms.discretion_size:
        instructions |= DISCRETION_SIZE
    if terms.min_contra_size:
        instructions |= MIN_CONTRA_SIZE
    if terms.peg_min_size:
        instructions |= PEG_MIN_SIZE
    if terms.peg_offset:
        instructions |= PEG_OFFSET
    if terms.auction_price:
        instructions |= AUCTION_PRICE
    return instructions


def _check_price(book: Book, price: int, what: str) -> None:
    if price <= 0:
        raise Barred(f"the order needs {what} above zero", codes.BAD_PRICE)
    if price % tick(price):
        raise Barred(book.says.off_tick, codes.BAD_PRICE)
    if price > book.max_price:
        most = format_price(book.max_price)
        raise Barred(f"the feed carries this symbol's prices up to {most}", codes.BAD_PRICE)


def _check_instructions(book: Book, order: Order) -> None:
    terms = order.terms
    instructions = order.instructions
    sizes = (terms.trigger_volume, terms.discretion_size, terms.min_contra_size, terms.peg_min_size)
    if min(sizes) < 0 or max(sizes) > book.rules.max_quantity:
        why = f"a size must be from 1 to {book.rules.max_quantity:,} shares"
        raise Barred(why, codes.BAD_QUANTITY)
    if order.kind.round_lot and terms.quantity < book.lot:
        raise Barred(order.kind.round_lot, codes.BAD_QUANTITY)
    if instructions & RESERVE and (terms.display < 0 or terms.display % book.lot):
        raise Barred(book.says.reserve_lots, codes.BAD_DISPLAY)
    if instructions & MIN_SIZE_EACH and not instructions & MIN_SIZE:
        raise Barred("a minimum for each contra order needs a minimum size", codes.BAD_MIN_SIZE)
    stp = instructions & ANY_STP
    if stp & (stp - 1):
        raise Barred("an order takes one self-trade prevention modifier")
    marking = instructions & ANY_SHORT
    if marking and (terms.side == BUY or marking == ANY_SHORT):
        raise Barred("only a sale is marked short or short exempt, and not both", codes.BAD_SIDE)
    if instructions & STOP:
        _check_price(book, terms.stop, "a stop price")
    elif terms.stop:
        raise Barred("only a Stop Order takes a stop price", codes.BAD_PRICE)
    if instructions & AUCTION_PRICE:
        _check_price(book, terms.auction_price, "an auction price")
        if terms.side * terms.auction_price < order.limit:
            raise Barred("the auction price must be at or beyond the limit", codes.BAD_PRICE)
    for amount in (terms.discretion, terms.peg_offset):
        if not 0 <= amount <= book.max_price or amount % tick(terms.limit):
            why = "a discretion or an offset must be a positive, whole number of ticks"
            raise Barred(why, codes.BAD_PRICE)
    if instructions & DISCRETION:
        order.discretion_left = min(terms.discretion_size or order.leaves, order.leaves)


def _check_state(book: Book) -> None:
    if book.day.phase == CLOSED:
        raise Barred(book.says.closed, codes.MARKET_CLOSED)
    if book.day.halt and not book.listed:
        raise Barred(book.says.halted_elsewhere, codes.HALTED)


def _sessions(book: Book, order: Order) -> int:
    """The sessions still to come in which the order may trade."""
    named: int = order.terms.sessions
    allowed = order.kind.sessions
    if named:
        hours = book.rules.hours
        if named == EARLY | LATE or not named & (hours.listed_sessions | hours.utp_sessions):
            why = f"{book.says.sessions}: name consecutive sessions that this market holds"
            raise Barred(why, codes.BAD_SESSION)
        if named & book.sessions & ~allowed:  # a session that the symbol lacks is ignored
            why = f"{book.says.sessions}: a {order.kind.name} is for the Core session only"
            raise Barred(why, codes.BAD_SESSION)
    sessions = (named or allowed) & book.sessions_left
    if not sessions:
        why = f"{book.says.sessions}: none of the order's sessions is still to come for this symbol"
        raise Barred(why, codes.BAD_SESSION)
    return sessions if not order.instructions & OFF_BOOK else CORE


def _why_waiting(book: Book, order: Order) -> str:
    if order.instructions & OFF_BOOK:
        return order.kind.says(f"waits {_awaited(order.instructions)}")
    if book.day.halt:
        return book.says.halted
    if book.day.suspended:
        return book.says.suspended
    return book.says.high_priced if book.day.high_priced else book.says.waits


def _awaited(instructions: int) -> str:
    if instructions & AT_OPEN:
        return "for the opening or reopening"
    if instructions & AT_CLOSE:
        return "for the close"
    return "to be elected" if instructions & STOP else "for an order that it can help to complete"
