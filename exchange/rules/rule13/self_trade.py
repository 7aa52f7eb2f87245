"""Self-trade prevention, Rule 13(f)(5), and DMM interest on both sides, Rule 104(b)(ii).

Both look at a whole price point, and not at the next order in line.
"""

from collections.abc import Iterator
from typing import Final

from exchange.book.allocation import Allocation, SeatView, may_trade
from exchange.book.book import Book
from exchange.book.level import Queue
from exchange.book.order import THE_DMM, Order, Slice
from exchange.book.rulebook import Restriction
from exchange.rules.common.self_trade import ByModifier, own_in
from exchange.rules.rule13 import STP
from openbell.model import terms as t
from openbell.model.codes import SELF_TRADE
from openbell.model.reasons import reason

# fmt: off
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(t.GTC, STP, "rule13.stp.not-gtc", "13(f)(5)(B)",
        "a GTC order takes no STP modifier"),
    Restriction(t.MIN_SIZE, STP, "rule13.stp.not-mts", "13(f)(5)(B)",
        "an IOC-MTS Order takes no STP modifier"),
    Restriction(t.DISCRETION, STP, "rule13.stp.not-d-quote", "13(f)(5)(B)",
        "a d-Quote takes no STP modifier"),
)
ONLY_STPN_AND_STPO: Final = Restriction(0, t.STPD | t.STPC, "rule13.stp.only-n-and-o",
    "13(f)(5)(C)", "self-trade prevention is STPN or STPO")
NEWEST: Final = reason("rule13.stpn", "13(f)(5)(C)(i)",
    "STPN cancelled the rest of the incoming order", SELF_TRADE)
OLDEST: Final = reason("rule13.stpo", "13(f)(5)(C)(ii)",
    "STPO cancelled the resting order", SELF_TRADE)
DMM_INCOMING: Final = reason("rule13.dmm.incoming", "104(b)(ii)",
    "DMM interest would trade only with DMM interest", SELF_TRADE)
DMM_RESTING: Final = reason("rule13.dmm.resting", "104(b)(ii)",
    "resting DMM interest gave way to incoming DMM interest", SELF_TRADE)
# fmt: on


class FloorSelfTrade(ByModifier):
    def __init__(self) -> None:
        super().__init__(passes_over=True)
        self.looks_up = STP

    def concerns(self, aggressor: Order) -> bool:
        return super().concerns(aggressor) or aggressor.participant() == THE_DMM

    def before_price(self, book: Book, allocation: Allocation, price: int, limit: int) -> None:
        incoming = allocation.order
        if incoming.instructions & t.STPO:
            for part in sorted(_own_at(allocation, price), key=_by_rank):
                allocation.cancel(part.order, OLDEST)
        elif incoming.participant() == THE_DMM and any(_dmm_at(book, allocation, price)):
            has_traded = allocation.aggressor.traded + allocation.traded > 0
            if has_traded or _reaches_others(book, allocation, price, limit):
                for part in _dmm_at(book, allocation, price):
                    allocation.cancel(part.order, DMM_RESTING)
            else:
                allocation.cancel(incoming, DMM_INCOMING)

    def owns_queue(self, allocation: Allocation, price: int, category: int) -> bool:
        for queue in _queues(allocation, price):
            if queue.category == category:
                own = sum([len(parts) for parts in own_in(queue, allocation.order)])
                return own == queue.length and not allocation.offered_at(price)
        return False

    def after_price(self, allocation: Allocation, price: int) -> None:
        """(C)(i): STPN trades with all the others at a price before it cancels."""
        if allocation.order.instructions & t.STPN and meets_own(allocation, price):
            allocation.cancel(allocation.order, NEWEST)


def meets_own(allocation: Allocation, price: int) -> bool:
    return any(_own_at(allocation, price))


def _queues(allocation: Allocation, price: int) -> list[Queue]:
    level = allocation.contra.levels.get(price)
    return [] if level is None else level.queues


def _by_rank(part: Slice) -> tuple[int, int]:
    return part.category, part.time


def _own_at(allocation: Allocation, price: int) -> Iterator[Slice]:
    """The slices of the aggressor's own orders at a price that cause a cancel."""
    incoming = allocation.order
    for queue in _queues(allocation, price):
        for parts in own_in(queue, incoming):
            for part in parts:
                instructions = part.order.instructions
                # Rule 13(d)(1)(D): between an MPL Order and another kind, neither is cancelled.
                same_kind = not (incoming.instructions ^ instructions) & t.MPL
                # Rule 13(d)(1)(E): only an arrival meets an MPL-ALO.
                is_mpl_alo = instructions & t.MPL != 0 and instructions & t.ALO != 0
                is_met = allocation.aggressor.arriving or not is_mpl_alo
                if same_kind and is_met and allocation.left(part):
                    yield part


def _eligible(book: Book, allocation: Allocation, seat: SeatView) -> Iterator[Slice]:
    for part in allocation.slices(seat):
        if may_trade(book, allocation, part):
            yield part


def _dmm_at(book: Book, allocation: Allocation, price: int) -> Iterator[Slice]:
    """The DMM's interest is always on parity, so it has a seat of its own."""
    for category in allocation.categories(price):
        for seat in allocation.seats(price, category):
            if seat.participant == THE_DMM:
                yield from _eligible(book, allocation, seat)


def _reaches_others(book: Book, allocation: Allocation, price: int, limit: int) -> bool:
    """Whether the DMM's order is large enough to reach a queue that holds others' interest."""
    shares = allocation.remaining
    while price + limit >= 0:
        for category in allocation.categories(price):
            seats = allocation.seats(price, category)
            for seat in seats:
                if seat.participant != THE_DMM and any(_eligible(book, allocation, seat)):
                    return True
            for seat in seats:
                for part in _eligible(book, allocation, seat):
                    shares -= allocation.left(part)
                    if shares <= 0:
                        return False
        price = allocation.below(price)
    return False
