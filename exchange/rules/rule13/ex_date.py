"""Orders on the ex-date, Rule 118, and Do Not Reduce and Do Not Increase, Rule 13(f)(1), (2)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import cancel, restate
from exchange.commands import CorporateAction
from exchange.rules.rule13 import EX_DATE
from exchange.rules.rule13.stops import Stop
from exchange.trading_day.corporate_actions import ex_price
from openbell.model import codes
from openbell.model.reasons import Reject, reason
from openbell.model.terms import BUY, DNI, DNR, SELL
from openbell.model.values import replace

# fmt: off
STRAY_DNR: Final = reason("rule13.dnr.not-adjusted", "13(f)(1)",
    "only a buy limit or a sell stop is adjusted on an ex-date", codes.NOT_OFFERED)
NOT_REDUCED: Final = reason("rule13.dnr", "13(f)(1)",
    "marked DNR, so a cash dividend does not reduce its price")
STRAY_DNI: Final = reason("rule13.dni.not-adjusted", "13(f)(2)",
    "only a buy limit or a sell stop is adjusted on an ex-date", codes.NOT_OFFERED)
NOT_INCREASED: Final = reason("rule13.dni", "13(f)(2)",
    "marked DNI, so a stock distribution adds no shares")
ADJUSTED: Final = reason("rule13.ex-date.adjusted", "118", "adjusted on the ex-date")
UNPRICED: Final = reason("rule13.ex-date.unpriced", "118",
    "the ex-date leaves the order without a valid price or size", codes.BY_EXCHANGE)
REVERSE_SPLIT: Final = reason("rule13.ex-date.reverse-split", "118",
    "a reverse split cancels open orders", codes.BY_EXCHANGE)
# fmt: on


def admit(order: Order) -> None:
    if order.instructions & EX_DATE and not _is_adjusted(order):
        raise Reject(STRAY_DNR if order.instructions & DNR else STRAY_DNI)


def adjust_orders(book: Book, action: CorporateAction) -> None:
    for order in book.by_time():
        if action.new_shares < action.old_shares:
            cancel(book, order, REVERSE_SPLIT)
        elif _is_adjusted(order):
            _adjust(book, order, action)


def _is_adjusted(order: Order) -> bool:
    if isinstance(order.type, Stop):
        return order.side.sign == SELL
    return order.side.sign == BUY and order.has_limit()


def _adjust(book: Book, order: Order, action: CorporateAction) -> None:
    old = order.terms
    price = ex_price(old.stop or old.limit, action, less_cash=not order.instructions & DNR)
    if action.cash_dividend and order.instructions & DNR:
        book.note(order, "kept", NOT_REDUCED)
    shares = order.leaves * action.new_shares // action.old_shares
    added = max(0, shares - shares % book.lot - order.leaves)
    if added and order.instructions & DNI:
        book.note(order, "kept", NOT_INCREASED)
        added = 0
    if price <= 0 or order.leaves + added > book.rules.max_quantity:
        cancel(book, order, UNPRICED)
    elif added or price != (old.stop or old.limit):
        terms = replace(old, stop=price) if old.stop else replace(old, limit=price)
        restate(book, order, replace(terms, quantity=old.quantity + added), ADJUSTED)
