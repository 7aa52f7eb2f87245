"""When nothing executes automatically, Rule 1000(a), and how orders return to the book after it."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.policies import SESSION_START, AuctionResult
from exchange.book.signed import NONE, unsigned
from exchange.commands import Refused
from exchange.events import CLOSED, RESUMED, SUSPENDED
from exchange.matching.reevaluate import reevaluate
from exchange.matching.work import in_rank_order, restart, start
from exchange.rules.rule13.market import set_collar
from exchange.rules.rule13.state import state_of
from exchange.trading_day import halts
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.prices import DOLLAR
from openbell.model.reasons import Reject, reason

HIGH_PRICE: Final = 10_000 * DOLLAR

# fmt: off
BLOCK_REPORTED: Final = reason("rule13.suspended", "1000(a)(ii)",
    "nothing trades while a block is reported by hand")
RUNS_AGAIN: Final = reason("rule13.suspension-over", "", "automatic execution has resumed")
HIGH_PRICED: Final = reason("rule13.high-priced", "1000(a)(iii)",
    "a security at $10,000 or more trades only in auctions")
NOT_WHEN_HIGH_PRICED: Final = {
    t.MPL: reason("rule13.high-priced.no-mpl", "13(d)(1)(B)(v)",
        "no MPL Order in a high-priced security", codes.NOT_OFFERED),
    t.ALO: reason("rule13.high-priced.no-alo", "13(e)(1)(C)(vi)",
        "no ALO in a high-priced security", codes.NOT_OFFERED),
    t.ISO | t.IOC: reason("rule13.high-priced.no-ioc-iso", "13(e)(3)(E)",
        "no IOC ISO in a high-priced security", codes.NOT_OFFERED),
}
# fmt: on


def suspend(book: Book, suspended: bool) -> None:
    """(a)(ii). A halt goes on either way."""
    day, symbol = book.day, book.security.symbol
    if day.phase == CLOSED:
        raise Refused(f"{symbol} is closed")
    if suspended == day.suspended:
        state = "suspended already" if suspended else "not suspended"
        raise Refused(f"automatic execution in {symbol} is {state}")
    day.suspended = suspended
    day.limit_state_ns = 0
    if day.halt:
        halts.announce_halt(book)
    elif suspended:
        book.announce(SUSPENDED, BLOCK_REPORTED)
        halts.stop_trading(book, BLOCK_REPORTED)
    else:
        book.announce(RESUMED, RUNS_AGAIN)
        halts.start_trading(book, SESSION_START, AuctionResult())


def admit_if_high_priced(order: Order) -> None:
    for instructions, why in NOT_WHEN_HIGH_PRICED.items():
        if order.instructions & instructions == instructions:
            raise Reject(why)


def record_closing_bid(book: Book) -> None:
    """(a)(iii) uses it on a day without a trade. The bids may all be waiting off the book."""
    bid = book.bids.bbo
    for order in [] if book.status.trading else book.by_time():
        kind = order.type
        quotable = kind.displayed and kind.continuous and not (kind.immediate or kind.pegged)
        if quotable and order.side.sign == t.BUY and order.leaves >= book.lot:
            bid = max(bid, order.limit)
    book.day.closing_bid = unsigned(bid)


def begin_day(book: Book) -> None:
    day = book.day
    day.high_priced = (day.closing_price or day.closing_bid or day.previous_close) >= HIGH_PRICE
    day.closing_bid = 0
    day.suspended = False


def start_trading(book: Book, orders: list[Order], by_rank: bool) -> None:
    """After an auction, orders return by rank.

    Otherwise those that had rested go back first, and then the others arrive as they came.
    """
    rested = len(orders)
    while not by_rank and rested and orders[rested - 1].price == NONE:
        rested -= 1
    first: list[Order] = []
    second: list[Order] = []
    last: list[Order] = []  # These must find the quote that the others make.
    for order in orders[:rested]:
        if order.type.pegged or order.instructions & t.MPL or not order.has_limit():
            last.append(order)
        elif not order.type.displayed if by_rank else _is_held_by_contra(order):
            second.append(order)
        else:
            first.append(order)
    state_of(book).restarting = True  # Rule 72(a): the setter is judged on the quote of them all.
    for step in (first, second, last):
        _start_each(book, in_rank_order(book, step) if by_rank else step, as_arrivals=by_rank)
    state_of(book).restarting = False
    reevaluate(book)
    _start_each(book, orders[rested:], as_arrivals=True)


def _start_each(book: Book, orders: list[Order], as_arrivals: bool) -> None:
    for order in orders:
        if order.is_live() and order.waiting:
            if as_arrivals:
                start(book, order)
            else:  # It sets off no MPL-ALO, and does not reach the Capital Commitment Schedule.
                set_collar(order)
                restart(book, order, as_arrival=False)
            reevaluate(book)


def _is_held_by_contra(order: Order) -> bool:
    """On a book that is half rebuilt, it would pass the interest that kept it off its limit."""
    return order.instructions & (t.ALO | t.SHORT) != 0 and order.price != order.limit
