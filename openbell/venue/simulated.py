"""Between the sequencer and the markets around it, whose inputs are sequenced like anyone's."""

from collections.abc import Callable

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.commands import AwayQuote, LastSale, PlanAuction, Refused, RouteReturn
from exchange.events import (
    CLOSING,
    OPENING,
    SHORT_SALE_TEST_ON,
    BandsChanged,
    Event,
    Filled,
    QuoteChanged,
    StatusChanged,
    Traded,
)
from marketdata.away.markets import AwayMarkets
from openbell.model.terms import Owner, Terms
from openbell.model.values import replace
from openbell.venue.blotter import Blotter
from openbell.venue.inputs import BACKGROUND, BUILT_IN_DMM, AnyInput, Instruct, SetQuote
from openbell.venue.listings import Listing, Listings
from openbell.venue.order_record import OrderRecord
from openbell.venue.real_events import is_history
from openbell.venue.requests import CancelRequest, ReplaceRequest


class SimulatedEntry:
    """A quote or a trade that the engine refuses is dropped, since nobody could be told."""

    def __init__(
        self, listings: Listings, blotter: Blotter, accept: Callable[[AnyInput], int],
        apply: Callable[[Listing, RouteReturn], None],
    ) -> None:  # fmt: skip
        self._listings, self._blotter = listings, blotter
        self._accept, self._apply = accept, apply
        self.refused = 0

    def book(self, symbol: str) -> Book:
        return self._listings.by_symbol[symbol].engine.book

    def set_quote(self, symbol: str, quote: AwayQuote) -> None:
        self._offer(SetQuote(symbol, quote))

    def report_sale(self, symbol: str, sale: LastSale) -> None:
        self._offer(Instruct(symbol, sale))

    def return_route(self, symbol: str, answer: RouteReturn) -> None:
        self._apply(self._listings.by_symbol[symbol], answer)

    def plan_auction(self, symbol: str, plan: PlanAuction) -> None:
        self._offer(Instruct(symbol, plan))

    def place(
        self, symbol: str, cl_ord_id: str, owner: Owner, terms: Terms, real_event: str = ""
    ) -> Order:
        order = OrderRecord(BACKGROUND, cl_ord_id, symbol, owner, terms, real_event.encode())
        self._accept(order)
        if order.status != "open":
            order.ended = True  # even if it was rejected before it reached its engine
        return order

    def reduce(self, order: Order, cl_ord_id: str, shares: int) -> None:
        assert isinstance(order, OrderRecord)
        terms = replace(order.terms, quantity=order.terms.quantity - shares)
        name, symbol = order.cl_ord_id, order.symbol
        self._accept(ReplaceRequest(BACKGROUND, cl_ord_id, name, symbol, terms, order.echo))

    def name_of(self, order: Order) -> str:
        assert isinstance(order, OrderRecord)
        return order.cl_ord_id

    def cancel(self, order: Order) -> None:
        assert isinstance(order, OrderRecord)
        name = order.cl_ord_id
        self._accept(CancelRequest(BACKGROUND, f"{name}-x", name, order.symbol, order.terms.side))

    def open_orders(self) -> dict[str, list[Order]]:
        found: dict[str, list[Order]] = {}
        for order in self._blotter.open.values():
            if order.session == BACKGROUND:
                found.setdefault(order.symbol, []).append(order)
        return found

    def _offer(self, given: AnyInput) -> None:
        try:
            self._accept(given)
        except Refused:
            self.refused += 1


def tell_away(
    away: AwayMarkets, blotter: Blotter, symbol: str, events: list[Event], now_ns: int
) -> None:
    """Before the blotter follows the events, while it still has every order that they name.

    What a request can cause is answered a moment later, so that it leaves nothing due.
    """
    for event in events:
        if isinstance(event, Filled):
            order = blotter.open[event.order_id]
            if order.session != BACKGROUND and order.session != BUILT_IN_DMM:
                auction = event.liquidity in (OPENING, CLOSING)
                away.add_fill(symbol, order.terms.side * event.quantity, auction, now_ns)
        elif isinstance(event, Traded) and away.real_day is not None:
            buyer, seller = blotter.open[event.buy_order_id], blotter.open[event.sell_order_id]
            for own, contra in ((buyer, seller), (seller, buyer)):
                if is_history(own):
                    by_user = not is_history(contra) and contra.session != BUILT_IN_DMM
                    away.add_real_fill(symbol, own, event.quantity, by_user, now_ns)
        elif isinstance(event, QuoteChanged):
            away.quote_changed(symbol, now_ns + 1)
        elif isinstance(event, BandsChanged):
            away.status_changed(symbol, now_ns + 1)
        elif isinstance(event, StatusChanged) and event.change != SHORT_SALE_TEST_ON:
            away.status_changed(symbol, now_ns)
