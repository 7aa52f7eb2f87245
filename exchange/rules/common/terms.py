"""What every rulebook checks of an order's terms, whatever the state of the market."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.prices import format_price, tick
from openbell.model.reasons import Reason, Reject, reason

# fmt: off
NO_PRICE: Final = reason("terms.no-price", "", "the order needs {0} above zero", codes.BAD_PRICE)
PRICE_TOO_HIGH: Final = reason("terms.price-too-high", "",
    "the feed carries this symbol's prices up to {0}", codes.BAD_PRICE)
STRAY_LIMIT: Final = reason("terms.stray-limit", "", "a {0} takes no limit price", codes.BAD_PRICE)
STRAY_STOP: Final = reason("terms.stray-stop", "",
    "only a Stop Order takes a stop price", codes.BAD_PRICE)
BAD_AMOUNT: Final = reason("terms.amount", "",
    "a discretion or an offset must be a positive, whole number of ticks", codes.BAD_PRICE)
TWO_STP_MODIFIERS: Final = reason("terms.two-stp-modifiers", "",
    "an order takes one self-trade prevention modifier", codes.NOT_OFFERED)
BAD_MARKING: Final = reason("terms.marking", "",
    "only a sale is marked short or short exempt, and not both", codes.BAD_SIDE)
# fmt: on


def check_limit(book: Book, order: Order) -> None:
    if not order.instructions & (t.MARKET | t.STOP):
        check_price(book, order.terms.limit, "a limit price")
    elif order.terms.limit:
        raise Reject(STRAY_LIMIT.given(order.type.name))


def check_instructions(book: Book, order: Order) -> None:
    terms, instructions = order.terms, order.instructions
    order.type.check_size(book, order)
    for modifier in order.modifiers:
        modifier.check_terms(book, order)
    if (instructions & t.ANY_STP).bit_count() > 1:
        raise Reject(TWO_STP_MODIFIERS)
    marking = instructions & t.ANY_SHORT
    if marking and (terms.side == t.BUY or marking == t.ANY_SHORT):
        raise Reject(BAD_MARKING)
    if terms.stop and not instructions & t.STOP:
        raise Reject(STRAY_STOP)
    order.type.check_terms(book, order)


def check_price(book: Book, price: int, what: str) -> None:
    if price <= 0:
        raise Reject(NO_PRICE.given(what))
    if price % tick(price, book.mpv):
        raise Reject(book.rules.reasons.off_tick)
    if price > book.status.max_price:
        raise Reject(PRICE_TOO_HIGH.given(format_price(book.status.max_price)))


def check_amount(book: Book, order: Order, amount: int) -> None:
    if not 0 <= amount <= book.status.max_price or amount % tick(order.terms.limit, book.mpv):
        raise Reject(BAD_AMOUNT)


def require_round_lot(book: Book, order: Order, why: Reason) -> None:
    """A replace that makes a new arrival enters only the shares that are left."""
    if order.leaves < book.lot:
        raise Reject(why)


def contra_nbbo(order: Order) -> int:
    """The quote that a limit is measured against. While the NBBO is crossed, this market's own."""
    contra = order.side.contra
    return contra.bbo if order.side.protected + contra.protected > 0 else contra.protected
