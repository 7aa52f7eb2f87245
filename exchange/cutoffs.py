"""When auction-only orders may be entered, changed and cancelled."""

from typing import Final

from exchange.book import Book
from exchange.events import PRE_OPEN
from exchange.order import Order
from openbell.model import codes
from openbell.model.codes import Barred
from openbell.model.durations import SECOND
from openbell.model.terms import AT_CLOSE, AT_OPEN, AUCTION_PRICE, D_LIMIT, DISCRETION, OFFSET

AUCTION_D: Final = AUCTION_PRICE | D_LIMIT | DISCRETION


def in_last_seconds(book: Book) -> bool:
    close_ns: int = book.day.close_ns
    return close_ns != 0 and book.now >= close_ns - 10 * SECOND


def admit_to_auction(book: Book, order: Order) -> None:
    day = book.day
    says = book.says
    instructions = order.instructions
    if not book.listed:
        raise Barred(says.no_auctions)
    if instructions & AT_OPEN:
        if day.phase != PRE_OPEN and not day.halt:
            why = order.kind.says("the symbol has opened, and is not halted")
            raise Barred(why, codes.OPEN_HAS_PASSED)
    elif not day.close_ns:
        raise Barred(order.kind.says("this venue is always open, so it holds no closing auction"))
    elif instructions & AUCTION_D:
        if in_last_seconds(book):
            raise Barred(says.closing_d_cutoff, codes.PAST_CUTOFF)
    elif day.frozen and not instructions & OFFSET:
        if not day.imbalance_side:
            raise Barred(says.no_imbalance, codes.FROZEN)
        if day.imbalance_side == order.side.sign:
            raise Barred(says.enlarges_imbalance, codes.ENLARGES_IMBALANCE)


def admit_change(book: Book, order: Order, legitimate_error: bool) -> None:
    """Raises Barred if the order may no longer be cancelled or replaced."""
    if not order.instructions & AT_CLOSE or not book.day.frozen:
        return
    if order.instructions & AUCTION_D:
        if in_last_seconds(book):
            raise Barred(book.says.closing_d_cutoff, codes.PAST_CUTOFF)
    elif book.now >= book.day.close_ns - book.rules.hours.cancel_cutoff:
        raise Barred(book.says.cancel_cutoff, codes.PAST_CUTOFF)
    elif not legitimate_error:
        raise Barred(book.says.errors_only, codes.FROZEN)
