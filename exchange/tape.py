"""What a sale sets off. Odd lots set no last sale, and so never get here."""

from exchange.bands import add_sale
from exchange.book import Book
from openbell.model.terms import CORE


def record_own_sale(book: Book, price: int, shares: int) -> None:
    before = book.own_last_sale or book.day.previous_close
    if price != before:
        book.tick = 1 if price > before else -1
    book.own_last_sale = price
    book.highest_print = max(book.highest_print, price)
    book.lowest_print = max(book.lowest_print, -price)
    record_sale(book, price, shares)


def record_sale(book: Book, price: int, shares: int) -> None:
    """A consolidated last sale, made here or elsewhere."""
    book.last_sale = price
    book.bids.moved = True
    if book.session != CORE:
        return
    day = book.day
    if book.security.luld_tier:
        add_sale(book, price)
    if price * 10 <= day.previous_close * 9 and day.short_sale_days < 2:
        day.short_sale_days = 2
        book.rescan = True
        why = f"{book.says.short_sale_test}: a fall of 10% restricts short sales today and tomorrow"
        book.announce("A", why, price, shares)


def set_short_sale_test(book: Book, active: bool) -> None:
    was_active = book.short_sale_test
    book.day.short_sale_days = 2 if active else 0
    if active != was_active:
        book.rescan = True
        state = "is in force" if active else "is lifted"
        why = f"{book.says.short_sale_test}: the short sale price test {state}"
        book.announce("A" if active else "D", why)
