"""What the feed says ahead of an auction. It is worked out only after something has changed."""

from exchange.auction.closing import Figures, Published
from exchange.auction.orders import is_closing_d_order
from exchange.auction.price import match_price
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.bounds import permitted_price
from exchange.book.signed import unsigned
from exchange.events import CLOSE, OPEN, PRE_OPEN, REOPEN, Imbalance
from openbell.model.durations import SECOND
from openbell.model.terms import BUY, SELL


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
    significant = _significant_imbalance(book, rules, reference) if starts_freeze else None
    regulatory = significant is not None
    if significant is not None:
        figures = significant
        day.imbalance_side = _side(figures.imbalance)
    else:
        with_d_orders = book.now >= day.close_ns - rules.closing.d_orders_count_ns
        published = _published(book, rules, auction, reference, with_d_orders)
        if day.imbalance is None and not published.buys.ranked and not published.sells.ranked:
            return
        work_out = rules.closing.total_imbalance if auction == CLOSE else _opening_figures
        figures = work_out(published)
    withheld = rules.opening_price_ns
    unpriced = auction == OPEN and withheld != 0 and book.now < day.open_ns - withheld
    restricted = book.status.short_sale_test and auction != CLOSE
    message = Imbalance(
        auction,
        day.open_ns if auction == OPEN else day.close_ns if auction == CLOSE else day.halt_ends_ns,
        reference,
        figures.paired,
        abs(figures.imbalance),
        _side(figures.imbalance),
        0 if unpriced else figures.book_clearing_price,
        figures.auction_clearing_price,
        abs(figures.unpaired),
        _side(figures.unpaired),
        day.frozen and auction == CLOSE,
        regulatory,
        unsigned(permitted_price(book.asks)) if restricted else 0,
    )
    if message != day.imbalance:
        day.imbalance = message
        book.events.append(message)


def _published(
    book: Book, rules: AuctionRules, auction: str, reference: int, with_d_orders: bool
) -> Published:
    orders, interest = book.by_time(), rules.closing.interest
    if auction == CLOSE:
        orders = [order for order in orders if interest.is_published(order)]
        if not with_d_orders:
            orders = [order for order in orders if not is_closing_d_order(order)]
    closing = [order for order in orders if order.type.only_for == CLOSE]
    everything = rules.sides(book, auction, orders)
    return Published(reference, everything, rules.sides(book, auction, closing))


def _significant_imbalance(book: Book, rules: AuctionRules, reference: int) -> Figures | None:
    """The figures at the freeze, if they let offsetting MOC and LOC Orders in after it."""
    work_out, is_significant = rules.closing.closing_imbalance, rules.closing.is_significant
    figures = work_out(_published(book, rules, CLOSE, reference, False))
    return figures if is_significant(book, abs(figures.imbalance), reference) else None


def _opening_figures(published: Published) -> Figures:
    buys, sells, price = published.buys, published.sells, published.reference
    bid, offered = buys.shares_at(price), sells.shares_at(-price)
    return Figures(min(bid, offered), bid - offered, 0, match_price(buys, sells, price))


def _side(excess: int) -> int:
    return BUY if excess > 0 else SELL if excess < 0 else 0
