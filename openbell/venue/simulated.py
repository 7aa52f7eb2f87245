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
from marketdata.away.protection import reaches_others, reaches_quote, sweep_terms
from openbell.model.prices import format_price
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.model.values import replace
from openbell.venue.blotter import Blotter
from openbell.venue.inputs import BACKGROUND, BUILT_IN_DMM, ROUTES, AnyInput, Instruct, SetQuote
from openbell.venue.listings import Listing, Listings
from openbell.venue.order_record import OrderRecord
from openbell.venue.quoting import QUOTER, Quoting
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
        self._quoting = Quoting(blotter, accept)
        self.refused = 0

    def book(self, symbol: str) -> Book:
        return self._listings.by_symbol[symbol].engine.book

    def other_books(self, symbol: str) -> list[Book]:
        return [peer.engine.book for peer in self._listings.by_symbol[symbol].peers]

    def reached_elsewhere(self, symbol: str, side: int, price: int) -> Book | None:
        found: Book | None = None
        for peer in self._listings.by_symbol[symbol].peers:
            book = peer.engine.book
            if not reaches_quote(book, side, price):
                continue
            contra = book.side(-side)
            quoted = {order.id: 0 for order in self._quoting.orders(peer, -side)}
            is_best = found is None or contra.bbo > found.side(-side).bbo
            if is_best and reaches_others(contra, -side * price, quoted, True):
                found = book
        return found

    def quoted(self, symbol: str, mic: str) -> AwayQuote:
        return self._quoting.quote(self._listings.at(symbol, mic))

    def set_quote(self, symbol: str, quote: AwayQuote) -> None:
        peer = self._listings.by_symbol[symbol].peer(quote.market)
        if peer is None:
            self._offer(SetQuote(symbol, quote))
        else:
            self._quoting.set_quote(peer, quote)

    def report_sale(self, symbol: str, sale: LastSale) -> None:
        peer = self._listings.by_symbol[symbol].peer(sale.market)
        if peer is not None and not (sale.auction or sale.volume_only):
            shares = sale.quantity or peer.security.round_lot
            sale = replace(
                sale, quantity=shares - self._trade(peer.engine.book, sale.price, shares)
            )
            if not sale.quantity:
                return
        self._offer(Instruct(symbol, sale))

    def _trade(self, book: Book, price: int, shares: int) -> int:
        """Returns the shares that the book had at this price or better."""
        symbol, mic = book.security.symbol, book.rules.mic
        for side in (BUY, SELL):
            contra = book.side(-side).best
            if book.status.trading and side * price + contra >= 0:
                terms = sweep_terms(book, side, shares, price, contra)
                event = f"{mic}'s trade of {shares:,} at {format_price(price)}"
                return self.place(
                    symbol, f"{symbol}/{mic}/trade", QUOTER, terms, event, book
                ).filled
        return 0

    def return_route(self, symbol: str, answer: RouteReturn) -> None:
        first = self._listings.by_symbol[symbol]
        for listing in (first, *first.peers):
            if answer.route_id in listing.engine.book.away.routes:
                self._apply(listing, answer)

    def plan_auction(self, symbol: str, plan: PlanAuction) -> None:
        self._offer(Instruct(symbol, plan))

    def place(
        self, symbol: str, cl_ord_id: str, owner: Owner, terms: Terms, real_event: str = "",
        book: Book | None = None,
    ) -> Order:  # fmt: skip
        order = OrderRecord(BACKGROUND, cl_ord_id, symbol, owner, terms, real_event.encode())
        if book is not None and book.status.governed:
            order.venue = book.rules.mic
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
            if order.session == BACKGROUND and not order.venue:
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
            if order.session not in (BACKGROUND, BUILT_IN_DMM, ROUTES):
                auction = event.liquidity & (OPENING | CLOSING) != 0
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
