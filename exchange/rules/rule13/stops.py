"""The Stop Order: Rule 13(f)(7), and Rule 13.30 for an ETP's quote."""

from typing import Final

from exchange.auction.price import Pricing
from exchange.auction.rules import AuctionRules
from exchange.book.book import Book
from exchange.book.order import Order, in_time_order
from exchange.book.order_type import OrderType
from exchange.book.signed import NONE
from exchange.matching.work import start
from exchange.rules.common.terms import check_price
from exchange.rules.rule13 import COMMON, EX_DATE
from exchange.rules.rule13.state import state_of
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

# fmt: off
ACCEPTED: Final = reason("rule13.stop", "13(f)(7)",
    "a Stop Order, which becomes a Market Order once elected")
WAITS: Final = reason("rule13.stop.waits", "13(f)(7)", "waits to be elected", predicate=True)
BY_TRADE: Final = {
    t.BUY: reason("rule13.stop.buy-by-trade", "13(f)(7)(A)",
        "a trade at or above its stop price elected it"),
    t.SELL: reason("rule13.stop.sell-by-trade", "13(f)(7)(B)",
        "a trade at or below its stop price elected it"),
}
BY_AUCTION: Final = reason("rule13.stop.by-auction", "13(f)(7)(C)",
    "the auction price elected it, so it joins as a Market Order")
BY_QUOTE: Final = {
    t.BUY: reason("rule13.stop.buy-by-quote", "13.30(i)",
        "a bid at or above its stop price elected it"),
    t.SELL: reason("rule13.stop.sell-by-quote", "13.30(ii)",
        "an offer at or below its stop price elected it"),
}
# fmt: on


class Stop(OrderType):
    def __init__(self) -> None:
        allows = COMMON | EX_DATE | t.GTC | t.MARKET | t.ROUTE
        super().__init__("stop-order", "Stop Order", ACCEPTED, t.STOP, allows)
        self.continuous = self.displayed = False
        self.auctions = 0
        self.why_waiting = WAITS

    def check_terms(self, book: Book, order: Order) -> None:
        check_price(book, order.terms.stop, "a stop price")

    def register(self, book: Book, order: Order) -> None:
        state_of(book).stops[order.side.sign].add(-order.side.sign * order.terms.stop, order)

    def deregister(self, book: Book, order: Order) -> None:
        state_of(book).stops[order.side.sign].discard(-order.side.sign * order.terms.stop, order)


def is_elected(order: Order) -> bool:
    return order.instructions & t.STOP != 0 and not isinstance(order.type, Stop)


def note_sale(book: Book, price: int) -> None:
    state = state_of(book)
    state.highest_sale = max(state.highest_sale, price)
    state.lowest_sale = max(state.lowest_sale, -price)


def forget_sales(book: Book) -> None:
    state = state_of(book)
    state.highest_sale = state.lowest_sale = NONE


def elect_and_start(book: Book) -> bool:
    """(A) and (B): a round lot traded here elects stops. Returns whether one has arrived."""
    state = state_of(book)
    if not (_has_stops(book) or state.elected):
        return False
    waiting = len(state.elected)
    for side, sale in ((book.bids, state.highest_sale), (book.asks, state.lowest_sale)):
        for order in state.stops[side.sign].at_least(-sale):
            state.elected.append(_elect(book, order, BY_TRADE[side.sign]))
        if book.security.etp and not state.restarting:
            for order in state.stops[side.sign].at_least(-side.bbo):
                state.elected.append(_elect(book, order, BY_QUOTE[side.sign]))
    forget_sales(book)
    if len(state.elected) > waiting:
        in_time_order(state.elected).reverse()
    # The oldest first and one at a time, each on a book that is whole and has come to rest.
    while state.elected and not state.restarting:
        order = state.elected.pop()
        if not order.ended:
            start(book, order)
            return True
    return False


def elect_for_auction(
    book: Book, rules: AuctionRules, auction: str, orders: list[Order], pricing: Pricing
) -> None:
    """(C): the auction's final price elects stops. Their shares move it, but only ever one way."""
    if not _has_stops(book):
        return
    buys, sells = rules.sides(book, auction, orders)
    price = pricing.price(buys, sells)
    if not price or pricing.volume(buys, sells, price) < book.lot:
        return
    stops = state_of(book).stops
    elected: set[Order] = set()
    tried: set[int] = set()
    while price not in tried:
        tried.add(price)
        found = set(stops[t.BUY].at_least(-price) + stops[t.SELL].at_least(price))
        if found != elected:
            elected = found
            joining = [each for each in orders if each in found or rules.takes_part(each, auction)]
            buys, sells = rules.rank(book, auction, joining)
            price = pricing.price(buys, sells)
    for order in orders:
        if order in elected:
            _elect(book, order, BY_AUCTION)


def _has_stops(book: Book) -> bool:
    stops = state_of(book).stops
    return bool(stops[t.BUY].keys or stops[t.SELL].keys)


def _elect(book: Book, order: Order, why: Reason) -> Order:
    order.type.deregister(book, order)
    order.type = book.rules.order_type_for(t.MARKET, order.owner.role)
    book.note(order, "elected", why)
    book.touch(order)
    return order
