"""A governed book takes its halts, bands, short sale test and close from the listing venue."""

from exchange.book.book import Book
from exchange.commands import HALT_BREAKERS, ListingStatus
from exchange.events import CLOSED
from exchange.market import luld, short_sales
from exchange.trading_day import halts


def status_of(book: Book) -> ListingStatus:
    day = book.day
    return ListingStatus(
        day.halt, day.lower_band, day.upper_band, day.short_sale_days, day.closing_price
    )


def follow(book: Book, status: ListingStatus) -> None:
    """The bands and the test come first, so that trading resumes under them."""
    day = book.day
    day.closing_price = status.closing_price or day.closing_price
    luld.fix_bands(book, status.lower_band, status.upper_band)
    short_sales.set_test(book, status.short_sale_days > 0)
    day.short_sale_days = status.short_sale_days
    if status.halt == day.halt:
        return
    if status.halt and day.halt:
        day.halt = status.halt
        halts.announce_halt(book)
    elif status.halt and day.phase != CLOSED:
        halts.halt(book, status.halt, 0)
    elif day.halt and day.halt != HALT_BREAKERS[2]:
        halts.resume(book)
