"""Immediate-or-Cancel orders: Rule 7.31(b)(2)."""

from typing import Final

from exchange.book.order_type import OrderType
from exchange.rules.pillar import COMMON, LOCAL, SIZED
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

# fmt: off
CANNOT_WAIT: Final = reason("pillar.ioc.cannot-wait", "7.31(b)(2)",
    "an IOC order cannot wait for its session to begin", codes.NOT_OPEN_YET)
ACCEPTED: Final = reason("pillar.ioc", "7.31(b)(2)(A)", "a Limit IOC Order, which does not route")
UNFILLED: Final = reason("pillar.ioc.unfilled", "7.31(b)(2)(A)",
    "the rest of an IOC order cannot trade here now", codes.IOC_REMAINDER)
ROUTABLE_ACCEPTED: Final = reason("pillar.routable-ioc", "7.31(b)(2)(B)", "a Routable IOC Order")
ROUTABLE_UNFILLED: Final = reason("pillar.routable-ioc.unfilled", "7.31(b)(2)(B)",
    "the rest of an IOC order cannot trade or route now", codes.IOC_REMAINDER)
# fmt: on


class Immediate(OrderType):
    def __init__(
        self, type_id: str, name: str, accepted: Reason, needs: int, allows: int, unfilled: Reason
    ) -> None:
        super().__init__(type_id, name, accepted, t.IOC | needs, allows)
        self.immediate = True
        self.auctions = 0
        self.routes = needs & t.ROUTE != 0
        self.why_unfilled = unfilled


LIMIT_IOC: Final = Immediate(
    "limit-ioc-order", "Limit IOC Order", ACCEPTED, 0, LOCAL | SIZED, UNFILLED
)
ROUTABLE_IOC: Final = Immediate(
    "routable-ioc-order", "Routable IOC Order", ROUTABLE_ACCEPTED, t.ROUTE, COMMON,
    ROUTABLE_UNFILLED,
)  # fmt: skip
