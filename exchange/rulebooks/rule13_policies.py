"""What the 2015 rules ask that their tables cannot say."""

from typing import Final

from exchange.allocation import available
from exchange.book import Book
from exchange.conditions import in_rank_order, start
from exchange.cutoffs import in_last_seconds
from exchange.execution import may_trade
from exchange.order import Order
from exchange.rulebook import NEVER
from exchange.settling import settle
from exchange.signed import NONE, collar_percent, floor
from exchange.sweep import is_triggered
from exchange.working import work
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.codes import Barred

D_QUOTE_SIZES: Final = t.DISCRETION_SIZE | t.MIN_CONTRA_SIZE | t.COUNT_AWAY_VOLUME
D_QUOTE_TERMS: Final = D_QUOTE_SIZES | t.DISCRETION_AT_OPEN | t.DISCRETION_AT_CLOSE


def admit(book: Book, order: Order) -> None:
    instructions = order.instructions
    if not instructions:
        return
    if instructions & t.RETAIL and not order.owner.retail_attested:
        raise Barred("Rule 13(f)(4)(C): the retail modifier needs a session that has attested")
    if instructions & (t.DNR | t.DNI) and (order.side.sign == t.SELL) != bool(order.terms.stop):
        paragraph = "13(f)(1)" if instructions & t.DNR else "13(f)(2)"
        raise Barred(f"Rule {paragraph}: only a buy limit or a sell stop is adjusted on an ex-date")
    if instructions & t.EXCLUDE_FROM_DMM and not instructions & (t.RESERVE | t.HIDDEN):
        raise Barred("Rule 70(f): only a Reserve e-Quote can be excluded from the DMM")
    if instructions & t.RESERVE and order.terms.quantity < book.lot:
        paragraph = "70(f)" if order.owner.role == t.FLOOR_BROKER else "13(d)(2)(C)"
        why = f"Rule {paragraph}: a Minimum Display Reserve Order needs a displayable round lot"
        raise Barred(why, codes.BAD_DISPLAY)
    if instructions & t.DISCRETION:
        if in_last_seconds(book):
            why = "Rule 70.25(a)(ii): no d-Quote is taken in the last ten seconds"
            raise Barred(why, codes.PAST_CUTOFF)
    elif instructions & D_QUOTE_TERMS:
        raise Barred("Rule 70.25(a)(i): a d-Quote's instructions need a discretionary price")
    if instructions & t.COUNT_AWAY_VOLUME and not instructions & t.MIN_CONTRA_SIZE:
        raise Barred("Rule 70.25(c)(iv): away volume counts only toward a minimum contra size")
    if instructions & t.PRIMARY_PEG and in_last_seconds(book):
        why = "Rule 13(f)(3)(A)(i)(b): no pegging interest is taken in the last ten seconds"
        raise Barred(why, codes.PAST_CUTOFF)
    if book.day.high_priced:
        _check_high_priced(instructions)
    if instructions & t.MIN_SIZE:
        _check_minimum(book, order)


def _check_high_priced(instructions: int) -> None:
    if instructions & t.MPL:
        raise Barred("Rule 13(d)(1)(B)(v): no MPL Order in a high-priced security")
    if instructions & t.ALO:
        raise Barred("Rule 13(e)(1)(C)(vi): no ALO in a high-priced security")
    if instructions & t.ISO and instructions & t.IOC:
        raise Barred("Rule 13(e)(3)(E): no IOC ISO in a high-priced security")


def _check_minimum(book: Book, order: Order) -> None:
    if not 0 < order.terms.min_size <= order.leaves:
        why = "Rule 13(b)(3)(C): the minimum trade size is more than the order"
        raise Barred(why, codes.BAD_MIN_SIZE)
    if not book.trading:
        why = "Rule 13(b)(3)(C): an IOC-MTS Order needs automatic execution to be running"
        day = book.day
        code = codes.NOT_OPEN_YET if not book.session else codes.SUSPENDED
        raise Barred(why, codes.HALTED if day.halt else code)


def admit_to_trading(book: Book, order: Order) -> None:
    """Also sets the collar of Rule 1000(c), which is measured as the order arrives."""
    kind = order.kind
    contra = order.side.contra
    quote = contra.bbo if order.side.protected + contra.protected > 0 else contra.protected
    passive = kind.takes == NEVER or kind.pricing.pegged or order.instructions & t.MPL
    if quote != NONE and not passive:
        collar = floor(-quote + abs(quote) * collar_percent(quote) // 100)
        if order.limit > collar:
            order.cap = collar
    if order.instructions & t.MIN_SIZE:
        order.hand = order.leaves
        order.arriving = True
        shares = _shares_for_minimum(book, order)
        order.hand = 0
        order.arriving = False
        if shares < order.terms.min_size:
            why = "Rule 13(b)(3)(C): the contra interest here cannot meet the minimum trade size"
            raise Barred(why, codes.BAD_MIN_SIZE)


def _shares_for_minimum(book: Book, order: Order) -> int:
    """Rule 13(b)(3)(C): the shares here that an arriving order would get."""
    reach = min(order.kind.pricing.reach(book, order), order.cap)
    if not order.kind.routes and not order.instructions & t.ISO:
        reach = min(reach, -order.side.contra.away)
    if reach == NONE:
        return 0
    loans = book.rules.lend(book, order, reach)
    if order.instructions & t.TRIGGER_VOLUME and not is_triggered(order, reach, loans):
        return 0
    if order.instructions & t.TICK_SENSITIVE:
        # Once a round lot has traded, any worse price is a tick the wrong way.
        prints = [-loan.price for loan in loans if loan.shares() >= book.lot]
        reach = min([_first_round_lot(book, order, reach), *prints])
    shares = available(book, order, reach)
    for loan in loans:
        for lender, most in loan.lenders:
            if lender.price + reach < 0 <= loan.price + reach:  # Otherwise it is counted already.
                shares += min(most, lender.leaves - lender.routed)
    return shares


def _first_round_lot(book: Book, order: Order, reach: int) -> int:
    contra = order.side.contra
    price = contra.best
    while price + reach > 0:
        for part in contra.levels[price].slices():
            if part.quantity >= book.lot and may_trade(book, order, part):
                return -price
        price = contra.below(price)
    return reach


def on_halt(book: Book) -> None:
    """Every order waits for the reopening."""


def start_trading(book: Book, orders: list[Order], resumes: bool) -> None:
    """After an auction, orders return by rank.

    Otherwise those that had rested go back first, and then the others arrive as they came.
    """
    rested = len(orders)
    while not resumes and rested and orders[rested - 1].price == NONE:
        rested -= 1
    steps: list[list[Order]] = [[], [], []]
    for order in orders[:rested]:
        later = order.kind.hidden if resumes else _is_held_by_contra(order)
        steps[2 if _follows_the_quote(order) else int(later)].append(order)
    book.restarting = True  # Rule 72(a): the setter is judged on the quote that they all make.
    for step in steps:
        _start_each(book, in_rank_order(book, step) if resumes else step, resumes)
    book.restarting = False
    settle(book)
    _start_each(book, orders[rested:], True)


def _start_each(book: Book, orders: list[Order], arriving: bool) -> None:
    for order in orders:
        if order.is_live() and order.parked:
            if arriving:
                start(book, order)
            else:  # It sets off no MPL-ALO, and does not reach the schedule.
                admit_to_trading(book, order)
                order.parked = False
                order.price = NONE
                work(book, order, order.free, True, True)
            settle(book)


def _is_held_by_contra(order: Order) -> bool:
    """On a book that is half rebuilt, it would pass the interest that kept it off its limit."""
    return order.instructions & (t.ALO | t.SHORT) != 0 and order.price != order.limit


def _follows_the_quote(order: Order) -> bool:
    """These go last, so that they find the quote that the others make."""
    return order.kind.pricing.pegged or order.instructions & (t.MPL | t.MARKET) != 0
