"""Auction-only orders, Rule 7.31(c), and the auctions of Rules 7.35 to 7.35C."""

from typing import Final

from exchange.auction.closing import Closing, closing_as_filed
from exchange.auction.orders import AuctionOnly, Cutoffs
from exchange.auction.price import T_YIELDING
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.order_type import OrderType
from exchange.book.rulebook import Restriction
from exchange.rules.common.terms import check_price
from exchange.rules.pillar import DESCRIBING, OFF_FLOOR
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.durations import MINUTE, SECOND
from openbell.model.prices import DOLLAR, PENNY
from openbell.model.reasons import Reject, reason

FREEZE: Final = 10 * MINUTE  # before the close

# fmt: off
NO_AUCTIONS: Final = Restriction(0, t.AT_OPEN | t.AT_CLOSE, "pillar.auction.none", "7.31(c)",
    "this market holds no auctions in a security listed elsewhere")
FLOOR_ONLY: Final = Restriction(0, t.AUCTION_PRICE, "pillar.auction.d-order-role", "7.31(c)",
    "only a Floor broker may enter a D Order", OFF_FLOOR)
SHORT_OF_LIMIT: Final = reason("pillar.auction.price-short-of-limit", "",
    "the auction price must be at or beyond the limit", codes.BAD_PRICE)
OPENING_FILL: Final = reason("pillar.auction.opening-fill", "7.35A(h)",
    "traded in the opening or reopening auction")
CLOSING_FILL: Final = reason("pillar.auction.closing-fill", "7.35B(h)",
    "traded in the closing auction")
LAST_SECONDS: Final = reason("pillar.auction.last-seconds", "7.35B(f)",
    "a Closing D Order is fixed ten seconds before the close", codes.PAST_CUTOFF)
CUTOFFS: Final = Cutoffs(
    cancel_ns=2 * MINUTE,
    no_auctions=NO_AUCTIONS.reason,
    no_imbalance=reason("pillar.auction.no-imbalance", "7.35B(f)",
        "after the freeze, MOC and LOC need a published imbalance", codes.FROZEN),
    enlarges_imbalance=reason("pillar.auction.enlarges-imbalance", "7.35B(f)",
        "after the freeze, MOC and LOC may only offset the imbalance", codes.ENLARGES_IMBALANCE),
    errors_only=reason("pillar.auction.errors-only", "7.35B(f)",
        "after the freeze, only a legitimate error may be corrected", codes.FROZEN),
    too_late_to_cancel=reason("pillar.auction.too-late-to-cancel", "7.35B(f)",
        "closing orders are fixed two minutes before the close", codes.PAST_CUTOFF),
    last_seconds=LAST_SECONDS,
    d_too_late=LAST_SECONDS,
)
# fmt: on


class _AuctionOrder(AuctionOnly):
    def __init__(self, cutoffs: Cutoffs, type_id: str, name: str, needs: int, allows: int) -> None:
        paragraph = "7.31(c)(1)" if needs & t.AT_OPEN else "7.31(c)(2)"
        allows |= DESCRIBING | t.ANY_STP | t.NO_ROUTE
        is_d_order = needs & (t.AUCTION_PRICE | t.D_LIMIT) != 0
        super().__init__(cutoffs, type_id, name, paragraph, needs, allows, is_d_order)

    def check_terms(self, book: Book, order: Order) -> None:
        terms = order.terms
        if terms.auction_price:
            check_price(book, terms.auction_price, "an auction price")
            if terms.side * terms.auction_price < order.limit:
                raise Reject(SHORT_OF_LIMIT)


def order_types(cutoffs: Cutoffs) -> list[OrderType]:
    table = (
        ("limit-on-open-order", "Limit-on-Open Order", t.AT_OPEN, 0),
        ("market-on-open-order", "Market-on-Open Order", t.AT_OPEN | t.MARKET, 0),
        ("limit-on-close-order", "Limit-on-Close Order", t.AT_CLOSE, 0),
        ("market-on-close-order", "Market-on-Close Order", t.AT_CLOSE | t.MARKET, 0),
        ("closing-io-order", "Closing IO Order", t.AT_CLOSE | t.OFFSET, 0),
        ("opening-d-order", "Opening D Order", t.AT_OPEN | t.AUCTION_PRICE, t.D_LIMIT),
        ("opening-d-order-at-its-limit", "Opening D Order at its limit", t.AT_OPEN | t.D_LIMIT, 0),
        (
            "closing-d-order",
            "Closing D Order",
            t.AT_CLOSE | t.AUCTION_PRICE,
            t.D_LIMIT | t.YIELDING,
        ),
        ("closing-d-order-at-its-limit", "Closing D Order at its limit", t.AT_CLOSE | t.D_LIMIT, 0),
    )
    return [
        _AuctionOrder(cutoffs, kind, name, needs, allows) for kind, name, needs, allows in table
    ]


ORDER_TYPES: Final = tuple(order_types(CUTOFFS))
CLOSING: Final = closing_as_filed(CUTOFFS)


class PillarAuctions(AuctionRules):
    def __init__(self, closing: Closing) -> None:
        super().__init__(OPENING_FILL, CLOSING_FILL, FREEZE, closing)
        self.opening_imbalances = ((90 * MINUTE, SECOND),)
        self.collar_percent = 10
        self.reopening_collar_percent = 5
        self.opening_guarantee = "7.35A(g)"
        self.closing_guarantee = "7.35B(g)"

    def needs_indication(self, before: int, move: int) -> bool:
        """Rule 7.35A(d)."""
        return move > (15 * PENNY if before <= 3 * DOLLAR else before * 5 // 100)

    def tier(self, order: Order) -> int:
        return T_YIELDING if order.instructions & t.YIELDING else super().tier(order)
