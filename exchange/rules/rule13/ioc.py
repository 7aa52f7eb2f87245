"""Immediate-or-Cancel orders, and their minimum trade size: Rule 13(b)(3)."""

from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.order_type import OPENINGS
from exchange.book.signed import NONE
from exchange.events import PRE_OPEN
from exchange.matching.allocate import plan
from exchange.rules.rule13 import COMMON
from exchange.rules.rule13.limit import Limit
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, Reject, reason

# fmt: off
REG_NMS_ACCEPTED: Final = reason("rule13.reg-nms-ioc", "13(b)(3)(A)", "Regulation NMS IOC Order")
REG_NMS_UNFILLED: Final = reason("rule13.reg-nms-ioc.unfilled", "13(b)(3)(A)",
    "the rest of an IOC order is cancelled", codes.IOC_REMAINDER)
NYSE_ACCEPTED: Final = reason("rule13.ioc", "13(b)(3)(B)", "NYSE IOC Order")
NYSE_UNFILLED: Final = reason("rule13.ioc.unfilled", "13(b)(3)(B)",
    "the rest of an IOC order is cancelled", codes.IOC_REMAINDER)
MINIMUM_TOO_LARGE: Final = reason("rule13.mts.too-large", "13(b)(3)(C)",
    "the minimum trade size is more than the order", codes.BAD_MIN_SIZE)
MINIMUM_CANNOT_WAIT: Final = reason("rule13.mts.cannot-wait", "13(b)(3)(C)",
    "an IOC-MTS Order needs automatic execution to be running", codes.NOT_OPEN_YET)
MINIMUM_UNMET: Final = reason("rule13.mts.unmet", "13(b)(3)(C)",
    "the contra interest here cannot meet the minimum trade size", codes.BAD_MIN_SIZE)
AFTER_OPEN: Final = reason("rule13.ioc.after-open", "13(b)(3)(D)",
    "what the opening leaves of an IOC order is cancelled", codes.IOC_REMAINDER)
AFTER_HALT: Final = reason("rule13.ioc.after-halt", "13(b)(3)(E)",
    "what the reopening leaves of an IOC order is cancelled", codes.IOC_REMAINDER)
# fmt: on

_ALLOWS: Final = COMMON | t.MIN_SIZE | t.MARKET | t.TICK_SENSITIVE


class Immediate(Limit):
    def __init__(
        self, type_id: str, name: str, accepted: Reason, needs: int, allows: int, unfilled: Reason
    ) -> None:
        super().__init__(type_id, name, accepted, t.IOC | needs, allows)
        self.immediate = True
        self.auctions = OPENINGS
        self.why_unfilled = unfilled


REG_NMS_IOC: Final = Immediate(
    "regulation-nms-ioc-order", "Regulation NMS IOC Order", REG_NMS_ACCEPTED, t.NO_ROUTE, _ALLOWS,
    REG_NMS_UNFILLED,
)  # fmt: skip
NYSE_IOC: Final = Immediate(
    "nyse-ioc-order", "NYSE IOC Order", NYSE_ACCEPTED, 0, _ALLOWS | t.ROUTE, NYSE_UNFILLED
)


def admit_minimum(book: Book, order: Order) -> None:
    if not 0 < order.terms.min_size <= order.leaves:
        raise Reject(MINIMUM_TOO_LARGE)
    if not book.status.trading:
        code = codes.SUSPENDED if book.status.session else codes.NOT_OPEN_YET
        raise Reject(MINIMUM_CANNOT_WAIT.given(code=codes.HALTED if book.day.halt else code))


def check_minimum_is_met(book: Book, order: Order) -> None:
    """(C): by the shares that it would get here. One that routes may pass the away quotes."""
    limit = min(order.type.marketable_limit(book, order), order.cap)
    if not order.type.routes and not order.intermarket_sweep:
        limit = min(limit, -order.side.contra.away)
    if limit != NONE:
        aggressor = Aggressor(order, order.leaves, arriving=True)
        offers = book.rules.procedures.offer_discretion(book, aggressor, limit)
        allocation = plan(book, aggressor, limit, offers)
        accepted = all(each.accepts(book, allocation, limit, offers) for each in order.modifiers)
        if accepted and allocation.traded >= order.terms.min_size:
            return
    raise Reject(MINIMUM_UNMET)


def waits_for_auction(book: Book, order: Order) -> bool:
    """(D) and (E): any IOC order waits for the opening, and one that routes for a reopening."""
    return book.day.phase == PRE_OPEN or (book.day.halt != "" and order.type.routes)
