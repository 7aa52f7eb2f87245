"""What the feed says ahead of an auction. It is worked out only after something has changed."""

from typing import Final

from exchange.auction.orders import AuctionOnly
from exchange.auction.price import AuctionSide, match_price
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.bounds import permitted_price
from exchange.book.order import Order
from exchange.book.signed import unsigned
from exchange.events import CLOSE, OPEN, PRE_OPEN, REOPEN, Imbalance
from openbell.model.durations import MINUTE, SECOND
from openbell.model.terms import BUY, SELL

REGULATORY_LOTS: Final = 500
CLOSING_D_COUNTS: Final = 5 * MINUTE  # before the close


def schedule_imbalance(book: Book, rules: AuctionRules) -> None:
    """Have the imbalance worked out at the next time for publishing it."""
    day = book.day
    if day.imbalance_due_ns or (not book.orders and day.imbalance is None):
        return
    every = rules.closing_imbalances_ns if day.frozen else SECOND
    if day.phase == PRE_OPEN:
        first = day.open_ns - rules.opening_imbalances[0][0]
        if book.now < first:
            day.imbalance_due_ns = first
            return
        for before, period in rules.opening_imbalances:
            if book.now >= day.open_ns - before:
                every = period
    day.imbalance_due_ns = book.now - book.now % every + every


def publish_imbalance(book: Book, rules: AuctionRules, starts_freeze: bool) -> None:
    day = book.day
    day.imbalance_due_ns = 0
    if not book.status.imbalance_period:
        return
    auction = OPEN if day.phase == PRE_OPEN else CLOSE if day.frozen else REOPEN
    if day.halt and day.halt_ends_ns:
        auction = REOPEN if day.phase != PRE_OPEN and not starts_freeze else auction
    reference = rules.reference_price(book, auction)
    indication = day.indication
    if indication is not None and indication.auction == auction:
        reference = max(indication.low, min(reference, indication.high))
    orders = [order for order in book.by_time() if _is_published(book, order)]
    buys, sells = rules.sides(book, auction, orders)
    if day.imbalance is None and not buys.ranked and not sells.ranked:
        return
    bid = buys.shares_at(reference)
    offered = sells.shares_at(-reference)
    paired = min(bid, offered)
    excess = bid - offered
    unpaired = auction_only_price = 0
    if auction == CLOSE:
        unpaired = excess
        closing = [order for order in orders if order.type.only_for == CLOSE]
        on_close = rules.sides(book, auction, closing)
        paired, excess = _closing_imbalance(on_close[0], on_close[1], reference)
        auction_only_price = match_price(on_close[0], on_close[1], reference)
    regulatory = starts_freeze and abs(excess) >= REGULATORY_LOTS * book.lot
    if regulatory:
        day.imbalance_side = _side(excess)
    withheld = rules.opening_price_ns
    unpriced = auction == OPEN and withheld != 0 and book.now < day.open_ns - withheld
    restricted = book.status.short_sale_test and auction != CLOSE
    message = Imbalance(
        auction,
        day.open_ns if auction == OPEN else day.close_ns if auction == CLOSE else day.halt_ends_ns,
        reference,
        paired,
        abs(excess),
        _side(excess),
        0 if unpriced else match_price(buys, sells, reference),
        auction_only_price,
        abs(unpaired),
        _side(unpaired),
        day.frozen and auction == CLOSE,
        regulatory,
        unsigned(permitted_price(book.asks)) if restricted else 0,
    )
    if message != day.imbalance:
        day.imbalance = message
        book.events.append(message)


def _is_published(book: Book, order: Order) -> bool:
    closing = order.type
    if isinstance(closing, AuctionOnly) and closing.only_for == CLOSE and closing.discretionary:
        return bool(book.now >= book.day.close_ns - CLOSING_D_COUNTS)
    return True


def _closing_imbalance(buys: AuctionSide, sells: AuctionSide, price: int) -> tuple[int, int]:
    """Orders at the reference price can offset an imbalance, but never make one."""
    bid = buys.shares_at(price)
    offered = sells.shares_at(-price)
    excess = max(0, buys.shares_at(price + 1) - offered) - max(0, sells.shares_at(1 - price) - bid)
    return min(bid, offered), excess


def _side(excess: int) -> int:
    return BUY if excess > 0 else SELL if excess < 0 else 0
