"""The trading day: its timetable, and all that falls due on the venue clock."""

from typing import Final

from exchange.auction import run_auction
from exchange.bands import DOUBLED_AFTER_OPEN, DOUBLED_FOR, clear_bands, restart_bands, review_bands
from exchange.book import Book, in_time_order
from exchange.commands import HALT_BREAKERS, HALT_LULD_PAUSE, Refused, StartDay
from exchange.entry import OFF_BOOK
from exchange.events import (
    CLOSE,
    CLOSED,
    CORE_SESSION,
    EARLY_SESSION,
    LATE_SESSION,
    OPEN,
    PRE_OPEN,
)
from exchange.exdate import adjust_orders, ex_price
from exchange.halts import pause, resume, start_trading, stop_trading
from exchange.imbalance import CLOSING_D_COUNTS, publish_imbalance
from exchange.ledger import cancel, park
from exchange.signed import unsigned
from openbell.model import codes
from openbell.model.prices import MAX_PRICE, SUB_PENNY
from openbell.model.terms import AT_CLOSE, AT_OPEN, BUY, EARLY, GTC, IOC, LATE, PRIMARY_PEG

# The steps of a day.
TAKE_ORDERS: Final = 0
START_EARLY: Final = 1
OPEN_CORE: Final = 2
RESIZE_BANDS: Final = 3
FREEZE: Final = 4
RESTATE_IMBALANCE: Final = 5
CLOSE_CORE: Final = 6
END_LATE: Final = 7


def timetable(book: Book) -> list[tuple[int, int]]:
    """Each step of the symbol's day, with its time. Empty if the venue is always open."""
    hours = book.rules.hours
    open_ns: int = book.day.open_ns
    close_ns: int = book.day.close_ns
    if not close_ns:
        return []
    steps = [(open_ns - hours.entry, TAKE_ORDERS), (open_ns, OPEN_CORE), (close_ns, CLOSE_CORE)]
    if book.sessions & EARLY:
        steps.append((open_ns - hours.early, START_EARLY))
    if book.security.luld_tier:
        steps.append((max(open_ns, close_ns - DOUBLED_FOR), RESIZE_BANDS))
        if book.rules.doubles_all_bands:
            steps.append((min(close_ns, open_ns + DOUBLED_AFTER_OPEN), RESIZE_BANDS))
    if book.listed:
        steps.append((max(open_ns, close_ns - hours.freeze), FREEZE))
        steps.append((max(open_ns, close_ns - CLOSING_D_COUNTS), RESTATE_IMBALANCE))
        if hours.indicative_price:
            steps.append((open_ns - hours.indicative_price, RESTATE_IMBALANCE))
    if book.sessions & LATE:
        steps.append((close_ns + hours.late, END_LATE))
    return sorted(steps)


def next_wake(book: Book) -> int:
    day = book.day
    wake = _next_step_ns(book)
    for due in (day.halt_ends_ns, day.limit_state_ns, day.band_review_ns, day.imbalance_due_ns):
        if due and (not wake or due < wake):
            wake = due
    return wake


def wake(book: Book) -> bool:
    """Do the first thing that is due, and say whether it was more than publishing an imbalance."""
    day = book.day
    if 0 < _next_step_ns(book) <= book.now:
        _take_step(book)
    elif 0 < day.halt_ends_ns <= book.now:
        resume(book)
    elif 0 < day.limit_state_ns <= book.now:
        pause(book)
    elif 0 < day.band_review_ns <= book.now:
        review_bands(book)
    elif 0 < day.imbalance_due_ns <= book.now:
        publish_imbalance(book)
        return False
    return True


def start_day(book: Book, command: StartDay) -> None:
    day = book.day
    if (command.open_ns or command.close_ns) and not 0 < command.open_ns < command.close_ns:
        raise Refused("a day must open before it closes")
    while day.milestone < len(book.timetable):
        _take_step(book)
    stays_open = day.phase == CORE_SESSION and not command.close_ns and day.action is None
    if stays_open:
        day.closing_price = book.last_sale
    else:
        stop_trading(book, book.says.waits)
        day.phase = CLOSED
    breaker_ends = day.halt in HALT_BREAKERS
    _roll(book)
    day.open_ns = command.open_ns
    day.close_ns = command.close_ns
    book.timetable = timetable(book)
    book.announce("P", "a new trading day has begun")
    if day.short_sale_days:
        book.announce("C", f"{book.says.short_sale_test}: the price test is in its second day")
    if not command.close_ns:
        day.phase = CORE_SESSION
        book.derive()
        price = run_auction(book, OPEN) if breaker_ends and book.listed else 0
        day.imbalance = None
        book.announce("O", "the venue is always open")
        restart_bands(book, price or day.previous_close)
        start_trading(book, breaker_ends)
    while 0 < _next_step_ns(book) <= book.now:
        _take_step(book)


def _roll(book: Book) -> None:
    """Yesterday's close becomes the previous close, and what lasts a day is cleared."""
    day = book.day
    high_price = book.rules.high_price
    measure = day.closing_price or day.closing_bid or day.previous_close
    day.high_priced = high_price != 0 and measure >= high_price
    day.previous_close = day.closing_price or day.previous_close
    if day.action is not None:
        price = ex_price(day.previous_close, day.action, True)
        day.previous_close = max(SUB_PENNY, min(price, MAX_PRICE))
        adjust_orders(book, day.action)
        day.action = None
        clear_bands(book)
    if day.halt in HALT_BREAKERS:
        day.halt = ""
        day.halt_ends_ns = 0
    day.suspended = False
    day.milestone = day.closing_price = day.closing_bid = 0
    book.own_last_sale = book.volume = 0
    if day.phase == CLOSED:
        book.last_sale = 0
    book.rescan = True
    if day.short_sale_days:
        day.short_sale_days -= 1
        if not day.short_sale_days:
            book.announce("D", f"{book.says.short_sale_test}: the price test has run its two days")


def _next_step_ns(book: Book) -> int:
    done: int = book.day.milestone
    return book.timetable[done][0] if done < len(book.timetable) else 0


def _take_step(book: Book) -> None:
    day = book.day
    step = book.timetable[day.milestone][1]
    day.milestone += 1
    if step == TAKE_ORDERS:
        day.phase = PRE_OPEN
        book.announce("B", "orders are being taken")
    elif step == START_EARLY:
        day.phase = EARLY_SESSION
        book.announce("E", "the Early Trading Session has begun")
        start_trading(book, False)
    elif step == OPEN_CORE:
        _open(book)
    elif step == RESIZE_BANDS:
        review_bands(book)
    elif step == FREEZE:
        day.frozen = True
        book.derive()
        publish_imbalance(book, True)
    elif step == RESTATE_IMBALANCE:
        publish_imbalance(book)
    elif step == CLOSE_CORE:
        _close(book)
    else:
        _end_day(book)


def _open(book: Book) -> None:
    day = book.day
    day.phase = CORE_SESSION
    book.derive()
    _expire(book)
    holds_auction = book.listed and not day.halt
    price = run_auction(book, OPEN) if holds_auction else 0
    day.imbalance = None
    book.announce("O", book.says.opened if holds_auction else "the Core session has begun")
    restart_bands(book, price or book.last_sale or day.previous_close)
    start_trading(book, holds_auction)


def _close(book: Book) -> None:
    day = book.day
    day.closing_bid = _closing_bid(book)
    paused = day.halt == HALT_LULD_PAUSE
    price = 0
    if book.listed and (paused or not day.halt):
        price = run_auction(book, CLOSE)
    for order in book.by_time():
        if order.instructions & AT_CLOSE:
            why = order.kind.says("the symbol is halted, so there is no closing auction")
            cancel(book, order, why, codes.HALTED)
        elif order.instructions & AT_OPEN or order.kind.immediate:
            cancel(book, order, order.kind.says("the symbol did not reopen today"), codes.HALTED)
    day.closing_price = price or book.last_sale
    day.frozen = False
    day.imbalance = None
    day.imbalance_side = day.imbalance_due_ns = 0
    clear_bands(book)
    if paused:
        day.halt = ""
        day.halt_ends_ns = 0
        book.announce("5", f"{book.says.pauses}: the pause has ended with the Core session")
    if book.sessions & LATE:
        day.phase = LATE_SESSION
        book.derive()
        _expire(book)
        book.announce("L", "the Late Trading Session has begun")
        start_trading(book, paused)
    else:
        _end_day(book)


def _closing_bid(book: Book) -> int:
    """Rule 1000(a)(iii). While nothing executes automatically, the bids wait off the book."""
    bid = book.bids.bbo
    for order in [] if book.trading else book.by_time():
        quotable = order.side.sign == BUY and order.leaves >= book.lot and not order.kind.hidden
        if quotable and not order.instructions & (OFF_BOOK | IOC | PRIMARY_PEG):
            bid = max(bid, order.limit)
    return unsigned(bid)


def _end_day(book: Book) -> None:
    book.day.phase = CLOSED
    book.derive()
    _expire(book)
    book.announce("X", "the market has closed")


def _expire(book: Book) -> None:
    ended = [order for order in book.orders.values() if not order.sessions & book.sessions_left]
    for order in in_time_order([order for order in ended if order.ending is None]):
        if not order.instructions & GTC:
            cancel(book, order, book.says.expired, codes.DAY_ENDED)
        elif not order.parked:
            park(book, order)
