"""Dividends, rights and splits, which are announced one day and take effect the next."""

from math import gcd
from typing import Final

from exchange.book.book import Book
from exchange.book.signed import floor
from exchange.commands import CorporateAction, Refused
from exchange.market.luld import clear_bands
from openbell.model.prices import MAX_PRICE, PENNY, SUB_PENNY

LARGEST_RATIO_TERM: Final = 1 << 64


def announce_action(book: Book, action: CorporateAction) -> None:
    if min(action.cash_dividend, action.rights_value) < 0:
        raise Refused("a dividend or a right cannot be worth less than nothing")
    if min(action.new_shares, action.old_shares) < 1:
        raise Refused("a split needs a positive number of new and of old shares")
    earlier = book.day.action
    if earlier is not None:
        new, old = earlier.new_shares * action.new_shares, earlier.old_shares * action.old_shares
        common = gcd(new, old)
        if max(new, old) // common > LARGEST_RATIO_TERM:
            raise Refused(f"{book.security.symbol} has too many splits for one ex-date")
        action = CorporateAction(
            earlier.cash_dividend + action.cash_dividend,
            earlier.rights_value + action.rights_value,
            new // common,
            old // common,
        )
    if not 0 < ex_price(book.last_sale_or_close(), action, mpv=book.mpv) <= MAX_PRICE:
        raise Refused(f"that would leave {book.security.symbol} without a valid price")
    book.day.action = action


def apply_action(book: Book) -> None:
    day = book.day
    action = day.action
    if action is not None:
        close = ex_price(day.previous_close, action, mpv=book.mpv)
        day.previous_close = max(SUB_PENNY, min(close, MAX_PRICE))
        book.rules.procedures.ex_date(book, action)
        day.action = None
        clear_bands(book)


def ex_price(price: int, action: CorporateAction, less_cash: bool = True, mpv: int = PENNY) -> int:
    price -= action.rights_value + (action.cash_dividend if less_cash else 0)
    return floor(price * action.old_shares // action.new_shares, mpv)
