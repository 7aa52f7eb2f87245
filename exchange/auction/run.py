"""Running an auction: find its price, trade, and end the orders that were only for it."""

from collections.abc import Iterator
from typing import Final

from exchange.auction import dmm
from exchange.auction.closing import D_ORDERS_USE_DISCRETION
from exchange.auction.dmm_price import DmmPricing
from exchange.auction.imbalance import publish_imbalance, schedule_imbalance
from exchange.auction.price import T_OFFSET, AuctionSide, Pricing, allocate, eligible
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.order import Order, Slice
from exchange.book.policies import AuctionResult, Auctions
from exchange.book.quantities import cancel, hold, reduce, report_fill
from exchange.book.status import Step
from exchange.events import CLOSE, CLOSING, OPEN, OPENING, Crossed, Filled, Printed, Traded
from exchange.market.last_sale import record_own_sale
from openbell.model import codes
from openbell.model.reasons import reason

# fmt: off
PAST_COLLAR: Final = reason("auction.past-collar", "7.35C(g)",
    "priced through the auction collar, and not filled", codes.COLLAR)
OFFSET_FILL: Final = reason("auction-only.offset", "{0}", "offset the imbalance in the close")
HALTED_AT_CLOSE: Final = reason("auction-only.halted-at-close", "{0}",
    "the symbol is halted, so there is no closing auction", codes.HALTED)
NO_REOPENING: Final = reason("auction-only.no-reopening", "{0}",
    "the symbol did not reopen today", codes.HALTED)
# fmt: on


class ExchangeAuctions(Auctions):
    """They run on time: at the built-in DMM's price, or else at the one that trades most shares."""

    def __init__(self, rules: AuctionRules) -> None:
        self.rules = rules

    def steps(self, book: Book) -> list[Step]:
        open_ns, close_ns, rules = book.day.open_ns, book.day.close_ns, self.rules
        publish = self.publish_imbalance
        steps = [Step("freeze", max(open_ns, close_ns - rules.freeze_ns), self._freeze)]
        if rules.opening_price_ns:
            steps.append(Step("price_opening_imbalance", open_ns - rules.opening_price_ns, publish))
        counted_ns = max(open_ns, close_ns - D_ORDERS_USE_DISCRETION)
        return [*steps, Step("count_closing_d_orders", counted_ns, publish)]

    def changed(self, book: Book) -> None:
        schedule_imbalance(book, self.rules)
        if book.dmm.runs_auctions:
            dmm.schedule_indication(book)

    def indicate(self, book: Book) -> None:
        dmm.look_ahead(book, self.rules)

    def publish_imbalance(self, book: Book) -> None:
        publish_imbalance(book, self.rules, starts_freeze=False)

    def run(self, book: Book, auction: str) -> AuctionResult:
        rules, orders = self.rules, book.by_time()
        by_dmm = dmm.is_run_by_dmm(book)
        if not (orders or by_dmm):  # as in every symbol at a reset
            book.publish()
            return AuctionResult()
        reference = rules.reference_price(book, auction)
        pricing = DmmPricing(book, auction, reference) if by_dmm else Pricing(book, reference)
        rules.prepare(book, auction, orders, pricing)
        buys, sells = rules.sides(book, auction, orders)
        wanted = price = pricing.price(buys, sells)
        book.publish()
        if by_dmm:
            if auction == CLOSE:
                wanted = price = dmm.within_published_range(book, rules, price)
            dmm.indicate(book, rules, auction, price)
            dmm.supply(book, rules, auction, buys, sells, price)
        else:
            price = rules.within_collar(book, auction, reference, wanted or reference)
        shown = {order: order.children for order in orders if order.children}
        for order in orders:
            if not order.waiting:
                hold(book, order)
        result = AuctionResult()
        volume = self._cross(book, auction, buys, sells, price, shown, result)
        book.publish()  # Only now, so that the feed sees displayed shares execute and not vanish.
        if wanted and price != wanted:
            for side, at in ((buys, price), (sells, -price)):
                for each in side.ranked:
                    if each.limit > at and each.order.is_live():
                        cancel(book, each.order, PAST_COLLAR)
        for order in orders:
            why = rules.why_unfilled(order, auction) if order.is_live() else None
            if why is not None:
                cancel(book, order, why)
        record_own_sale(book, price, volume)
        result.price = price if volume >= book.lot else 0
        result.band_reference = price if by_dmm else result.price
        return result

    def end_core_session(self, book: Book) -> None:
        for order in book.by_time():
            order_type = order.type
            if order_type.only_for == CLOSE:
                cancel(book, order, HALTED_AT_CLOSE.given(order_type.accepted.paragraph))
            elif order_type.only_for == OPEN or order_type.immediate:
                cancel(book, order, NO_REOPENING.given(order_type.accepted.paragraph))

    def _freeze(self, book: Book) -> None:
        book.day.frozen = True
        book.day_changed()
        publish_imbalance(book, self.rules, starts_freeze=True)

    def _cross(
        self, book: Book, auction: str, buys: AuctionSide, sells: AuctionSide, price: int,
        shown: dict[Order, tuple[Slice, ...]], result: AuctionResult,
    ) -> int:  # fmt: skip
        bids, offers = eligible(buys, sells, price), eligible(sells, buys, -price)
        volume = min(sum([each.shares for each in bids]), sum([each.shares for each in offers]))
        if not volume:
            return 0
        cross = Crossed(book.ids.next_trade(), price, volume, auction)
        book.events.append(cross)
        book.events.append(Printed(cross.trade_id, price, volume, book.rules.mic, auction))
        bought = allocate(bids, price, volume, book.lot)
        sold = allocate(offers, -price, volume, book.lot)
        trade_ids = _pair(book, cross, _legs(book, bought, shown), _legs(book, sold, shown))
        result.fills = bought | sold
        for order, shares in result.fills.items():
            self._fill(book, cross, order, shares, trade_ids[order.id])
        return volume

    def _fill(self, book: Book, cross: Crossed, order: Order, shares: int, trade_id: int) -> None:
        closing = cross.auction == CLOSE
        why = self.rules.closing_fill if closing else self.rules.opening_fill
        if self.rules.tier(order) == T_OFFSET:
            why = OFFSET_FILL.given(order.type.accepted.paragraph)
        reduce(book, order, shares)
        if cross.price * order.side.sign > order.limit:
            order.discretionary_shares = max(0, order.discretionary_shares - shares)
        fill = Filled(
            order.id, book.now, why, book.bids.quoted, book.asks.quoted, shares, cross.price,
            order.leaves, trade_id, CLOSING if closing else OPENING, order.feed_id,
        )  # fmt: skip
        report_fill(book, order, fill)


def _legs(
    book: Book, given: dict[Order, int], shown: dict[Order, tuple[Slice, ...]]
) -> Iterator[tuple[int, int, int]]:
    """Each fill as order ID, feed ID and shares: what the feed showed, then the rest."""
    for order, shares in given.items():
        for part in shown.get(order, ()):
            executed = min(shares, part.published)
            if executed:
                book.unpublished.executed(part, executed)
                shares -= executed
                yield order.id, part.feed_id, executed
        if shares:
            yield order.id, 0, shares


def _pair(
    book: Book, cross: Crossed, purchases: Iterator[tuple[int, int, int]],
    sales: Iterator[tuple[int, int, int]],
) -> dict[int, int]:  # fmt: skip
    """Each execution has a trade ID of its own. Returns each order's first, by order ID."""
    trade_ids: dict[int, int] = {}
    offered = seller = offer_id = 0
    for buyer, bid_id, shares in purchases:
        while shares:
            if not offered:
                seller, offer_id, offered = next(sales)
            paired = min(shares, offered)
            trade_id, cross_id = book.ids.next_in_auction(cross.trade_id)
            trade_ids.setdefault(buyer, trade_id)
            trade_ids.setdefault(seller, trade_id)
            book.events.append(
                Traded(
                    trade_id, bid_id or offer_id, cross.price, paired, 0, buyer, seller,
                    cross.auction, offer_id if bid_id else 0, cross_id,
                )
            )  # fmt: skip
            shares -= paired
            offered -= paired
    return trade_ids
