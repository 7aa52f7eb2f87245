"""How much an aggressor would trade, worked out first where a minimum size depends on it."""

from collections import deque

from exchange.allocation import claims, setter_share
from exchange.book import Book
from exchange.discretion import Loan
from exchange.execution import may_trade
from exchange.order import P_DISPLAYED, Order
from exchange.queues import Queue
from exchange.selftrade import is_own, own_at
from exchange.signed import NONE
from exchange.wheel import spin
from openbell.model.terms import STPC, STPD, STPN


def would_trade(book: Book, taker: Order, cap: int, loans: list[Loan]) -> int:
    """Follows `take`, since each fill can put a resting minimum out of reach and STP can end it."""
    contra = taker.side.contra
    hand = taker.hand
    stops = taker.instructions & (STPN | STPD | STPC) != 0 and not book.rules.stp_by_price
    lent = [loan for loan in loans if loan.price + cap >= 0]
    met: set[int] = set()  # its own orders that it has already run into
    shares = 0
    price = contra.best
    while taker.hand:
        price = price if price + cap >= 0 else NONE
        while lent and lent[0].price > price:
            shares += _use(taker, lent.pop(0).shares())
        if price == NONE:
            break
        level = contra.levels[price]
        for queue in level.queues:
            if stops and contra.shares_on_parity(queue):
                shares += _on_parity(book, taker, queue)
            else:
                shares += _by_time(book, taker, queue, stops, met)
        if book.rules.stp_by_price and taker.instructions & STPN and own_at(taker, level):
            break
        price = contra.below(price)
    taker.hand = hand
    return shares


def _use(taker: Order, most: int) -> int:
    shares = min(taker.hand, most)
    taker.hand -= shares
    return shares


def _by_time(book: Book, taker: Order, queue: Queue, stops: bool, met: set[int]) -> int:
    shares = 0
    for part in queue.slices():
        maker = part.order
        if not taker.hand:
            break
        if not may_trade(book, taker, part):
            continue
        if not is_own(taker, maker):
            shares += _use(taker, part.quantity)
        elif stops and maker.id not in met:
            met.add(maker.id)
            _use(taker, maker.leaves - maker.routed if taker.instructions & STPD else taker.hand)
    return shares


def _on_parity(book: Book, taker: Order, queue: Queue) -> int:
    contra = taker.side.contra
    price = queue.level.price
    seated = [claims(book, taker, seat) for seat in queue.seats]
    setter = contra.setters.get(price) if queue.category == P_DISPLAYED else None
    shares = 0
    if setter is not None and setter.price == price == contra.bbo:
        given = _use(taker, min(setter.quantity, setter_share(book, taker)))
        if not is_own(taker, setter.order):
            shares = given
        elif not taker.instructions & STPD:
            taker.hand = 0
        for participant in seated:
            for claim in participant.claims:
                if claim.part is setter:
                    claim.shares -= given
                    participant.shares -= given
    served = spin(deque([each for each in seated if each.shares]), taker.hand, book.lot)
    own = sum([claim.given for claim in served if is_own(taker, claim.order)])
    if own and not taker.instructions & STPD:
        taker.hand = 0
        return shares
    return shares + _use(taker, sum([claim.given for claim in served])) - own
