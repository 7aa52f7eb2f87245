"""Self-trade prevention: Rule 7.31(i)(2). The aggressor's modifier decides."""

from typing import Final

from exchange.book.allocation import Allocation
from exchange.book.order import Slice
from exchange.book.rulebook import Restriction
from exchange.book.wheel import Claim
from exchange.rules.common.self_trade import ByModifier
from openbell.model.codes import SELF_TRADE
from openbell.model.reasons import reason
from openbell.model.terms import STPC, STPD, STPN, STPO

# fmt: off
ONLY_STPN_AND_STPO: Final = Restriction(0, STPD | STPC, "pillar.stp.only-n-and-o", "7.31(i)(2)",
    "self-trade prevention is STPN or STPO")
NEWEST: Final = reason("pillar.stpn", "7.31(i)(2)(A)",
    "STPN cancelled the incoming order", SELF_TRADE)
OLDEST: Final = reason("pillar.stpo", "7.31(i)(2)(B)",
    "STPO cancelled the resting order", SELF_TRADE)
DECREMENTED: Final = reason("pillar.stpd.by-time", "7.31(i)(2)(C)(i)",
    "STPD cancelled the size of the smaller order", SELF_TRADE)
DECREMENTED_ON_PARITY: Final = reason("pillar.stpd.on-parity", "7.31(i)(2)(C)(ii)",
    "STPD cancelled the parity allocation", SELF_TRADE)
BOTH: Final = reason("pillar.stpc.by-time", "7.31(i)(2)(D)(i)",
    "STPC cancelled both orders", SELF_TRADE)
BOTH_ON_PARITY: Final = reason("pillar.stpc.on-parity", "7.31(i)(2)(D)(ii)",
    "STPC cancelled both orders before any allocation", SELF_TRADE)
# fmt: on


class PillarSelfTrade(ByModifier):
    def __init__(self) -> None:
        super().__init__(passes_over=False)

    def prevent(self, allocation: Allocation, part: Slice) -> None:
        incoming, resting = allocation.order, part.order
        shares = min(allocation.remaining, allocation.unrouted(resting))
        if incoming.instructions & STPN:
            allocation.cancel(incoming, NEWEST)
        elif incoming.instructions & STPO:
            allocation.cancel(resting, OLDEST)
        elif incoming.instructions & STPD:
            allocation.decrement(part, shares, DECREMENTED, exact=False)
        else:
            allocation.cancel(resting, BOTH, shares, abs(part.price))
            allocation.cancel(incoming, BOTH, shares, abs(part.price))

    def voids(self, allocation: Allocation, own: list[Claim]) -> bool:
        """Only STPD lets the allocation stand."""
        incoming, first = allocation.order, own[0]
        if incoming.instructions & STPN:
            allocation.cancel(incoming, NEWEST)
        elif incoming.instructions & STPO:
            for claim in own:
                allocation.cancel(claim.order, OLDEST)
        elif incoming.instructions & STPC:
            for order in (first.order, incoming):
                allocation.cancel(order, BOTH_ON_PARITY, first.given, abs(first.slice().price))
        return not incoming.instructions & STPD

    def decrement(self, allocation: Allocation, own: list[Claim]) -> None:
        for claim in own:
            allocation.decrement(claim.slice(), claim.given, DECREMENTED_ON_PARITY, exact=True)
