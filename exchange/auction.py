"""Running an auction: find its price, trade, and end the orders that were only for it."""

from collections.abc import Iterator
from typing import Final

from exchange.auction_interest import gather, reference_price
from exchange.auction_price import AuctionSide, allocate, eligible, match_price
from exchange.book import Book
from exchange.conditions import elect
from exchange.events import CLOSE, CLOSING, OPEN, OPENING, REOPEN, Crossed, Filled, Traded
from exchange.ledger import cancel, draw, fill, park
from exchange.order import Order, Slice
from exchange.signed import through
from exchange.tape import record_own_sale
from openbell.model import codes
from openbell.model.prices import SUB_PENNY
from openbell.model.terms import AT_CLOSE, AT_OPEN, OFFSET

PAST_COLLAR: Final = "Rule 7.35C(g): priced through the auction collar, and not filled"
ELECTED: Final = "Rule 13(f)(7)(C): the auction price elected it, so it joins as a Market Order"


def run_auction(book: Book, auction: str) -> int:
    """Leaves every order off the book. Returns the price, if a round lot traded."""
    reference = reference_price(book, auction)
    orders = book.by_time()
    buys, sells = gather(book, auction, orders)
    wanted = match_price(buys, sells, reference)
    has_stops = len(book.bids.stops.keys) + len(book.asks.stops.keys) > 0
    if has_stops and wanted and min(buys.shares_at(wanted), sells.shares_at(-wanted)) >= book.lot:
        stops = _elected_stops(book, auction, orders, reference, wanted)
        if stops:
            for order in orders:
                if order in stops:
                    elect(book, order, ELECTED)
            book.elected.clear()
            buys, sells = gather(book, auction, orders)
            wanted = match_price(buys, sells, reference)
    price = within_collar(book, auction, reference, wanted or reference)
    book.publish()
    shown = {order: order.children for order in orders if order.children}
    for order in orders:
        if not order.parked:
            park(book, order)
    volume = _cross(book, auction, buys, sells, price, shown)
    book.publish()  # Only now, so that the feed sees displayed shares execute and not vanish.
    if wanted and price != wanted:
        for side, at in ((buys, price), (sells, -price)):
            for each in side.ranked:
                if each.limit > at and each.order.is_live():
                    cancel(book, each.order, PAST_COLLAR, codes.COLLAR)
    _cancel_leftovers(book, auction, orders)
    if volume < book.lot:
        return 0
    record_own_sale(book, price, volume)
    return price


def within_collar(book: Book, auction: str, reference: int, price: int) -> int:
    rules = book.rules
    percent = rules.reopening_collar_percent if auction == REOPEN else rules.auction_collar_percent
    if percent:
        price = max(-through(-reference, percent), min(price, through(reference, percent)))
    return max(SUB_PENNY, min(price, book.max_price))


def _elected_stops(
    book: Book, auction: str, orders: list[Order], reference: int, price: int
) -> set[Order]:
    """The stops that the final price elects. Their shares move it, but only ever one way."""
    stops: set[Order] = set()
    tried: set[int] = set()
    while price not in tried:
        tried.add(price)
        found = set(book.bids.stops.at_least(-price) + book.asks.stops.at_least(price))
        if found != stops:
            stops = found
            buys, sells = gather(book, auction, orders, stops)
            price = match_price(buys, sells, reference)
    return stops


def _cross(
    book: Book,
    auction: str,
    buys: AuctionSide,
    sells: AuctionSide,
    price: int,
    shown: dict[Order, tuple[Slice, ...]],
) -> int:
    bids = eligible(buys, sells, price)
    offers = eligible(sells, buys, -price)
    volume = min(sum([each.shares for each in bids]), sum([each.shares for each in offers]))
    if not volume:
        return 0
    trade_id = book.ids.next_trade()
    book.events.append(Crossed(trade_id, price, volume, auction))
    bought = allocate(bids, price, volume, book.lot)
    sold = allocate(offers, -price, volume, book.lot)
    sales = _legs(sold, shown)
    offered = seller = offer_id = 0
    for buyer, bid_id, shares in _legs(bought, shown):
        while shares:
            if not offered:
                seller, offer_id, offered = next(sales)
            paired = min(shares, offered)
            first = bid_id or offer_id
            second = offer_id if bid_id else 0
            trade = Traded(trade_id, first, price, paired, 0, buyer, seller, auction, second)
            book.events.append(trade)
            shares -= paired
            offered -= paired
    for given in (bought, sold):
        for order, shares in given.items():
            _fill(book, auction, order, shares, price, trade_id)
    book.volume += volume
    return volume


def _legs(
    given: dict[Order, int], shown: dict[Order, tuple[Slice, ...]]
) -> Iterator[tuple[int, int, int]]:
    """Each fill as order ID, feed ID and shares: what the feed showed, then the rest."""
    for order, shares in given.items():
        for part in shown.get(order, ()):
            executed = min(shares, part.published)
            if executed:
                part.published -= executed
                shares -= executed
                yield order.id, part.feed_id, executed
        if shares:
            yield order.id, 0, shares


def _fill(book: Book, auction: str, order: Order, shares: int, price: int, trade_id: int) -> None:
    says = book.says
    why = says.closing_fill if auction == CLOSE else says.opening_fill
    if order.instructions & OFFSET:
        why = order.kind.says("offset the imbalance in the close")
    draw(book, order, shares)
    if price * order.side.sign > order.limit:
        order.discretion_left = max(0, order.discretion_left - shares)
    report = Filled(
        order.id,
        book.now,
        why,
        book.bids.quoted,
        book.asks.quoted,
        shares,
        price,
        order.leaves - shares,
        trade_id,
        CLOSING if auction == CLOSE else OPENING,
        order.feed_id,
    )
    fill(book, order, report)


def _cancel_leftovers(book: Book, auction: str, orders: list[Order]) -> None:
    for order in orders:
        if not order.is_live():
            continue
        if auction == CLOSE:
            if order.instructions & AT_CLOSE:
                cancel(book, order, order.kind.says("the close did not fill it"), codes.ORDER_OUT)
        elif order.instructions & AT_OPEN:
            why = order.kind.says("the opening or reopening did not fill it")
            cancel(book, order, why, codes.ORDER_OUT)
        elif order.kind.immediate:
            why = book.says.ioc_after_open if auction == OPEN else book.says.ioc_after_halt
            cancel(book, order, why, codes.IOC_REMAINDER)
