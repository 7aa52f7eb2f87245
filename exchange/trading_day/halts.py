"""Stopping and restarting trading: halts and pauses."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.policies import HALT, AuctionResult
from exchange.book.quantities import cancel, hold
from exchange.commands import HALT_BREAKERS, HALT_LULD_PAUSE, Refused
from exchange.events import CLOSED, HALTED, REOPEN, RESUMED
from exchange.market.luld import PAUSE_LASTS, restart_bands
from exchange.matching.entry import may_work
from openbell.model import codes
from openbell.model.durations import MINUTE
from openbell.model.reasons import Reason, reason
from openbell.model.terms import CORE

CLOSES_IN_PAUSE: Final = 10 * MINUTE
TRADING_RESUMED: Final = reason("halt.over", "", "trading has resumed")
LIMIT_OUT_OF_RANGE: Final = reason(
    "price.limit-out-of-range", "", "its limit is beyond what the feed can carry", codes.BAD_PRICE
)


def halt(book: Book, condition: str, until_ns: int) -> None:
    day, symbol, reasons = book.day, book.security.symbol, book.rules.market_reasons.halts
    if condition not in reasons:
        raise Refused(f"a halt condition is one of {', '.join(reasons)}")
    if day.phase == CLOSED:
        raise Refused(f"{symbol} is closed")
    if until_ns and until_ns <= book.now:
        raise Refused("a halt cannot end before it starts")
    # A halt gives way only to one that will last longer.
    outlasts = day.halt_ends_ns != 0 and (not until_ns or until_ns > day.halt_ends_ns)
    ends_pause = condition == HALT_BREAKERS[2] and day.halt == HALT_LULD_PAUSE
    if day.halt and not outlasts and not ends_pause:
        raise Refused(f"{symbol} is halted already")
    if not day.limit_state_ns or condition != HALT_LULD_PAUSE:
        day.limit_state_price = 0
    day.halt = condition
    day.indication = None
    day.halt_ends_ns = until_ns
    day.limit_state_ns = day.band_review_ns = 0
    day.recent_sales = ()  # The mean starts again with the reopening trade.
    announce_halt(book)
    book.rules.procedures.halted(book)
    stop_trading(book, book.rules.reasons.halted)


def announce_halt(book: Book) -> None:
    book.announce(HALTED, book.rules.market_reasons.halts[book.day.halt])


def pause(book: Book) -> None:
    """Rule 7.11(b): a listed symbol that would reopen in the last ten minutes closes instead."""
    until_ns = book.now + PAUSE_LASTS
    close_ns: int = book.day.close_ns
    closes = book.status.listed and close_ns != 0 and until_ns >= close_ns - CLOSES_IN_PAUSE
    halt(book, HALT_LULD_PAUSE, 0 if closes else until_ns)


def resume(book: Book) -> None:
    day = book.day
    if not day.halt:
        raise Refused(f"{book.security.symbol} is not halted")
    if day.halt == HALT_BREAKERS[2]:
        raise Refused("a level 3 circuit breaker halts trading for the rest of the day")
    reopens = book.status.listed and book.status.session == CORE
    result = book.rules.auctions.run(book, REOPEN) if reopens else AuctionResult()
    end_halt(book)
    day.imbalance = None
    book.announce(RESUMED, TRADING_RESUMED)
    restart_bands(book, result.band_reference or day.limit_state_price or book.last_sale_or_close())
    day.limit_state_price = 0
    book.rules.procedures.resumed(book)
    start_trading(book, HALT, result)


def end_halt(book: Book) -> None:
    book.day.halt = ""
    book.day.halt_ends_ns = 0


def stop_trading(book: Book, why: Reason) -> None:
    for order in book.by_time():
        if not order.waiting:
            hold(book, order)
            book.note(order, "waiting", why)


def start_trading(book: Book, after: int, auction: AuctionResult) -> None:
    """Put to work the orders that waited for this moment."""
    orders: list[Order] = []
    for order in book.by_time():
        if order.waiting and may_work(book, order):
            if order.terms.limit > book.status.max_price:
                cancel(book, order, LIMIT_OUT_OF_RANGE)
            if not order.ended:
                orders.append(order)
    if orders:
        book.rules.procedures.start_trading(book, orders, after, auction)
