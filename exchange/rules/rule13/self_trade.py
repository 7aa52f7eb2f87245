"""Self-trade prevention, Rule 13(f)(5), and DMM interest on both sides, Rule 104(b)(ii).

Both look at a whole price point, and not at the next order in line.
"""

from typing import Final

from exchange.book.allocation import Allocation, may_trade
from exchange.book.book import Book
from exchange.book.order import THE_DMM, Order, Slice
from exchange.book.rulebook import Restriction
from exchange.rules.common.self_trade import ByModifier, is_own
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

    def concerns(self, aggressor: Order) -> bool:
        return super().concerns(aggressor) or aggressor.participant() == THE_DMM

    def before_price(self, book: Book, allocation: Allocation, price: int, limit: int) -> None:
        incoming = allocation.order
        if incoming.instructions & t.STPO:
            for order in own_at(allocation, price):
                allocation.cancel(order, OLDEST)
        elif incoming.participant() == THE_DMM:
            eligible = _eligible(book, allocation, allocation.level(price))
            own = [part.order for part in eligible if part.order.participant() == THE_DMM]
            has_traded = incoming.filled + allocation.traded > 0
            if own and (has_traded or _reaches_others(book, allocation, price, limit)):
                for order in own:
                    allocation.cancel(order, DMM_RESTING)
            elif own:
                allocation.cancel(incoming, DMM_INCOMING)

    def after_price(self, allocation: Allocation, price: int) -> None:
        """(C)(i): STPN trades with all the others at a price before it cancels."""
        if allocation.order.instructions & t.STPN and own_at(allocation, price):
            allocation.cancel(allocation.order, NEWEST)


def own_at(allocation: Allocation, price: int) -> list[Order]:
    """The aggressor's own orders at a price that cause a cancel."""
    incoming, own = allocation.order, []
    for part in allocation.level(price):
        instructions = part.order.instructions
        # Rule 13(d)(1)(D): between an MPL Order and another kind, neither is cancelled.
        same_kind = not (incoming.instructions ^ instructions) & t.MPL
        # Rule 13(d)(1)(E): only an arrival meets an MPL-ALO.
        is_met = allocation.aggressor.arriving or not (
            instructions & t.MPL and instructions & t.ALO
        )
        if is_own(incoming, part.order) and same_kind and is_met:
            own.append(part.order)
    return own


def _eligible(book: Book, allocation: Allocation, parts: list[Slice]) -> list[Slice]:
    return [part for part in parts if may_trade(book, allocation, part)]


def _reaches_others(book: Book, allocation: Allocation, price: int, limit: int) -> bool:
    """Whether the DMM's order is large enough to reach a queue that holds others' interest."""
    shares = allocation.remaining
    while shares > 0 and price + limit >= 0:
        for category in allocation.categories(price):
            parts = _eligible(book, allocation, allocation.queue(price, category))
            if shares > 0 and any(part.order.participant() != THE_DMM for part in parts):
                return True
            shares -= sum([allocation.left(part) for part in parts])
        price = allocation.below(price)
    return False
