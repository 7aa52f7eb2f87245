"""The trading day: its timetable, and all that falls due on the venue clock."""

from operator import attrgetter
from typing import Final

from exchange import events as e
from exchange.book.book import Book
from exchange.book.order import in_time_order
from exchange.book.policies import AUCTION, SESSION_START, AuctionResult
from exchange.book.quantities import cancel, hold
from exchange.book.status import Step
from exchange.commands import HALT_BREAKERS, HALT_LULD_PAUSE, PlanAuction, Refused, StartDay
from exchange.market import short_sales
from exchange.market.luld import DOUBLED_FOR, clear_bands, restart_bands, review_bands
from exchange.trading_day.corporate_actions import apply_action
from exchange.trading_day.halts import end_halt, pause, resume, start_trading, stop_trading
from openbell.model.reasons import Reason, reason
from openbell.model.terms import EARLY, LATE

NEW_DAY: Final = reason("day.new", "", "a new trading day has begun")
ALWAYS_OPEN: Final = reason("day.always-open", "", "the venue is always open")
TAKING_ORDERS: Final = reason("day.taking-orders", "", "orders are being taken")
EARLY_BEGAN: Final = reason("day.early", "", "the Early Trading Session has begun")
CORE_BEGAN: Final = reason("day.core", "", "the Core session has begun")
LATE_BEGAN: Final = reason("day.late", "", "the Late Trading Session has begun")
CLOSED: Final = reason("day.closed", "", "the market has closed")
AWAITS_CLOSE: Final = reason("day.awaits-close", "", "trading has ended, and the close is to come")
_TIME: Final = attrgetter("time_ns")


def timetable(book: Book) -> list[Step]:
    """Empty if the venue is always open. Steps at the same time are taken in the order below."""
    hours, status = book.rules.hours, book.status
    open_ns: int = book.day.open_ns
    close_ns: int = book.day.close_ns
    if not close_ns:
        return []
    steps = [Step("take_orders", open_ns - hours.entry, _take_orders)]
    if status.sessions & EARLY:
        steps.append(Step("start_early", open_ns - hours.early, _start_early))
    opening, closing = book.day.planned(e.OPEN), book.day.planned(e.CLOSE)
    steps.append(Step("open_core", open_ns if opening is None else opening.time_ns, _open_core))
    if book.security.luld_tier and hours.wide_bands_after_open:
        narrowed_ns = min(close_ns, open_ns + hours.wide_bands_after_open)
        steps.append(Step("narrow_bands", narrowed_ns, review_bands))
    if book.security.luld_tier:
        steps.append(Step("widen_bands", max(open_ns, close_ns - DOUBLED_FOR), review_bands))
    if status.listed:
        steps += book.rules.auctions.steps(book)
    if closing is not None and closing.time_ns > close_ns:
        steps.append(Step("end_trading", close_ns, _end_trading))
    steps.append(Step("close_core", close_ns if closing is None else closing.time_ns, _close_core))
    if status.sessions & LATE:
        steps.append(Step("end_late", close_ns + hours.late, _end_day))
    steps.sort(key=_TIME)
    return steps


def resume_timetable(book: Book) -> None:
    """Go on after the last step taken, whatever steps a later release has added before it."""
    steps = timetable(book)
    names = ["", *[step.name for step in steps]]
    if book.day.last_step not in names:
        raise ValueError(f"the timetable has no step {book.day.last_step!r}")
    book.status.steps_left = steps[names.index(book.day.last_step) :]


def plan_auction(book: Book, plan: PlanAuction) -> None:
    day = book.day
    due_ns: int = day.open_ns if plan.auction == e.OPEN else day.close_ns
    possible = book.status.listed and book.now < due_ns and day.planned(plan.auction) is None
    if not (possible and day.allows_auction(plan.auction, plan.time_ns)):
        raise Refused("this auction cannot be planned for that time")
    day.plans = (*day.plans, plan)
    resume_timetable(book)


def next_wake(book: Book) -> int:
    day = book.day
    wake = _next_step_ns(book)
    for due in (
        day.halt_ends_ns, day.limit_state_ns, day.band_review_ns, day.indication_due_ns,
        day.imbalance_due_ns,
    ):  # fmt: skip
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
    elif 0 < day.indication_due_ns <= book.now:
        book.rules.auctions.indicate(book)
    elif 0 < day.imbalance_due_ns <= book.now:
        book.rules.auctions.publish_imbalance(book)
        return False
    return True


def start_day(book: Book, command: StartDay) -> None:
    day = book.day
    if (command.open_ns or command.close_ns) and not 0 < command.open_ns < command.close_ns:
        raise Refused("a day must open before it closes")
    while book.status.steps_left:
        _take_step(book)
    if day.phase == e.CORE_SESSION and not command.close_ns and day.action is None:
        day.closing_price = book.sales.last  # Trading goes on through midnight.
    else:
        stop_trading(book, book.rules.reasons.waits)
        day.phase = e.CLOSED
    reopens = day.halt in HALT_BREAKERS
    _clear_yesterday(book)
    day.open_ns, day.close_ns = command.open_ns, command.close_ns
    resume_timetable(book)
    book.announce(e.NEW_DAY, NEW_DAY)
    if day.short_sale_days:
        book.announce(e.SHORT_SALE_TEST_CONTINUED, book.rules.market_reasons.test_continued)
    if not command.close_ns:
        _enter_phase(book, e.CORE_SESSION)
        result = _open(book, reopens and book.status.listed, ALWAYS_OPEN)
        restart_bands(book, result.band_reference or day.previous_close)
        start_trading(book, AUCTION if reopens else SESSION_START, result)
    while 0 < _next_step_ns(book) <= book.now:
        _take_step(book)


def _clear_yesterday(book: Book) -> None:
    """Yesterday's close becomes the previous close, and what lasts a day is cleared."""
    day = book.day
    book.rules.procedures.new_day(book)
    day.previous_close = day.closing_price or day.previous_close
    apply_action(book)
    if day.halt in HALT_BREAKERS:
        end_halt(book)
    day.last_step = ""
    day.plans = ()
    day.indication = None
    day.closing_price = book.sales.own_last = book.sales.volume = 0
    if day.phase == e.CLOSED:
        book.sales.last = 0
    book.unevaluated.every_order = True
    short_sales.count_day(book)


def _next_step_ns(book: Book) -> int:
    steps = book.status.steps_left
    return steps[0].time_ns if steps else 0


def _take_step(book: Book) -> None:
    step = book.status.steps_left.pop(0)
    book.day.last_step = step.name
    take = step.take
    take(book)


def _take_orders(book: Book) -> None:
    _enter_phase(book, e.PRE_OPEN)
    book.announce(e.TAKING_ORDERS, TAKING_ORDERS)


def _start_early(book: Book) -> None:
    _enter_phase(book, e.EARLY_SESSION)
    book.announce(e.EARLY_BEGAN, EARLY_BEGAN)
    start_trading(book, SESSION_START, AuctionResult())


def _open_core(book: Book) -> None:
    _enter_phase(book, e.CORE_SESSION)
    _expire(book)
    holds_auction = book.status.listed and not book.day.halt
    result = _open(book, holds_auction, book.rules.reasons.opened if holds_auction else CORE_BEGAN)
    # The plan's reference for an opening on a quote is the previous close. Where another market
    # opens the symbol, the last sale stands for that opening.
    on_quote = book.day.previous_close if holds_auction else book.last_sale_or_close()
    restart_bands(book, result.band_reference or on_quote)
    start_trading(book, AUCTION if holds_auction else SESSION_START, result)


def _open(book: Book, holds_auction: bool, why: Reason) -> AuctionResult:
    result = book.rules.auctions.run(book, e.OPEN) if holds_auction else AuctionResult()
    book.day.imbalance = None
    book.announce(e.CORE_BEGAN, why)
    return result


def _end_trading(book: Book) -> None:
    """Rule 7.35B: the DMM closes the symbol after the end of Core Trading Hours."""
    book.day.awaits_close = True
    book.day.limit_state_ns = book.day.band_review_ns = 0
    book.day_changed()
    stop_trading(book, AWAITS_CLOSE)


def _close_core(book: Book) -> None:
    day, auctions = book.day, book.rules.auctions
    book.rules.procedures.closing(book)
    paused = day.halt == HALT_LULD_PAUSE
    holds_auction = book.status.listed and (paused or not day.halt)
    price = auctions.run(book, e.CLOSE).price if holds_auction else 0
    auctions.end_core_session(book)
    day.closing_price = price or day.closing_price or book.sales.last
    day.frozen = day.awaits_close = False
    day.imbalance = None
    day.imbalance_side = day.imbalance_due_ns = 0
    clear_bands(book)
    if paused:
        end_halt(book)
        book.announce(e.RESUMED, book.rules.market_reasons.pause_over)
    if book.status.sessions & LATE:
        _enter_phase(book, e.LATE_SESSION)
        _expire(book)
        book.announce(e.LATE_BEGAN, LATE_BEGAN)
        start_trading(book, AUCTION if paused else SESSION_START, AuctionResult())
    else:
        _end_day(book)


def _end_day(book: Book) -> None:
    _enter_phase(book, e.CLOSED)
    _expire(book)
    book.announce(e.MARKET_CLOSED, CLOSED)


def _enter_phase(book: Book, phase: str) -> None:
    book.day.phase = phase
    book.day_changed()


def _expire(book: Book) -> None:
    left = book.status.sessions_left
    over = [order for order in book.orders.values() if not order.sessions & left]
    for order in in_time_order([order for order in over if order.is_live()]):
        if not book.rules.procedures.outlasts_day(order):
            cancel(book, order, book.rules.reasons.expired)
        elif not order.waiting:
            hold(book, order)
