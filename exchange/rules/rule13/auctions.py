"""Auction-only orders, Rule 13(c), and the opening and close of Rules 123C and 123D."""

from typing import Final

from exchange.auction.closing import closing_as_filed
from exchange.auction.orders import AuctionOnly, Cutoffs
from exchange.auction.price import T_DISPLAYED, T_HIDDEN, T_LOC, Interest, Pricing
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.bounds import price_test_bound
from exchange.book.order import Order
from exchange.book.signed import floor
from exchange.events import CLOSE, OPEN
from exchange.rules.rule13 import COMMON, D_QUOTE_SIZES, ioc, stops
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.durations import HOUR, MINUTE, SECOND
from openbell.model.prices import DOLLAR
from openbell.model.reasons import Reason, reason

# Rule 123C(7): after LOC orders at the closing price. By Rule 13(c)(1)(ii) an offset comes last.
T_TICK_MOC: Final = T_LOC + 1
T_TICK_LOC: Final = T_LOC + 2
T_G_QUOTE: Final = T_LOC + 3

# fmt: off
OPENING_FILL: Final = reason("rule13.auction.opening-fill", "123D",
    "traded in the opening or reopening")
CLOSING_FILL: Final = reason("rule13.auction.closing-fill", "123C(7)",
    "traded in the closing transaction")
LAST_SECONDS: Final = reason("rule13.auction.last-seconds", "70.25(a)(ii)",
    "a closing d-Quote is fixed ten seconds before the close", codes.PAST_CUTOFF)
CUTOFFS: Final = Cutoffs(
    cancel_ns=2 * MINUTE,
    no_auctions=reason("rule13.auction.none", "13(c)",
        "this market holds no auctions in a security listed elsewhere", codes.NOT_OFFERED),
    no_imbalance=reason("rule13.auction.no-imbalance", "123C(2)",
        "after the freeze, MOC and LOC need a published imbalance", codes.FROZEN),
    enlarges_imbalance=reason("rule13.auction.enlarges-imbalance", "123C(2)",
        "after the freeze, MOC and LOC may only offset the imbalance", codes.ENLARGES_IMBALANCE),
    errors_only=reason("rule13.auction.errors-only", "123C(3)",
        "after the freeze, only a legitimate error may be corrected", codes.FROZEN),
    too_late_to_cancel=reason("rule13.auction.too-late-to-cancel", "123C(3)",
        "closing orders are fixed two minutes before the close", codes.PAST_CUTOFF),
    last_seconds=LAST_SECONDS,
    d_too_late=LAST_SECONDS,
)
# fmt: on


def _order_type(type_id: str, name: str, paragraph: str, needs: int, allows: int) -> AuctionOnly:
    allows |= COMMON | t.NO_ROUTE
    return AuctionOnly(CUTOFFS, type_id, name, paragraph, needs, allows, needs & t.DISCRETION != 0)


_LIMITED: Final = t.TICK_SENSITIVE | t.YIELDING
# fmt: off
ORDER_TYPES: Final = (
    _order_type("closing-offset-order", "Closing Offset Order", "13(c)(1)",
        t.AT_CLOSE | t.OFFSET, 0),
    _order_type("limit-on-close-order", "Limit-on-Close Order", "13(c)(2)", t.AT_CLOSE, _LIMITED),
    _order_type("limit-on-open-order", "Limit-on-Open Order", "13(c)(3)", t.AT_OPEN, _LIMITED),
    _order_type("market-on-close-order", "Market-on-Close Order", "13(c)(4)",
        t.AT_CLOSE | t.MARKET, t.TICK_SENSITIVE),
    _order_type("market-on-open-order", "Market-on-Open Order", "13(c)(5)",
        t.AT_OPEN | t.MARKET, t.TICK_SENSITIVE),
    _order_type("opening-d-quote", "Opening d-Quote", "70.25(a)(ii)",
        t.AT_OPEN | t.DISCRETION, _LIMITED | D_QUOTE_SIZES),
    _order_type("closing-d-quote", "Closing d-Quote", "70.25(a)(ii)",
        t.AT_CLOSE | t.DISCRETION, _LIMITED | D_QUOTE_SIZES),
)
# fmt: on


class FloorAuctions(AuctionRules):
    def __init__(self) -> None:
        super().__init__(OPENING_FILL, CLOSING_FILL, 15 * MINUTE, closing_as_filed(CUTOFFS))
        self.opening_imbalances = (
            (HOUR, 5 * MINUTE), (30 * MINUTE, MINUTE), (10 * MINUTE, 15 * SECOND),
        )  # fmt: skip
        self.closing_imbalances_ns = 5 * SECOND
        self.opening_price_ns = 2 * MINUTE
        self.opening_guarantee = "115A"
        self.closing_guarantee = "123C(7)"

    def needs_indication(self, before: int, move: int) -> bool:
        """Rule 123D."""
        if before < 10 * DOLLAR:
            return move >= DOLLAR
        return move >= (min(before // 10, 3 * DOLLAR) if before < 100 * DOLLAR else 5 * DOLLAR)

    def prepare(self, book: Book, auction: str, orders: list[Order], pricing: Pricing) -> None:
        stops.elect_for_auction(book, self, auction, orders, pricing)

    def takes_hidden(self, order: Order) -> bool:
        """Rule 70(f)(ii): interest on the Floor does, while the DMM can see it."""
        return order.owner.role != t.MEMBER and not order.instructions & t.EXCLUDE_FROM_DMM

    def tier(self, order: Order) -> int:
        if order.instructions & t.YIELDING:
            return T_G_QUOTE
        tier = super().tier(order)
        if tier == T_LOC and order.instructions & t.TICK_SENSITIVE:
            return T_TICK_LOC if order.has_limit() else T_TICK_MOC
        return tier

    def discretionary(self, book: Book, order: Order, auction: str, limit: int) -> Interest | None:
        """Rule 70.25(a)(ii): a d-Quote's discretion may be for one auction only."""
        instructions = order.instructions
        only = instructions & (t.DISCRETION_AT_OPEN | t.DISCRETION_AT_CLOSE)
        other = t.DISCRETION_AT_OPEN if auction == CLOSE else t.DISCRETION_AT_CLOSE
        if not order.discretionary_shares or only == other:
            return None
        furthest = min(price_test_bound(book, order), floor(limit + order.terms.discretion))
        if order.type.pegged:
            furthest = min(furthest, order.limit)
        tier = T_G_QUOTE if instructions & t.YIELDING else T_HIDDEN
        return Interest(order, furthest, min(order.unrouted(), order.discretionary_shares), tier)

    def review(self, found: list[Interest]) -> None:
        """Rule 70.25(c)(ii): against too few shares, a d-Quote keeps to its own price."""
        for interest in [each for each in found if each.order.terms.min_contra_size]:
            order = interest.order
            contra = [each for each in found if each.order.side is not order.side]
            volume = sum([each.shares for each in contra if each.limit + interest.limit >= 0])
            if order.instructions & t.COUNT_AWAY_VOLUME:
                volume += order.side.contra.away_from(-interest.limit)
            own_price = order.price if order.type.pegged else order.limit
            if volume < order.terms.min_contra_size and own_price < interest.limit:
                interest.limit = own_price
                interest.tier = T_DISPLAYED if order.type.displayed else T_HIDDEN

    def why_unfilled(self, order: Order, auction: str) -> Reason | None:
        if order.type.immediate and auction != CLOSE:
            return ioc.AFTER_OPEN if auction == OPEN else ioc.AFTER_HALT
        return super().why_unfilled(order, auction)
