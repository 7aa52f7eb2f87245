"""What a sale of at least a round lot sets off. An odd lot sets no last sale."""

from exchange.book.book import Book
from exchange.commands import LastSale, Refused
from exchange.events import AWAY_AUCTION, Printed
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
    record_sale(book, price, shares, "")


def record_away_sale(book: Book, sale: LastSale) -> None:
    if not 0 < sale.price <= book.status.max_price:
        raise Refused("a last sale needs a price above zero that the feed can carry")
    if sale.quantity < 0:
        raise Refused("a last sale needs a quantity above zero")
    printed = print_of_sale(sale, book.lot)
    book.events.append(printed)
    if printed.quantity >= book.lot and not sale.volume_only:
        record_sale(book, sale.price, sale.quantity, sale.market)


def print_of_sale(sale: LastSale, round_lot: int) -> Printed:
    shares, auction = sale.quantity or round_lot, AWAY_AUCTION if sale.auction else ""
    return Printed(0, sale.price, shares, sale.market, auction, sale.volume_only)


def record_sale(book: Book, price: int, shares: int, market: str) -> None:
    """A consolidated last sale, made here or elsewhere."""
    book.sales.last = price
    book.unevaluated.quotes = True
    if book.status.session == CORE and not book.status.governed:
        if book.security.luld_tier:
            luld.add_sale(book, price)
        short_sales.test_sale(book, price, shares, market)
