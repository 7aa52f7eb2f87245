"""What the built-in DMM does in an auction: it publishes an indication, and supplies shares."""

from typing import Final

from exchange.auction.dmm_price import DmmPricing
from exchange.auction.imbalance import publish_imbalance
from exchange.auction.price import T_DMM, AuctionSide, Interest, shortfall
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.order_type import OrderType
from exchange.book.quantities import register
from exchange.book.signed import ahead, behind
from exchange.events import CLOSE, OPEN, PRE_OPEN, REOPEN, Accepted, Indicated
from openbell.model.durations import MINUTE
from openbell.model.prices import SUB_PENNY
from openbell.model.reasons import reason
from openbell.model.terms import AT_CLOSE, AT_OPEN, BUY, SELL, Terms

INDICATION_LEADS_BY: Final = MINUTE
INDICATION_PERCENT: Final = 1  # on each side of the price

# fmt: off
SUPPLIES: Final = reason("auction.dmm.supplies", "{0}",
    "the DMM supplies the shares that Market and better-priced orders lack")
# fmt: on
# Such an order is entered and filled within one command, so no rulebook need list its type.
_AUCTION_LIQUIDITY: Final = OrderType(
    "dmm-auction-liquidity", "DMM Auction Liquidity", SUPPLIES.given(""), 0, 0
)


def is_run_by_dmm(book: Book) -> bool:
    """With no order and no away quote there is nothing to price, as when a run starts at noon."""
    return book.dmm.runs_auctions and bool(book.orders or book.away.quotes or book.day.plans)


def schedule_indication(book: Book) -> None:
    """Have the DMM look at an opening or reopening whose time is known, a minute ahead."""
    due_ns = _next_opening(book)[1] - INDICATION_LEADS_BY
    if book.now < due_ns:
        book.day.indication_due_ns = due_ns


def look_ahead(book: Book, rules: AuctionRules) -> None:
    book.day.indication_due_ns = 0
    auction, time_ns = _next_opening(book)
    if is_run_by_dmm(book) and book.now < time_ns <= book.now + INDICATION_LEADS_BY:
        buys, sells = rules.sides(book, auction, book.by_time())
        pricing = DmmPricing(book, auction, rules.reference_price(book, auction))
        indicate(book, rules, auction, pricing.price(buys, sells))


def indicate(book: Book, rules: AuctionRules, auction: str, price: int) -> None:
    """Rule 7.35A(d): before a large move, or a price outside the indication that stands."""
    day = book.day
    last = day.indication
    if auction == CLOSE:
        return
    if last is None or last.auction != auction:
        before: int = book.sales.last if book.sales.own_last else day.previous_close
        if not rules.needs_indication(before, abs(price - before)):
            return
    elif last.low <= price <= last.high:
        return
    width = price * INDICATION_PERCENT // 100
    low = max(SUB_PENNY, behind(price - width + 1, book.mpv))
    high = min(book.status.max_price, ahead(price + width - 1, book.mpv))
    day.indication = Indicated(auction, min(low, price), max(high, price), book.now)
    book.events.append(day.indication)


def within_published_range(book: Book, rules: AuctionRules, price: int) -> int:
    """The closing price, held to what the last imbalance message allows, if the rules say so."""
    price_range = rules.closing.price_range
    if price_range is None:
        return price
    if book.day.imbalance_due_ns:  # The last second's orders must count too.
        publish_imbalance(book, rules, starts_freeze=False)
    last = book.day.imbalance
    if last is None or last.auction != CLOSE:
        return price
    low, high = price_range(last)
    return max(low, min(price, high))


def supply(
    book: Book, rules: AuctionRules, auction: str, buys: AuctionSide, sells: AuctionSide, price: int
) -> None:
    """Enter the order that fills every Market and better-priced order, if they need one.

    In a planned auction it also stands for the real orders, on both sides.
    """
    plan, volume = book.day.planned(auction), 0
    if plan is not None:
        volume, book.day.planned_auction_ns = plan.shares, book.now
    for sign, own, contra in ((BUY, buys, sells), (SELL, sells, buys)):
        shares = max(shortfall(contra, own, -sign * price), volume - own.shares_at(sign * price))
        if not shares:
            continue
        terms = Terms(sign, shares, price, AT_CLOSE if auction == CLOSE else AT_OPEN)
        order = book.dmm.new_order(book.security.symbol, auction, terms, book.now)
        order.set_terms(terms)
        order.type = _AUCTION_LIQUIDITY
        order.side = book.side(sign)
        order.feed_id = order.id
        order.waiting = True
        register(book, order)
        why = SUPPLIES.given(
            rules.closing_guarantee if auction == CLOSE else rules.opening_guarantee
        )
        book.events.append(Accepted(order.id, book.now, why, book.bids.quoted, book.asks.quoted))
        own.add(Interest(order, order.limit, shares, T_DMM))


def _next_opening(book: Book) -> tuple[str, int]:
    """Its time is 0 if none is set."""
    day = book.day
    if day.phase == PRE_OPEN and day.halt_ends_ns < day.open_ns:
        return OPEN, 0 if day.halt and not day.halt_ends_ns else day.open_ns
    return REOPEN, day.halt_ends_ns
