"""Which orders take part in an auction and how they rank, and the prices that it may have.

A rulebook gives the numbers, and overrides what it does differently.
"""

from typing import Final

from exchange.auction.closing import D_ORDERS_USE_DISCRETION, Closing
from exchange.auction.orders import AuctionOnly
from exchange.auction.price import T_DISPLAYED, T_HIDDEN, AuctionSide, Interest, Pricing
from exchange.book.book import Book
from exchange.book.bounds import price_test_bound
from exchange.book.order import Order
from exchange.book.order_type import OPENINGS, THE_CLOSE
from exchange.book.signed import NONE, floor, through
from exchange.commands import HALT_LULD_PAUSE
from exchange.events import CLOSE, OPEN, REOPEN
from openbell.model import codes
from openbell.model.durations import SECOND
from openbell.model.prices import SUB_PENNY
from openbell.model.reasons import Reason, reason
from openbell.model.terms import BUY, CORE

# fmt: off
UNFILLED_AT_OPEN: Final = reason("auction-only.unfilled-at-open", "{0}",
    "the opening or reopening did not fill it", codes.ORDER_OUT)
UNFILLED_AT_CLOSE: Final = reason("auction-only.unfilled-at-close", "{0}",
    "the close did not fill it", codes.ORDER_OUT)
# fmt: on


class AuctionRules:
    """Times are in nanoseconds before the auction."""

    def __init__(
        self, opening_fill: Reason, closing_fill: Reason, freeze_ns: int, closing: Closing
    ) -> None:
        self.closing = closing
        self.opening_fill = opening_fill
        self.closing_fill = closing_fill
        self.freeze_ns = freeze_ns
        self.opening_imbalances: tuple[tuple[int, int], ...] = ()  # from when, and how often
        self.closing_imbalances_ns = SECOND  # how often, from the freeze on
        self.opening_price_ns = 0  # from when the imbalance has a price; 0: from the first
        self.collar_percent = 0  # 0: no collar
        self.reopening_collar_percent = 0
        self.opening_guarantee = ""  # the paragraphs by which the DMM supplies shares
        self.closing_guarantee = ""

    def reference_price(self, book: Book, auction: str) -> int:
        day = book.day
        price = book.last_sale_or_close()
        if auction == CLOSE:
            price = max(book.bids.bbo, min(book.sales.own_last or price, -book.asks.bbo))
        elif day.halt == HALT_LULD_PAUSE and day.limit_state_price:
            price = day.limit_state_price
        return floor(price, book.mpv)

    def within_collar(self, book: Book, auction: str, reference: int, price: int) -> int:
        percent = self.reopening_collar_percent if auction == REOPEN else self.collar_percent
        if percent:
            low = -through(-reference, percent, book.mpv)
            price = max(low, min(price, through(reference, percent, book.mpv)))
        return max(SUB_PENNY, min(price, book.status.max_price))

    def needs_indication(self, before: int, move: int) -> bool:
        """Whether the DMM must publish an indication to open this far from the price before."""
        raise NotImplementedError

    def prepare(self, book: Book, auction: str, orders: list[Order], pricing: Pricing) -> None:
        """The auction is about to be priced."""

    def takes_part(self, order: Order, auction: str) -> bool:
        if not order.type.auctions & (THE_CLOSE if auction == CLOSE else OPENINGS):
            return False
        if not order.unrouted() or not order.sessions & CORE or order.pending_replace is not None:
            return False
        if auction == CLOSE and self.closing.interest.why_left_out(order) is not None:
            return False
        return order.type.displayed or not order.has_limit() or self.takes_hidden(order)

    def takes_hidden(self, order: Order) -> bool:
        """Whether this non-displayed limit order takes part."""
        return False

    def sides(
        self, book: Book, auction: str, orders: list[Order]
    ) -> tuple[AuctionSide, AuctionSide]:
        """The buys and sells among `orders`, which come oldest first."""
        return self.rank(book, auction, [each for each in orders if self.takes_part(each, auction)])

    def rank(
        self, book: Book, auction: str, orders: list[Order]
    ) -> tuple[AuctionSide, AuctionSide]:
        shown_at_halt: dict[int, int] = {  # by the order's working time
            each.children[0].time: sum([child.quantity for child in each.children])
            for each in book.day.halted_reserve_orders
        }
        found: list[Interest] = []
        for order in orders:
            self._add(book, order, auction, found, shown_at_halt)
        self.review(found)
        buys = [each for each in found if each.order.side.sign == BUY]
        sells = [each for each in found if each.order.side.sign != BUY]
        return AuctionSide(buys), AuctionSide(sells)

    def tier(self, order: Order) -> int:
        if isinstance(order.type, AuctionOnly):
            return order.type.tier
        return T_DISPLAYED if order.type.displayed or not order.has_limit() else T_HIDDEN

    def discretionary(self, book: Book, order: Order, auction: str, limit: int) -> Interest | None:
        """The order's shares that go beyond `limit` in this auction, if any do."""
        return None

    def review(self, found: list[Interest]) -> None:
        """Change any interest that depends on the rest."""

    def why_unfilled(self, order: Order, auction: str) -> Reason | None:
        """Why what the auction left of the order is cancelled, if it is."""
        if order.type.only_for != (CLOSE if auction == CLOSE else OPEN):
            return self.closing.interest.why_left_out(order) if auction == CLOSE else None
        unfilled = UNFILLED_AT_CLOSE if auction == CLOSE else UNFILLED_AT_OPEN
        return unfilled.given(order.type.accepted.paragraph)

    def _add(
        self, book: Book, order: Order, auction: str, found: list[Interest],
        shown_at_halt: dict[int, int],
    ) -> None:  # fmt: skip
        limit, shares = order.limit, order.unrouted()
        early = auction == CLOSE and book.now < book.day.close_ns - D_ORDERS_USE_DISCRETION
        if order.terms.auction_price and not early:
            limit = order.side.sign * order.terms.auction_price
        elif order.type.pegged and auction == CLOSE:
            limit = order.price
        if limit == NONE:
            return
        beyond = self.discretionary(book, order, auction, limit)
        if beyond is not None:
            found.append(beyond)
            shares -= beyond.shares
        limit = min(limit, price_test_bound(book, order))
        tier = reserve_tier = self.tier(order)
        if tier == T_DISPLAYED:
            reserve_tier = T_HIDDEN
        if auction == CLOSE:
            tier = self.closing.interest.tier(order, tier, False)
            reserve_tier = self.closing.interest.tier(order, reserve_tier, True)
        if order.replenishment is not None and reserve_tier != tier:
            shown = order.displayed() or shown_at_halt.get(order.time, order.terms.display)
            if shares > shown:
                found.append(Interest(order, limit, shown, tier))
                shares -= shown
                tier = reserve_tier
        if shares:
            found.append(Interest(order, limit, shares, tier))
