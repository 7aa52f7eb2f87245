"""One trade between an aggressor and a resting slice, and whether the two may trade at all."""

from typing import Final

from exchange.book import Book
from exchange.events import (
    ADDED,
    EXTENDED_HOURS,
    ODD_LOT,
    REMOVED,
    SETTER,
    SWEEP,
    UNDISPLAYED,
    Filled,
    Traded,
)
from exchange.ledger import cancel, draw, draw_slice, fill
from exchange.order import P_DISCRETION, Order, Slice
from exchange.rulebook import IF_IMPROVED, NEVER
from exchange.signed import NONE
from exchange.tape import record_own_sale
from openbell.model import codes
from openbell.model.terms import ALO, BUY, CCS, CORE, ISO, MIN_SIZE, MPL, TRIGGER_VOLUME

# A resting order with none of these trades with any aggressor.
CHOOSY: Final = MIN_SIZE | TRIGGER_VOLUME | MPL

BELOW_MINIMUM: Final = "Rule 7.31(i)(3): fewer shares are left than the minimum trade size"
STEPPED_AHEAD: Final = (
    "Rule 7.31(d)(4)(C)(ii): exercised discretion one MPV ahead of other resting interest, as far "
    "as the midpoint and its limit allow"
)
COMMITTED: Final = "Rule 1000(d): the Capital Commitment Schedule helped to complete an order"


def may_trade(book: Book, taker: Order, part: Slice) -> bool:
    """Whether the resting order's own conditions let it trade with this aggressor."""
    maker = part.order
    instructions = maker.instructions
    if not instructions & CHOOSY:
        return True
    if instructions & MIN_SIZE and (taker.hand < maker.terms.min_size or _is_blocked(taker, part)):
        return False
    if instructions & TRIGGER_VOLUME and maker not in book.triggered:
        volume = taker.free + taker.side.shares_from(-part.price)
        if not taker.free and taker.price + part.price < 0:  # A d-Quote reaches it from afar.
            volume += min(taker.discretion_left, taker.leaves - taker.routed)
        if volume < maker.terms.trigger_volume:
            return False
    if maker.kind.takes == NEVER:
        # Rule 13(d)(1)(E): only an arrival sets off an MPL-ALO, and never another MPL-ALO.
        # While it is not marketable, it may set off a d-Quote.
        by_d_quote = taker.discretion_left > 0 and taker.side.best + part.price < 0
        return (taker.arriving or by_d_quote) and not taker.instructions & ALO
    if maker.kind.takes == IF_IMPROVED:
        # Rule 7.31(d)(3)(E): an MPL-ALO is out of reach while it locks a displayed order.
        return not _locks_displayed(taker, part)
    return True


def _locks_displayed(taker: Order, part: Slice) -> bool:
    shares = taker.side.shown_from(-part.price)
    for child in taker.children:
        if child.display + part.price >= 0:
            shares -= child.quantity
    return shares > 0


def _is_blocked(taker: Order, part: Slice) -> bool:
    """Rule 7.31(i)(3): no trade at or through a displayed contra order, or through any other."""
    passed = taker.side.shares_from(1 - part.price)
    for own in taker.slices():
        if own.price + part.price > 0:
            passed -= own.quantity
    return passed > 0 or _locks_displayed(taker, part)


def execute(
    book: Book, taker: Order, part: Slice, shares: int, why: str, roles_swapped: bool = False
) -> None:
    """Trade at the resting slice's working price. `why` is why the slice got these shares."""
    if book.unpublished:
        book.publish()
    maker = part.order
    pbb = book.bids.quoted
    pbo = book.asks.quoted
    price = abs(taker.price if taker.kind.pricing.trades_at_own_price else part.price)
    trade_id = book.ids.next_trade()
    if part is maker.loan:
        why = _why_lent(book, taker, part)
    made = REMOVED if roles_swapped else ADDED
    took = (ADDED if roles_swapped else REMOVED) | (UNDISPLAYED if taker.kind.hidden else 0)
    if part.display == NONE:
        made |= UNDISPLAYED
    else:
        part.published -= shares
        if maker.side.is_setter(part):
            made |= SETTER
    conditions = (
        (SWEEP if taker.instructions & ISO else 0)
        | (ODD_LOT if shares < book.lot else 0)
        | (EXTENDED_HOURS if book.session != CORE else 0)
    )
    buyer = taker if taker.side.sign == BUY else maker
    seller = maker if buyer is taker else taker
    book.events.append(
        Traded(trade_id, part.feed_id, price, shares, conditions, buyer.id, seller.id)
    )
    draw_slice(book, part, shares)
    draw(book, taker, shares)
    taker.hand -= shares

    now = book.now
    left = maker.leaves - shares
    feed_id = part.feed_id or maker.feed_id
    fill(
        book,
        maker,
        Filled(maker.id, now, why, pbb, pbo, shares, price, left, trade_id, made, feed_id),
    )
    why = why if roles_swapped else taker.kind.took or book.says.took
    left = taker.leaves - shares
    fill(
        book,
        taker,
        Filled(taker.id, now, why, pbb, pbo, shares, price, left, trade_id, took, taker.feed_id),
    )
    book.volume += shares
    if shares >= book.lot:
        record_own_sale(book, price, shares)
    if maker.instructions & CHOOSY and not maker.done:
        _after_choosy_fill(book, maker)


def _why_lent(book: Book, taker: Order, part: Slice) -> str:
    if part.order.instructions & CCS:
        return COMMITTED
    if part.category == P_DISCRETION and part.price + taker.kind.pricing.reach(book, taker) > 0:
        return STEPPED_AHEAD
    return book.says.discretion


def _after_choosy_fill(book: Book, maker: Order) -> None:
    if maker.leaves < maker.terms.min_size:
        cancel(book, maker, BELOW_MINIMUM, codes.BAD_MIN_SIZE)
        return
    # Rule 13(d)(1)(C), (E): once set off, it trades with resting interest too.
    waited = maker.instructions & TRIGGER_VOLUME or maker.kind.takes == NEVER
    if waited and maker not in book.triggered:
        book.triggered.append(maker)
