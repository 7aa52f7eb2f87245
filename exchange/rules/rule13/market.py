"""The Market Order, Rule 13(a)(1), and the trading collar of Rule 1000(c)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import CANCEL, OrderType, Placement, cancelled, waiting
from exchange.book.quantities import cancel
from exchange.book.references import AWAY_QUOTE
from exchange.book.rulebook import Restriction
from exchange.book.signed import NONE, UNLIMITED, collar_percent, floor
from exchange.rules.common.terms import contra_nbbo
from exchange.rules.rule13 import COMMON
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import reason

# fmt: off
ACCEPTED: Final = reason("rule13.market", "13(a)(1)", "a Market Order")
HELD: Final = reason("rule13.market.held", "13(a)(1)",
    "waits for a price that it may trade at", predicate=True)
AWAITS_ROUTES: Final = reason("rule13.market.awaits-routes", "13(a)(1)",
    "waits for its routed shares", predicate=True)
EXHAUSTED: Final = reason("rule13.market.exhausted", "13(a)(1)",
    "the eligible contra interest is exhausted", codes.NO_MARKET)
NOT_GTC: Final = Restriction(t.MARKET, t.GTC, "rule13.market.not-gtc", "13(b)(2)",
    "a Market Order cannot be GTC")
PAST_COLLAR: Final = reason("rule13.collar", "1000(c)",
    "the rest is priced beyond the trading collar", codes.COLLAR)
# fmt: on


class Market(OrderType):
    """It rests only while Buy Minus or the short sale test holds it back, with hidden interest."""

    def __init__(self) -> None:
        allows = COMMON | t.ROUTE | t.TICK_SENSITIVE
        super().__init__("market-order", "Market Order", ACCEPTED, t.MARKET, allows)
        self.routes = self.stays_marketable = True
        self.displayed = self.keeps_display_price = False
        self.follows = (AWAY_QUOTE,)
        self.why_priced = HELD

    def placement(self, book: Book, order: Order) -> Placement:
        side = order.side
        price = bound(book, order)
        contra = max(side.contra.best, side.contra.away)
        # The rule cancels a sale that has no eligible interest left, as a Sell Plus order may.
        sells_plus = side.sign == t.SELL and order.instructions & t.TICK_SENSITIVE != 0
        if contra != NONE and not sells_plus and price < side.band:
            return self.hidden_at(book, order, min(price, order.cap))
        if order.routed:
            return waiting(AWAITS_ROUTES)
        if contra != NONE and price == side.band and price + contra < 0:
            return cancelled(book.rules.market_reasons.market_order_at_band)
        return cancelled(EXHAUSTED)

    def takes_before_repricing(self, book: Book, order: Order, at: Placement) -> bool:
        """It takes all that it can before it is cancelled."""
        return at.action == CANCEL


def set_collar(order: Order) -> None:
    """It is measured from the contra quote as an order that can take liquidity arrives."""
    quote = contra_nbbo(order)
    passive = not order.type.removes_liquidity or order.type.pegged or order.instructions & t.MPL
    if quote != NONE and not passive:
        collar = floor(-quote + abs(quote) * collar_percent(quote) // 100)
        if order.limit > collar:
            order.cap = collar


def stop_at_collar(book: Book, order: Order) -> None:
    contra, allowed = order.side.contra, bound(book, order)
    # A Market Order that has simply run out of contra interest ends for its own reason.
    would_go_on = order.has_limit() or (
        not order.routed and order.cap < -max(contra.best, contra.away) <= allowed
    )
    if order.unplaced() and allowed > order.cap and would_go_on:
        cancel(book, order, PAST_COLLAR)
    elif order.has_limit() and not order.routed:  # Returned shares keep the collar.
        order.cap = UNLIMITED
