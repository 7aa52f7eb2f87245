"""Committing an allocation: each of its steps changes the book, and is reported."""

from exchange import events as e
from exchange.book.allocation import Allocation, Cancellation, Decrement, MovePointer, Offer, Trade
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import cancel, decrement, reduce, report_fill
from exchange.book.signed import NONE
from exchange.market.last_sale import record_own_sale
from openbell.model.terms import BUY, CORE


def commit(book: Book, allocation: Allocation) -> None:
    order = allocation.order
    offered: Offer | None = None
    for step in allocation.steps:
        if isinstance(step, Trade):
            _trade(book, order, step, offered)
        elif isinstance(step, MovePointer):
            _move_pointer(book, step)
        elif isinstance(step, Cancellation):
            cancel(book, step.order, step.reason, "", step.prevented, step.price)
        elif isinstance(step, Decrement):
            _decrement(book, order, step)
        elif isinstance(step, Offer):
            offered = step
            _post_offer(book, step)
        elif offered is not None:
            _withdraw_offer(book, offered)
    allocation.aggressor.remaining = allocation.remaining
    allocation.aggressor.traded += allocation.traded
    for contra in allocation.set_off:
        book.rules.procedures.set_off(book, contra)


def _trade(book: Book, taker: Order, trade: Trade, offered: Offer | None) -> None:
    """At the resting slice's working price."""
    book.publish()
    part, shares, why = trade.part, trade.shares, trade.reason
    maker = part.order
    assert 0 < shares <= part.quantity, "the plan does not fit the book"
    now, pbb, pbo = book.now, book.bids.quoted, book.asks.quoted
    price = abs(taker.price if taker.type.trades_at_own_price else part.price)
    trade_id = book.ids.next_trade()
    if offered is not None and part is maker.discretionary:
        why = offered.slices[part].why_traded(book, taker)
    made = e.REMOVED if trade.resting_takes else e.ADDED
    took = e.ADDED if trade.resting_takes else e.REMOVED
    if not taker.type.displayed:
        took |= e.UNDISPLAYED
    if part.display == NONE:
        made |= e.UNDISPLAYED
    else:
        book.unpublished.executed(part, shares)
        if maker.side.is_setter(part):
            made |= e.SETTER
    conditions = (
        (e.SWEEP if taker.intermarket_sweep else 0)
        | (e.ODD_LOT if shares < book.lot else 0)
        | (e.EXTENDED_HOURS if book.status.session != CORE else 0)
    )
    buyer, seller = (taker.id, maker.id) if taker.side.sign == BUY else (maker.id, taker.id)
    book.events.append(e.Traded(trade_id, part.feed_id, price, shares, conditions, buyer, seller))
    sweep = conditions & e.SWEEP != 0
    book.events.append(e.Printed(trade_id, price, shares, book.rules.mic, "", False, sweep))
    reduce(book, maker, shares, part)
    reduce(book, taker, shares)

    feed_id = part.feed_id or maker.feed_id
    fill = e.Filled(
        maker.id, now, why, pbb, pbo, shares, price, maker.leaves, trade_id, made, feed_id
    )
    report_fill(book, maker, fill)
    why = why if trade.resting_takes else taker.type.why_took(book)
    fill = e.Filled(
        taker.id, now, why, pbb, pbo, shares, price, taker.leaves, trade_id, took, taker.feed_id
    )
    report_fill(book, taker, fill)
    record_own_sale(book, price, shares)
    _allocated(book, maker)


def _decrement(book: Book, taker: Order, step: Decrement) -> None:
    part, price = step.part, abs(step.part.price)
    decrement(book, part.order, part if step.exact else None, step.shares, price, step.reason)
    _allocated(book, part.order)
    decrement(book, taker, None, step.shares, price, step.reason)


def _allocated(book: Book, maker: Order) -> None:
    if not maker.ended:
        maker.type.allocated(book, maker)
        for modifier in maker.modifiers:
            modifier.allocated(book, maker)


def _move_pointer(book: Book, step: MovePointer) -> None:
    """Participants that the allocation empties go last. A Floor broker's orders turn too."""
    seat = step.part.seat
    assert seat is not None
    queue = seat.queue
    queue.reseat([participant.name for participant in step.wheel])
    if len(queue.seats) > 1:
        book.unsaved.add_wheel(queue)
    for participant in step.wheel:
        for claim in participant.turned:
            part = claim.slice()
            own_seat = part.seat
            if claim.given < claim.shares and own_seat is not None:
                own_seat.remove(part)
                part.turn = book.next_time()
                own_seat.insert(part)
                book.touch(claim.order)


def _post_offer(book: Book, offer: Offer) -> None:
    """Rule 7.31(d)(4)(D)(i): with a temporary working time, behind all that rests at the price."""
    for part in offer.slices:
        part.time = part.turn = book.next_time()
        part.order.discretionary = part
        book.link(part)


def _withdraw_offer(book: Book, offer: Offer) -> None:
    for part in offer.slices:
        if part is part.order.discretionary:
            book.resize(part, -part.quantity)
    for interest in offer.interests:
        interest.withdrawn(book)
