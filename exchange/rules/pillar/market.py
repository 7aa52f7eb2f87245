"""The Market Order: Rule 7.31(a)(1)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import P_MARKET, Order
from exchange.book.order_type import CANCEL, OrderType, Placement, cancelled, waiting
from exchange.book.references import CONTRA_QUOTE, LAST_SALE
from exchange.book.rulebook import Restriction
from exchange.book.signed import NONE, behind, collar_percent, through
from exchange.rules.pillar import COMMON
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
ACCEPTED: Final = reason("pillar.market", "7.31(a)(1)", "a Market Order")
DAY_ONLY: Final = Restriction(t.MARKET, t.IOC, "pillar.market.day-only", "7.31(a)(1)",
    "a Market Order must be a Day order")
AT_NBBO: Final = reason("pillar.market.at-nbbo", "7.31(a)(1)(A)", "works at the contra NBBO")
NO_NBBO: Final = reason("pillar.market.no-nbbo", "7.31(a)(1)(A)",
    "there is no contra NBBO for a Market Order", codes.NO_MARKET)
AWAITS_ROUTES: Final = reason("pillar.market.awaits-routes", "7.31(a)(1)(A)",
    "waits for its routed shares", predicate=True)
AT_COLLAR: Final = reason("pillar.market.at-collar", "7.31(a)(1)(B)",
    "rests one MPV inside the collar")
# fmt: on


class Market(OrderType):
    """It trades and routes at one NBO after another, as far as the trading collar."""

    def __init__(self) -> None:
        super().__init__("market-order", "Market Order", ACCEPTED, t.MARKET, COMMON | t.ROUTE)
        self.sessions = t.CORE
        self.routes = self.limit_moves = self.stays_marketable = True
        self.displayed = self.keeps_display_price = False
        self.follows = (CONTRA_QUOTE, LAST_SALE)
        self.why_priced = AT_NBBO

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if order.side.contra.protected == NONE:
            raise Reject(NO_NBBO)

    def marketable_limit(self, book: Book, order: Order) -> int:
        quote = order.side.contra.protected
        if quote == NONE:
            return NONE
        return min(-quote, min(_inside_collar(book, order), bound(book, order)))

    def placement(self, book: Book, order: Order) -> Placement:
        price = self.marketable_limit(book, order)
        side = order.side
        if order.routed and (price == NONE or not order.unrouted()):
            return waiting(AWAITS_ROUTES)
        if price == NONE:
            return cancelled(NO_NBBO)
        if price == side.band < -side.contra.protected:
            return cancelled(book.rules.market_reasons.market_order_at_band)
        if price == _inside_collar(book, order):
            return Placement(price, NONE, AT_COLLAR)
        return self.hidden_at(book, order, price)

    def category(self, working: int, display: int) -> int:
        return P_MARKET

    def takes_before_repricing(self, book: Book, order: Order, at: Placement) -> bool:
        """It takes all that it can before it is cancelled."""
        return at.action == CANCEL


def _inside_collar(book: Book, order: Order) -> int:
    last = book.last_sale_or_close()
    return behind(through(order.side.sign * last, collar_percent(last), book.mpv), book.mpv)
