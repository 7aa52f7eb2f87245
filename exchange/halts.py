"""Stopping and restarting trading: halts, pauses, and the suspension of automatic execution."""

from typing import Final

from exchange.auction import run_auction
from exchange.bands import PAUSE_LASTS, restart_bands
from exchange.book import Book
from exchange.commands import (
    HALT_BREAKERS,
    HALT_EQUIPMENT,
    HALT_IMBALANCE,
    HALT_LULD_PAUSE,
    HALT_NEWS_OUT,
    HALT_NEWS_PENDING,
    HALT_REGULATORY,
    Refused,
)
from exchange.entry import may_work
from exchange.events import CLOSED, REOPEN
from exchange.ledger import cancel, park
from exchange.order import Order
from openbell.model import codes
from openbell.model.durations import MINUTE
from openbell.model.terms import CORE

CLOSES_IN_PAUSE: Final = 10 * MINUTE
BREAKER: Final = "a market-wide circuit breaker has halted trading"
CAUSES: Final = {
    HALT_NEWS_OUT: "halted: news has been released",
    HALT_NEWS_PENDING: "halted: news is pending",
    HALT_IMBALANCE: "halted for an order imbalance",
    HALT_EQUIPMENT: "halted for an equipment changeover",
    HALT_REGULATORY: "halted for a regulatory concern",
    HALT_LULD_PAUSE: "a limit state of 15 seconds has paused trading",
    HALT_BREAKERS[0]: BREAKER,
    HALT_BREAKERS[1]: BREAKER,
    HALT_BREAKERS[2]: BREAKER,
}


def halt(book: Book, condition: str, until_ns: int) -> None:
    day = book.day
    symbol = book.security.symbol
    if condition not in CAUSES:
        raise Refused(f"a halt condition is one of {', '.join(CAUSES)}")
    if day.phase == CLOSED:
        raise Refused(f"{symbol} is closed")
    if until_ns and until_ns <= book.now:
        raise Refused("a halt cannot end before it starts")
    for_the_day = condition == HALT_BREAKERS[2] != day.halt
    outlasts = day.halt_ends_ns != 0 and (not until_ns or until_ns > day.halt_ends_ns)
    if day.halt and not outlasts and not (for_the_day and day.halt == HALT_LULD_PAUSE):
        raise Refused(f"{symbol} is halted already")
    if not day.limit_state_ns or condition != HALT_LULD_PAUSE:
        day.limit_state_price = 0
    day.halt = condition
    day.halt_ends_ns = until_ns
    day.limit_state_ns = day.band_review_ns = 0
    day.recent_sales = ()  # The mean starts again with the reopening trade.
    _announce_halt(book)
    book.rules.on_halt(book)
    stop_trading(book, book.says.halted)


def _announce_halt(book: Book) -> None:
    says = book.says
    condition = book.day.halt
    rule = says.pauses if condition == HALT_LULD_PAUSE else says.halts
    rule = says.breakers if condition in HALT_BREAKERS else rule
    book.announce("4", f"{rule}: {CAUSES[condition]}")


def pause(book: Book) -> None:
    """Rule 7.11(b): a listed symbol that would reopen in the last ten minutes closes instead."""
    until_ns = book.now + PAUSE_LASTS
    close_ns: int = book.day.close_ns
    closes = book.listed and close_ns != 0 and until_ns >= close_ns - CLOSES_IN_PAUSE
    halt(book, HALT_LULD_PAUSE, 0 if closes else until_ns)


def resume(book: Book) -> None:
    day = book.day
    if not day.halt:
        raise Refused(f"{book.security.symbol} is not halted")
    if day.halt == HALT_BREAKERS[2]:
        raise Refused("a level 3 circuit breaker halts trading for the rest of the day")
    reopens = book.listed and book.session == CORE
    price = run_auction(book, REOPEN) if reopens else 0
    day.halt = ""
    day.halt_ends_ns = 0
    day.imbalance = None
    book.announce("5", "trading has resumed")
    restart_bands(book, price or day.limit_state_price or book.last_sale or day.previous_close)
    day.limit_state_price = 0
    if day.suspended:
        book.announce("6", book.says.suspended)
    book.restarting = True  # Setter Priority is lost in a halt.
    start_trading(book, True)
    book.restarting = False


def suspend(book: Book, suspended: bool) -> None:
    day = book.day
    if not book.says.suspended:
        raise Refused(f"the {book.rules.name} rulebook has no suspension of automatic execution")
    if day.phase == CLOSED:
        raise Refused(f"{book.security.symbol} is closed")
    if suspended == day.suspended:
        state = "suspended already" if suspended else "not suspended"
        raise Refused(f"automatic execution in {book.security.symbol} is {state}")
    day.suspended = suspended
    day.limit_state_ns = 0
    if day.halt:
        _announce_halt(book)  # which goes on either way
    elif suspended:
        book.announce("6", book.says.suspended)
        stop_trading(book, book.says.suspended)
    else:
        book.announce("5", "automatic execution has resumed")
        start_trading(book, False)


def stop_trading(book: Book, why: str) -> None:
    for order in book.by_time():
        if not order.parked:
            park(book, order)
            book.note(order, "waiting", why)


def start_trading(book: Book, resumes: bool) -> None:
    """Put to work the orders that waited for this moment. `resumes`: after an auction or a halt."""
    waiting: list[Order] = []
    for order in book.by_time():
        if order.parked and may_work(book, order):
            if order.terms.limit > book.max_price:
                cancel(book, order, "its limit is beyond what the feed can carry", codes.BAD_PRICE)
            if not order.done:
                waiting.append(order)
    if waiting:
        book.rules.start_trading(book, waiting, resumes)
