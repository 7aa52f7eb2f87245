"""Dividends, rights and splits, on the ex-date. Rule 118."""

from typing import Final

from msgspec.structs import replace

from exchange.book import Book
from exchange.commands import CorporateAction, Refused
from exchange.ledger import cancel, deregister, register, restate
from exchange.order import Order
from exchange.signed import floor
from openbell.model import codes
from openbell.model.prices import MAX_PRICE
from openbell.model.terms import BUY, DNI, DNR, SELL, STOP

ADJUSTED: Final = "Rule 118: adjusted on the ex-date"
UNPRICED: Final = "Rule 118: the ex-date leaves the order without a valid price or size"
REVERSE_SPLIT: Final = "Rule 118: a reverse split cancels open orders"
NOT_REDUCED: Final = "Rule 13(f)(1): marked DNR, so a cash dividend does not reduce its price"
NOT_INCREASED: Final = "Rule 13(f)(2): marked DNI, so a stock distribution adds no shares"


def announce_action(book: Book, action: CorporateAction) -> None:
    if min(action.cash_dividend, action.rights_value) < 0:
        raise Refused("a dividend or a right cannot be worth less than nothing")
    if min(action.new_shares, action.old_shares) < 1:
        raise Refused("a split needs a positive number of new and of old shares")
    earlier = book.day.action
    if earlier is not None:
        action = CorporateAction(
            earlier.cash_dividend + action.cash_dividend,
            earlier.rights_value + action.rights_value,
            earlier.new_shares * action.new_shares,
            earlier.old_shares * action.old_shares,
        )
    if not 0 < ex_price(book.last_sale or book.day.previous_close, action, True) <= MAX_PRICE:
        raise Refused(f"that would leave {book.security.symbol} without a valid price")
    book.day.action = action


def ex_price(price: int, action: CorporateAction, less_cash: bool) -> int:
    price -= action.rights_value + (action.cash_dividend if less_cash else 0)
    return floor(price * action.old_shares // action.new_shares)


def adjust_orders(book: Book, action: CorporateAction) -> None:
    """For orders that are off the book. Only buy limits and sell stops change."""
    for order in book.by_time():
        if not book.rules.adjusts_on_ex_date:
            cancel(book, order, "cancelled for a corporate action", codes.BY_EXCHANGE)
        elif action.new_shares < action.old_shares:
            cancel(book, order, REVERSE_SPLIT, codes.BY_EXCHANGE)
        elif order.instructions & STOP:
            if order.side.sign == SELL:
                _adjust(book, order, action)
        elif order.side.sign == BUY and order.terms.limit:
            _adjust(book, order, action)


def _adjust(book: Book, order: Order, action: CorporateAction) -> None:
    old = order.terms
    price = ex_price(old.stop or old.limit, action, not order.instructions & DNR)
    if action.cash_dividend and order.instructions & DNR:
        book.note(order, "kept", NOT_REDUCED)
    shares = order.leaves * action.new_shares // action.old_shares
    added = max(0, shares - shares % book.lot - order.leaves)
    if added and order.instructions & DNI:
        book.note(order, "kept", NOT_INCREASED)
        added = 0
    if price <= 0 or order.leaves + added > book.rules.max_quantity:
        cancel(book, order, UNPRICED, codes.BY_EXCHANGE)
    elif added or price != (old.stop or old.limit):
        deregister(book, order)  # its price is the key that it is indexed by
        quantity = old.quantity + added
        if old.stop:
            order.terms = replace(old, quantity=quantity, stop=price)
        else:
            order.terms = replace(old, quantity=quantity, limit=price)
            order.limit = price
        order.leaves += added
        order.free += added
        order.done = False
        register(book, order)
        restate(book, order, ADJUSTED)
