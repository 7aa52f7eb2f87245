"""Rules 7.35(a)(4) and 7.35B(h)(2): the DMM's part in the close, and the order of allocation."""

from typing import Final

from exchange.auction.closing import ClosingInterest
from exchange.auction.price import T_DMM, T_LOC, T_YIELDING
from exchange.book.order import Order
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import SECOND_HAND, Amendment, with_closing
from openbell.model import codes
from openbell.model.reasons import Reason, reason
from openbell.model.terms import DMM

T_YIELDING_HIDDEN: Final = T_YIELDING + 1

# fmt: off
NOT_IN_CLOSE: Final = reason("pillar.auction.dmm-order-at-close", "7.35(a)(4)",
    "an ordinary DMM order ends with the Core session, and is not in the close", codes.ORDER_OUT)
# fmt: on


class _Interest(ClosingInterest):
    """A DMM session enters its Auction Liquidity as an MOC or LOC Order. That is our reading."""

    def why_left_out(self, order: Order) -> Reason | None:
        return NOT_IN_CLOSE if order.owner.role == DMM and not order.type.only_for else None

    def is_published(self, order: Order) -> bool:
        return order.owner.role != DMM

    def tier(self, order: Order, usual: int, reserve: bool) -> int:
        if usual == T_LOC and order.owner.role == DMM:
            return T_DMM
        return T_YIELDING_HIDDEN if usual == T_YIELDING and reserve else usual


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_closing(rulebook, interest=_Interest())


AMENDMENT: Final = Amendment(
    name="dmm-auction-liquidity",
    date="2022-09",
    paragraph="7.35B(h)(2)",
    change="A DMM joins the close only with unpublished closing orders, which trade late",
    source="Notes that quote SEC exhibit 34-93037, and the SEC's approval order",
    weight=SECOND_HAND,
    amend=_amend,
)
