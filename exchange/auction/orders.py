"""Auction-only orders, and when they may be entered, changed and cancelled."""

from dataclasses import dataclass
from typing import Final

from exchange.auction.price import T_DISPLAYED, T_LOC, T_OFFSET
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.order_type import OPENINGS, THE_CLOSE, OrderType
from exchange.events import CLOSE, OPEN, PRE_OPEN
from openbell.model import codes
from openbell.model.durations import SECOND
from openbell.model.reasons import Reason, Reject, reason
from openbell.model.terms import AT_OPEN, CORE, OFFSET

LAST_SECONDS: Final = 10 * SECOND

# Each is cited under the paragraph that defines the order's type.
# fmt: off
ACCEPTED: Final = reason("auction-only.accepted", "{0}", "{1}, for the {2} only")
WAITS_FOR_OPEN: Final = reason("auction-only.waits-for-open", "{0}",
    "waits for the opening or reopening", predicate=True)
WAITS_FOR_CLOSE: Final = reason("auction-only.waits-for-close", "{0}",
    "waits for the close", predicate=True)
HAS_OPENED: Final = reason("auction-only.has-opened", "{0}",
    "the symbol has opened, and is not halted", codes.OPEN_HAS_PASSED)
NO_CLOSE: Final = reason("auction-only.always-open", "{0}",
    "this venue is always open, so it holds no closing auction", codes.NOT_OFFERED)
# fmt: on


@dataclass(frozen=True)
class Cutoffs:
    cancel_ns: int  # before the close
    no_auctions: Reason
    no_imbalance: Reason
    enlarges_imbalance: Reason
    errors_only: Reason
    too_late_to_cancel: Reason
    last_seconds: Reason  # for a new D Order
    d_too_late: Reason  # for a change to one
    d_cancel_ns: int = LAST_SECONDS


def in_last_seconds(book: Book) -> bool:
    close_ns: int = book.day.close_ns
    return close_ns != 0 and book.now >= close_ns - LAST_SECONDS


class AuctionOnly(OrderType):
    """A Floor broker's `discretionary` order may be entered and changed until the last seconds."""

    def __init__(
        self, cutoffs: Cutoffs, type_id: str, name: str, paragraph: str, needs: int, allows: int,
        discretionary: bool = False,
    ) -> None:  # fmt: skip
        auction = OPEN if needs & AT_OPEN else CLOSE
        super().__init__(type_id, name, ACCEPTED.given(paragraph, name, auction), needs, allows)
        self.sessions = CORE
        self.continuous = False
        self.only_for = auction
        self.auctions = OPENINGS if auction == OPEN else THE_CLOSE
        self.why_waiting = (WAITS_FOR_OPEN if auction == OPEN else WAITS_FOR_CLOSE).given(paragraph)
        self.cutoffs = cutoffs
        self.discretionary = discretionary
        self.tier = T_DISPLAYED if auction == OPEN or discretionary else T_LOC
        if needs & OFFSET:
            self.tier = T_OFFSET

    def admit(self, book: Book, order: Order) -> None:
        day, cutoffs = book.day, self.cutoffs
        if not book.status.listed:
            raise Reject(cutoffs.no_auctions)
        if self.only_for == OPEN:
            if day.phase != PRE_OPEN and not day.halt:
                raise Reject(HAS_OPENED.given(self.accepted.paragraph))
        elif not day.close_ns:
            raise Reject(NO_CLOSE.given(self.accepted.paragraph))
        elif self.discretionary:
            if in_last_seconds(book):
                raise Reject(cutoffs.last_seconds)
        elif day.frozen and self.tier != T_OFFSET:
            if not day.imbalance_side:
                raise Reject(cutoffs.no_imbalance)
            if day.imbalance_side == order.side.sign:
                raise Reject(cutoffs.enlarges_imbalance)

    def admit_change(self, book: Book, order: Order, legitimate_error: bool) -> None:
        if self.only_for != CLOSE or not book.day.frozen:
            return
        if self.discretionary:
            if book.now >= book.day.close_ns - self.cutoffs.d_cancel_ns:
                raise Reject(self.cutoffs.d_too_late)
        elif book.now >= book.day.close_ns - self.cutoffs.cancel_ns:
            raise Reject(self.cutoffs.too_late_to_cancel)
        elif not legitimate_error:
            raise Reject(self.cutoffs.errors_only)


def is_closing_d_order(order: Order) -> bool:
    kind = order.type
    return isinstance(kind, AuctionOnly) and kind.only_for == CLOSE and kind.discretionary
