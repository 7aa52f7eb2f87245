"""What a sale of at least a round lot sets off. An odd lot sets no last sale."""

from exchange.book.book import Book
from exchange.market import luld, short_sales
from openbell.model.terms import CORE


def record_own_sale(book: Book, price: int, shares: int) -> None:
    sales = book.sales
    sales.volume += shares
    if shares < book.lot:
        return
    before: int = sales.own_last or book.day.previous_close
    if price != before:
        sales.tick = 1 if price > before else -1
    sales.own_last = price
    book.rules.procedures.sold(book, price)
    record_sale(book, price, shares)


def record_sale(book: Book, price: int, shares: int) -> None:
    """A consolidated last sale, made here or elsewhere."""
    book.sales.last = price
    book.unevaluated.quotes = True
    if book.status.session == CORE:
        if book.security.luld_tier:
            luld.add_sale(book, price)
        short_sales.test_sale(book, price, shares)
