"""Self-trade prevention: Rule 7.31(i)(2), and Rules 13(f)(5) and 104(b)(ii) in 2015."""

from typing import Final

from exchange.book import Book
from exchange.execution import BELOW_MINIMUM, may_trade
from exchange.ledger import cancel, decrement
from exchange.order import THE_DMM, Order, Slice
from exchange.queues import Level
from exchange.wheel import Claim
from openbell.model.codes import BAD_MIN_SIZE, SELF_TRADE
from openbell.model.terms import ALO, ANY_STP, MPL, STPC, STPD, STPN, STPO

DECREMENTED: Final = "Rule 7.31(i)(2)(C)(i): STPD cancelled the size of the smaller order"
DECREMENTED_ON_PARITY: Final = "Rule 7.31(i)(2)(C)(ii): STPD cancelled the parity allocation"
BOTH: Final = "Rule 7.31(i)(2)(D)(i): STPC cancelled both orders"
BOTH_ON_PARITY: Final = "Rule 7.31(i)(2)(D)(ii): STPC cancelled both orders before any allocation"
DMM_INCOMING: Final = "Rule 104(b)(ii): DMM interest would trade only with DMM interest"
DMM_RESTING: Final = "Rule 104(b)(ii): resting DMM interest gave way to incoming DMM interest"


def is_own(taker: Order, maker: Order) -> bool:
    """Both are marked and share an MPID. The aggressor's modifier decides what happens."""
    if not (taker.instructions & ANY_STP and maker.instructions & ANY_STP):
        return False
    one = taker.owner
    other = maker.owner
    return one.mpid == other.mpid and (one.desk == other.desk or not (one.desk and other.desk))


def prevent_by_time(book: Book, taker: Order, part: Slice) -> None:
    """The aggressor has reached its own order in a queue that allocates by time."""
    maker = part.order
    mode = taker.instructions
    shares = min(taker.hand, maker.leaves - maker.routed)
    price = abs(part.price)
    if mode & STPN:
        cancel(book, taker, book.says.stp_newest, SELF_TRADE)
    elif mode & STPO:
        cancel(book, maker, book.says.stp_oldest, SELF_TRADE)
    elif mode & STPD:
        decrement(book, maker, None, shares, price, DECREMENTED)
        if 0 < maker.leaves < maker.terms.min_size:
            cancel(book, maker, BELOW_MINIMUM, BAD_MIN_SIZE)
        decrement(book, taker, None, shares, price, DECREMENTED)
    else:
        cancel(book, maker, BOTH, SELF_TRADE, "", shares, price)
        cancel(book, taker, BOTH, SELF_TRADE, "", shares, price)


def voids_allocation(book: Book, taker: Order, own: list[Claim], price: int) -> bool:
    """The wheel would serve the aggressor's own orders. Only STPD lets the allocation stand."""
    mode = taker.instructions
    if mode & STPN:
        cancel(book, taker, book.says.stp_newest, SELF_TRADE)
    elif mode & STPO:
        for claim in own:
            if claim.order.is_working():
                cancel(book, claim.order, book.says.stp_oldest, SELF_TRADE)
    elif mode & STPC:
        cancel(book, own[0].order, BOTH_ON_PARITY, SELF_TRADE, "", own[0].given, price)
        cancel(book, taker, BOTH_ON_PARITY, SELF_TRADE, "", own[0].given, price)
    return not mode & STPD


def decrement_allocation(book: Book, taker: Order, own: list[Claim], price: int) -> None:
    for claim in own:
        decrement(book, claim.order, claim.part, claim.given, price, DECREMENTED_ON_PARITY)
        decrement(book, taker, None, claim.given, price, DECREMENTED_ON_PARITY)


def own_at(taker: Order, level: Level) -> list[Order]:
    """Rule 13(d)(1)(D): between an MPL Order and another kind, neither is cancelled."""
    return [
        part.order
        for part in level.slices()
        if is_own(taker, part.order) and not (taker.instructions ^ part.order.instructions) & MPL
        if taker.arriving or ~part.order.instructions & (MPL | ALO)  # Rule 13(d)(1)(E)
    ]


def clear_price_point(book: Book, taker: Order, level: Level, cap: int) -> None:
    """Before an aggressor trades at a price under the 2015 rules."""
    if taker.instructions & STPO:
        _cancel_all(book, own_at(taker, level), book.says.stp_oldest)
    elif taker.participant == THE_DMM:
        parts = [part for part in level.slices() if may_trade(book, taker, part)]
        own = [part.order for part in parts if part.order.participant == THE_DMM]
        if own and (taker.filled or _meets_others(book, taker, cap)):
            _cancel_all(book, own, DMM_RESTING)
        elif own:
            cancel(book, taker, DMM_INCOMING, SELF_TRADE)


def leave_price_point(book: Book, taker: Order, level: Level) -> None:
    """Rule 13(f)(5)(C)(i): STPN trades with all the others at a price before it cancels."""
    if taker.instructions & STPN and own_at(taker, level):
        cancel(book, taker, book.says.stp_newest, SELF_TRADE)


def _meets_others(book: Book, taker: Order, cap: int) -> bool:
    contra = taker.side.contra
    price = contra.best
    shares = taker.hand
    while shares > 0 and price + cap >= 0:
        for queue in contra.levels[price].queues:
            parts = [part for part in queue.slices() if may_trade(book, taker, part)]
            if shares > 0 and any(part.order.participant != THE_DMM for part in parts):
                return True
            shares -= sum([part.quantity for part in parts])
        price = contra.below(price)
    return False


def _cancel_all(book: Book, orders: list[Order], why: str) -> None:
    for order in orders:
        if order.is_live():
            cancel(book, order, why, SELF_TRADE)
