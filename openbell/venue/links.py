"""What passes between the venues of one market: quotes, routes, sales and the listing's status.

None of it is an input. It follows from the inputs, so a replay makes it again.
"""

from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final

from exchange import commands as c
from exchange import events as e
from exchange.book.order import Order
from exchange.trading_day.listing_market import status_of
from marketdata.away.markets import AwayMarkets
from marketdata.ticks import showing, shown
from openbell.model.terms import ANY_SHORT, IOC, ISO, Owner, Terms
from openbell.model.values import Value
from openbell.venue.inputs import ROUTES
from openbell.venue.listings import NEVER, Listing, Listings
from openbell.venue.order_record import OrderRecord, route_name


class Sweep(Value):
    """A route, as the IOC ISO that the other venue gets. `origin` is the venue that sent it."""

    def __init__(self, origin: str, order_id: int, route_id: int, terms: Terms) -> None:
        self.origin = origin
        self.order_id = order_id
        self.route_id = route_id
        self.terms = terms


class Look(Value):
    """For what takes no time: the market's quote or, with none, the listing's status, as it is."""

    def __init__(self, market: str) -> None:
        self.market = market


class InTransit(Value):
    """On its way to one venue's book."""

    def __init__(self, due_ns: int, serial: int, symbol: str, venue: str, content: Value) -> None:
        self.due_ns = due_ns
        self.serial = serial
        self.symbol = symbol
        self.venue = venue
        self.content = content


class SavedLinks(Value):
    def __init__(self, sent: list[InTransit], delivered: list[int]) -> None:
        self.sent = sent
        self.delivered = delivered


MOST_IN_TRANSIT: Final = 100_000  # Past it, the next one that is due arrives early.
_STATUS: Final = Look("")


class Links:
    """What takes no time is delivered before the next input, and so is never saved."""

    def __init__(
        self, listings: Listings, away: AwayMarkets, delays_ns: dict[str, int],
        apply: Callable[[Listing, c.Command], None], enter: Callable[[OrderRecord], int],
    ) -> None:  # fmt: skip
        self._listings, self._away, self._delays_ns = listings, away, delays_ns
        self._apply, self._enter = apply, enter
        self.held = False  # nothing is delivered meanwhile
        self._arriving: OrderRecord | None = None
        self._fills: list[c.RoutedFill] = []  # of the order that is arriving
        self.clear()

    def clear(self) -> None:
        self.due_ns = NEVER
        self._at_once: deque[tuple[Listing, Value]] = deque()
        self._in_transit: dict[int, InTransit] = {}
        self._due: list[tuple[int, int]] = []  # a heap; what was withdrawn stays in it
        self._serial = 0
        self._sent: dict[int, InTransit] = {}
        self._delivered: list[int] = []

    def hear(
        self, listing: Listing, command: c.Command | Order, events: list[e.Event], now_ns: int
    ) -> None:
        """Pass on what one command has done to a book."""
        if isinstance(command, c.RouteReturn) and command.quote is not None:
            self.share(listing, Look(command.quote.market))
        arriving, status_changed = self._arriving, False
        for event in events:
            if isinstance(event, e.QuoteChanged):
                self._publish(listing, now_ns)
            elif isinstance(event, e.Printed):
                if event.quantity >= listing.security.round_lot and not event.volume_only:
                    self.share(listing, c.TapeSale(event.price, event.quantity, event.market))
            elif isinstance(event, e.Filled):
                if arriving is not None and event.order_id == arriving.id:
                    self._fills.append(c.RoutedFill(event.trade_id, event.quantity, event.price))
            elif isinstance(event, (e.StatusChanged, e.BandsChanged)):
                status_changed = True
        if status_changed:
            for governed in [listing] if listing.venue else listing.peers:
                self._at_once.appendleft((governed, _STATUS))

    def share(self, listing: Listing, content: Value) -> None:
        """Tell the symbol's other books at once."""
        for peer in listing.peers:
            self._at_once.append((peer, content))

    def route(self, listing: Listing, target: Listing, route: e.Routed, now_ns: int) -> None:
        marks = listing.engine.book.orders[route.order_id].instructions & ANY_SHORT
        shares = min(route.quantity, target.engine.book.rules.max_quantity)
        terms = Terms(route.side, shares, route.price, IOC | ISO | marks)
        sweep = Sweep(listing.venue, route.order_id, route.route_id, terms)
        self._send(target, sweep, self._away.round_trip_ns(target.mic) // 2, now_ns)

    def deliver(self, now_ns: int) -> None:
        """All that is due, and all that follows from it at once."""
        if self.held:
            return
        self.held = True
        while self._at_once or self.due_ns <= now_ns or len(self._in_transit) > MOST_IN_TRANSIT:
            if self._at_once:
                listing, content = self._at_once.popleft()
            else:
                due = self._take(self._due[0][1])
                listing, content = self._listings.at(due.symbol, due.venue), due.content
            self._arrive(listing, content, now_ns)
        self.held = False

    def snapshot(self) -> SavedLinks | None:
        self.changes()
        return SavedLinks(list(self._in_transit.values()), []) if self._in_transit else None

    def changes(self) -> SavedLinks | None:
        if not (self._sent or self._delivered):
            return None
        saved = SavedLinks(list(self._sent.values()), self._delivered)
        self._sent, self._delivered = {}, []
        return saved

    def restore(self, values: list[SavedLinks]) -> None:
        for saved in values:
            for each in saved.sent:
                self._add(each)
            for serial in saved.delivered:
                self._take(serial)

    def _publish(self, listing: Listing, now_ns: int) -> None:
        delay_ns = self._delays_ns[listing.venue]
        content = listing.quote() if delay_ns else Look(listing.mic)
        for peer in listing.peers:
            self._send(peer, content, delay_ns, now_ns)

    def _send(self, target: Listing, content: Value, delay_ns: int, now_ns: int) -> None:
        if not delay_ns:
            self._at_once.append((target, content))
            return
        sent = InTransit(now_ns + delay_ns, self._serial + 1, target.symbol, target.venue, content)
        self._sent[sent.serial] = sent
        self._add(sent)

    def _add(self, sent: InTransit) -> None:
        self._serial = max(self._serial, sent.serial)
        self._in_transit[sent.serial] = sent
        heappush(self._due, (sent.due_ns, sent.serial))
        self.due_ns = self._due[0][0]

    def _take(self, serial: int) -> InTransit:
        taken, due = self._in_transit.pop(serial), self._due
        if self._sent.pop(serial, None) is None:
            self._delivered.append(serial)
        while due and due[0][1] not in self._in_transit:
            heappop(due)
        self.due_ns = due[0][0] if due else NEVER
        return taken

    def _arrive(self, listing: Listing, content: Value, now_ns: int) -> None:
        if isinstance(content, Sweep):
            self._sweep(listing, content, now_ns)
        elif not isinstance(content, Look):
            assert isinstance(content, c.Command)
            self._apply(listing, content)
        elif not content.market:
            self._apply(listing, status_of(self._listings.at(listing.symbol, "").engine.book))
        else:
            peer, market = listing.peer(content.market), content.market
            quote = self._away.quote(listing.symbol, market) if peer is None else peer.quote()
            self._apply(listing, quote)

    def _sweep(self, listing: Listing, sweep: Sweep, now_ns: int) -> None:
        origin, terms = self._listings.at(listing.symbol, sweep.origin), sweep.terms
        name = route_name(sweep.order_id, sweep.route_id)
        order = OrderRecord(ROUTES, name, listing.symbol, Owner(origin.mic), terms)
        order.venue = listing.venue
        self._arriving, self._fills = order, []
        self._enter(order)
        self._arriving = None
        assert order.status != "open", "an IOC order has stayed on the book"
        quote, side = listing.quote(), -terms.side
        price = shown(quote, side)[0]
        if order.cum_qty < terms.quantity and price and side * (price - terms.limit) >= 0:
            quote = showing(quote, side, 0, 0)  # It would not trade, so it is not routed to again.
        round_trip_ns = self._away.round_trip_ns(listing.mic)
        back_ns = round_trip_ns - round_trip_ns // 2
        self._report_quote(origin, listing, c.RouteSeen(sweep.route_id, quote), back_ns, now_ns)
        answer = c.RouteReturn(sweep.route_id, order.cum_qty, 0, None, self._fills)
        self._send(origin, answer, back_ns, now_ns)

    def _report_quote(
        self, origin: Listing, listing: Listing, seen: c.RouteSeen, back_ns: int, now_ns: int
    ) -> None:
        """The quote that a route left comes no later than its answer, and no older one follows."""
        delay_ns = self._delays_ns[listing.venue]
        soonest_ns = min(delay_ns, back_ns)
        for each in list(self._in_transit.values()) if delay_ns else []:
            content = each.content
            if each.due_ns < now_ns + soonest_ns or not isinstance(content, c.AwayQuote):
                continue
            to_origin = each.symbol == origin.symbol and each.venue == origin.venue
            if to_origin and content.market == listing.mic:
                self._take(each.serial)
        if soonest_ns:
            self._send(origin, seen, soonest_ns, now_ns)
        else:
            self._at_once.appendleft((origin, seen))
