"""When the short sale price test is in force: Rule 7.16(f), and Rule 440B in 2015."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import permitted_price
from exchange.book.order import Order
from exchange.events import SHORT_SALE_TEST_OFF, SHORT_SALE_TEST_ON
from openbell.model.terms import ANY_SHORT, SELL, Terms

LASTS_DAYS: Final = 2


def test_sale(book: Book, price: int, shares: int, market: str) -> None:
    """A fall of 10% from the previous close sets off the test."""
    day = book.day
    previous_close: int = day.previous_close
    if price * 10 <= previous_close * 9 and day.short_sale_days < LASTS_DAYS:
        day.short_sale_days = LASTS_DAYS
        book.unevaluated.every_order = True
        why = book.rules.market_reasons.test_triggered
        book.announce(SHORT_SALE_TEST_ON, why, price, shares, market)


def set_test(book: Book, active: bool) -> None:
    book.day.short_sale_days = LASTS_DAYS if active else 0
    if active != book.status.short_sale_test:
        book.unevaluated.every_order = True
        if active:
            book.announce(SHORT_SALE_TEST_ON, book.rules.market_reasons.test_imposed)
        else:
            book.announce(SHORT_SALE_TEST_OFF, book.rules.market_reasons.test_lifted)


def count_day(book: Book) -> None:
    if book.day.short_sale_days:
        book.day.short_sale_days -= 1
        if not book.day.short_sale_days:
            book.announce(SHORT_SALE_TEST_OFF, book.rules.market_reasons.test_over)


def only_marking_changes(book: Book, order: Order, terms: Terms) -> bool:
    """Whether the instructions differ at most by a valid marking that leaves its price alone."""
    changed = terms.instructions ^ order.terms.instructions
    if not changed:
        return True
    if changed & ~ANY_SHORT or terms.side != SELL or terms.instructions & ANY_SHORT == ANY_SHORT:
        return False
    return not (book.status.short_sale_test and order.limit > permitted_price(order.side))
