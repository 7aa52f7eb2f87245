"""What Rule 7 asks that its tables cannot say: checks on entry, halts, and the start of trading."""

from typing import Final

from exchange import codes
from exchange.book import Book
from exchange.codes import Barred
from exchange.conditions import in_rank_order, restart, start
from exchange.entry import may_work
from exchange.ledger import cancel
from exchange.order import Order
from exchange.references import is_restricted, permitted_price
from exchange.routing import route
from exchange.rulebooks.pillar_pricing import PrimaryPeg
from exchange.settling import settle
from exchange.signed import NONE, UNLIMITED, collar_percent, through
from exchange.terms import ANY_D_ORDER, INSIDE_LIMIT, ISO, MARKET, MIN_SIZE, RETAIL

MIN_SIZE_RANGE: Final = (
    "Rule 7.31(i)(3): a minimum trade size is from a round lot to the order's size"
)
TOO_FAR: Final = "Rule 7.31(a)(2)(B): the limit is too far through the contra NBBO"
ROUTES_AT_OPEN: Final = "Rule 7.35(f)(3)(A)(i): marketable against an away quote after the auction"
CANCELS_AT_OPEN: Final = (
    "Rule 7.35(f)(3)(A)(ii): marketable against an away quote after the auction, and cannot route"
)
NO_PEG_AT_OPEN: Final = (
    "Rule 7.35(f)(3)(A)(v): the PBBO is locked, crossed or absent after the auction"
)
ROUTES_AFTER_HALT: Final = "Rule 7.36(b)(4): marketable against an away quote after the halt"
CANCELS_AFTER_HALT: Final = (
    "Rule 7.36(b)(4): marketable against an away quote after the halt, and cannot route"
)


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
    _check_price_protection(order)
    if not order.instructions:
        return
    day_iso = order.instructions & ISO and not order.kind.immediate
    if day_iso and is_restricted(book, order) and order.limit > permitted_price(order.side):
        why = "Rule 7.16(f)(5): a short Day ISO must be priced above the national best bid"
        raise Barred(why, codes.SHORT_ISO)
    order.kind.pricing.admit(book, order)


def _check_price_protection(order: Order) -> None:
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


def start_trading(book: Book, orders: list[Order], resumes: bool) -> None:
    if not resumes:
        # Pegs go last, so that they find the quote that the others make.
        for order in sorted(orders, key=_follows_the_quote):
            if not order.done:
                start(book, order)
                settle(book)
        return
    for order in orders:
        if order.price == NONE:
            _cancel_if_too_far(book, order)
    # Rule 7.35(f)(3)(A)(i) to (vi). Rule 7.36(b)(4) asks for the first two after a UTP halt.
    ranked = sorted([order for order in orders if _is_tested(book, order)], key=_rank)
    for order in ranked:
        if order.kind.routes:
            _route(book, order, ROUTES_AT_OPEN if book.listed else ROUTES_AFTER_HALT)
    for order in ranked:
        if not order.kind.routes and _is_marketable_away(book, order):
            why = CANCELS_AT_OPEN if book.listed else CANCELS_AFTER_HALT
            cancel(book, order, why, codes.LOCKS_AWAY)
    steps: list[list[Order]] = [[], [], [], []]
    for order in orders:
        steps[_step(book, order)].append(order)
    for step in steps:
        for order in in_rank_order(book, step):
            if not order.done and order.ending is None:
                _resume(book, order)
                settle(book)


def _follows_the_quote(order: Order) -> bool:
    return order.kind.pricing.pegged or order.instructions & MARKET != 0


def _rank(order: Order) -> int:
    return -order.limit


def _cancel_if_too_far(book: Book, order: Order) -> None:
    try:
        _check_price_protection(order)
    except Barred as barred:
        cancel(book, order, barred.why, barred.code)


def _is_tested(book: Book, order: Order) -> bool:
    if order.done or order.ending is not None or order.kind.pricing.pegged:
        return False
    return not is_restricted(book, order) and (book.listed or order.displayed_before)


def _is_marketable_away(book: Book, order: Order) -> bool:
    return order.kind.pricing.reach(book, order) + order.side.contra.away >= 0


def _route(book: Book, order: Order, why: str) -> None:
    order.hand = order.free
    while order.hand and order.cap == UNLIMITED and _is_marketable_away(book, order):
        if order.instructions & INSIDE_LIMIT:
            order.cap = -order.side.contra.away
        route(book, order, why)
    order.hand = 0


def _step(book: Book, order: Order) -> int:
    """Displayed orders make the quote, so they go before hidden ones. Then pegs, then shorts."""
    if order.kind.pricing.pegged:
        return 2
    return 3 if is_restricted(book, order) else 1 if order.kind.hidden else 0


def _resume(book: Book, order: Order) -> None:
    pricing = order.kind.pricing

    needs_quote = isinstance(pricing, PrimaryPeg)
    if needs_quote and book.listed and (order.side.reference == NONE or book.is_locked()):
        cancel(book, order, NO_PEG_AT_OPEN, codes.NO_PEG_QUOTE)
        return
    try:
        if pricing.pegged and not order.instructions & ANY_D_ORDER:
            pricing.admit(book, order)
    except Barred as barred:
        cancel(book, order, barred.why, barred.code)
    else:
        restart(book, order)
