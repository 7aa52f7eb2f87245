"""What Rule 7 asks that its tables cannot say: checks on entry, and halts."""

from typing import Final

from exchange.book import Book
from exchange.entry import may_work
from exchange.ledger import cancel, park
from exchange.order import Order
from exchange.references import is_restricted, permitted_price
from exchange.saving import Child, Standing
from exchange.signed import UNLIMITED, collar_percent, through
from openbell.model import codes
from openbell.model.codes import Barred
from openbell.model.terms import ISO, MARKET, MIN_SIZE, RESERVE, RETAIL

MIN_SIZE_RANGE: Final = (
    "Rule 7.31(i)(3): a minimum trade size is from a round lot to the order's size"
)
TOO_FAR: Final = "Rule 7.31(a)(2)(B): the limit is too far through the contra NBBO"
TO_LIMIT: Final = "Rule 7.18: waits off the book, back at its limit and with a new working time"


def admit(book: Book, order: Order) -> None:
    instructions = order.instructions
    if not instructions:
        return
    kind = order.kind
    if instructions & MIN_SIZE and not book.lot <= order.terms.min_size <= order.leaves:
        raise Barred(MIN_SIZE_RANGE, codes.BAD_MIN_SIZE)
    if instructions & RETAIL and not order.owner.retail_attested:
        raise Barred("the retail modifier needs a session that has attested")
    if book.day.halt and (kind.immediate or (kind.hidden and not instructions & MARKET)):
        raise Barred("Rule 7.18(c): a halt admits no IOC or non-displayed order", codes.HALTED)
    if kind.immediate and not may_work(book, order):
        why = "Rule 7.31(b)(2): an IOC order cannot wait for its session to begin"
        raise Barred(why, codes.NOT_OPEN_YET)


def admit_to_trading(book: Book, order: Order) -> None:
    check_price_protection(order)
    if not order.instructions:
        return
    day_iso = order.instructions & ISO and not order.kind.immediate
    if day_iso and is_restricted(book, order) and order.limit > permitted_price(order.side):
        why = "Rule 7.16(f)(5): a short Day ISO must be priced above the national best bid"
        raise Barred(why, codes.SHORT_ISO)
    order.kind.pricing.admit(book, order)


def check_price_protection(order: Order) -> None:
    side = order.side
    contra = side.contra
    quote = contra.bbo if side.protected + contra.protected > 0 else contra.protected
    if order.limit + quote <= 0 or order.limit == UNLIMITED:
        return
    if order.limit >= through(-quote, collar_percent(quote)):
        raise Barred(TOO_FAR, codes.TOO_FAR_THROUGH)


def on_halt(book: Book) -> None:
    for order in book.by_time():
        if order.instructions & MARKET:
            if not book.listed:
                cancel(book, order, "Rule 7.18(b): a halt cancels Market Orders", codes.HALTED)
        elif order.kind.hidden:
            cancel(book, order, "Rule 7.18: a halt cancels non-displayed orders", codes.HALTED)
    waiting = {order.time for order in book.orders.values() if order.parked}  # from an earlier halt
    standings = [each for each in book.day.standings if each.children[0].time in waiting]
    shown = [order for order in book.by_time() if order.children and not order.kind.pricing.pegged]
    for order in sorted(shown, key=by_limit):
        if order.children[0].price < order.kind.pricing.reach(book, order):
            park(book, order)
            order.time = book.stamp()
            book.note(order, "waiting", TO_LIMIT)
        elif order.instructions & RESERVE:
            standings.append(_standing(order))
    book.day.standings = tuple(standings)


def by_limit(order: Order) -> int:
    return -order.limit


def _standing(order: Order) -> Standing:
    children = tuple([Child(part.quantity, part.time, part.feed_id) for part in order.children])
    return Standing(children, order.working_time() if order.reserve is None else order.reserve.time)
