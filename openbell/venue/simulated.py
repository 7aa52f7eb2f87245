"""Between the sequencer and the markets around it, whose inputs are sequenced like anyone's."""

from collections.abc import Callable

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.commands import AwayQuote, LastSale, Refused, RouteReturn
from exchange.events import (
    CLOSING,
    OPENING,
    SHORT_SALE_TEST_ON,
    BandsChanged,
    Event,
    Filled,
    QuoteChanged,
    StatusChanged,
)
from marketdata.away.markets import AwayMarkets
from openbell.model.terms import Owner, Terms
from openbell.venue.blotter import Blotter
from openbell.venue.inputs import BACKGROUND, BUILT_IN_DMM, AnyInput, Instruct, SetQuote
from openbell.venue.listings import Listing, Listings
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest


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

    def place(self, symbol: str, cl_ord_id: str, owner: Owner, terms: Terms) -> Order:
        order = OrderRecord(BACKGROUND, cl_ord_id, symbol, owner, terms)
        self._accept(order)
        if order.status != "open":
            order.ended = True  # even if it was rejected before it reached its engine
        return order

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
        elif isinstance(event, QuoteChanged):
            away.quote_changed(symbol, now_ns + 1)
        elif isinstance(event, BandsChanged):
            away.status_changed(symbol, now_ns + 1)
        elif isinstance(event, StatusChanged) and event.change != SHORT_SALE_TEST_ON:
            away.status_changed(symbol, now_ns)
