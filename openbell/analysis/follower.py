"""Follows a journal batch by batch, and tells its observers what happened to whom.

It holds the open orders and each symbol's quotes, and nothing of what has finished. So a bust must
be known before its trade is reached: a follower that meets a new one says so in `is_outdated`, and
a second follower, given the first one's `corrections`, counts every fill as it finally stood.
"""

from typing import Final

from exchange import events as e
from exchange.commands import AwayQuote, LastSale, Security
from exchange.market.last_sale import print_of_sale
from openbell.analysis.market import Market, Side
from openbell.analysis.observer import Fill, Observer, Order, Route
from openbell.journal.format import Header
from openbell.journal.schema import Batch, Snapshot
from openbell.journal.settings import fee_table, venue_rules
from openbell.journal.tape_entries import print_of
from openbell.model.reasons import Reject
from openbell.model.terms import Owner, Terms
from openbell.model.times import to_date
from openbell.venue import entries, inputs
from openbell.venue.fees import FeeTable, fee_of
from openbell.venue.order_record import is_auction_only, routed_by, split_key
from openbell.venue.requests import MassCancelRequest

NO_ORDER_TYPE: Final = "none"  # The rulebook offers no such order.
_ROUND_LOT: Final = 100  # of a symbol that is not listed

_NO_USERS: Final = (inputs.BACKGROUND, inputs.BUILT_IN_DMM, inputs.ROUTES)

Corrections = dict[int, entries.TradeCorrected]  # by the ID of the print that each one undoes


class Correctable:
    """A print that will be busted or corrected, with its fills."""

    def __init__(self, market: Market, mic: str) -> None:
        self.market = market
        self.mic = mic
        self.fills: list[tuple[Order, e.Filled]] = []


class Follower:
    """Only users' orders are followed, unless `everyone` adds those of the built-in traders."""

    def __init__(
        self, header: Header, corrections: Corrections | None = None, everyone: bool = False
    ) -> None:
        rulebooks = venue_rules(header.config)
        self.rulebook = rulebooks[""]
        self.venue: str = self.rulebook.mic  # the first
        self._rulebooks = {each.mic: each for each in rulebooks.values()}
        self.mics: list[str] = list(self._rulebooks)
        self._routing: list[str] = self.mics if len(self.mics) > 1 else []  # to each other
        tables = [header.config["venue"], *header.config.get("venues", ())]
        self.quote_delays_ns: dict[str, int] = {
            mic: each.get("quote_delay_us", 0) * 1000
            for mic, each in zip(self.mics, tables, strict=True)
        }
        self.header = header
        self.observers: list[Observer] = []
        self.corrections: Corrections = {} if corrections is None else corrections
        self.is_outdated = False
        self.starts_late = False  # in the middle of a run, whose older segments are gone
        self.run = 0  # counts from 1
        self.day = ""  # the date in New York
        self.now_ns = 0
        self.orders: dict[int, Order] = {}
        self.markets: dict[str, Market] = {}
        self._everyone = everyone
        self._fees = self._fee_tables()
        self._route_id = self._routed_for = 0  # the latest route to reach a venue, and its order
        self._round_lots: dict[str, int] = {}
        self._correctable: dict[int, Correctable] = {}
        self._routed = False  # a route has returned in this batch

    def follow(self, header: Header, batch: Batch) -> None:
        """The first batch must have a snapshot."""
        if header is not self.header:
            self.header = header
            self._fees = self._fee_tables()
        found = batch.venue.entries
        if batch.snapshot is not None:
            for security in batch.snapshot.venue.securities:
                self._list(security)
            if not self.run:
                found = self._start(batch, batch.snapshot)
        for observer in self.observers:
            observer.batch_begins(batch)
        for entry in found:
            self._follow_entry(entry)
        self._set_time(batch.venue.time_ns)
        away = batch.venue.away if batch.snapshot is None else batch.snapshot.venue.away
        if self._routed and away is not None:
            for standing in away.quotes:
                self._mend_away(self.market(standing.symbol), standing.quote)
        self._routed = False
        for observer in self.observers:
            observer.batch_ends(batch)

    def finish(self) -> None:
        """The run has ended, at a reset or with the journal."""
        for order in self.orders.values():
            for observer in self.observers:
                observer.ended(order, None)
        for observer in self.observers:
            observer.day_ends()
        self.orders, self.markets, self._correctable = {}, {}, {}

    def charges_fees(self, mic: str) -> bool:
        return self._fees[mic] is not None

    def home_of(self, session: str) -> str:
        """The venue that a configured session logs on to, or else the first."""
        for each in self.header.config["sessions"] if self._routing else ():
            if each["comp_id"] == session:
                return str(each.get("venue") or self.venue)
        return self.venue

    def _fee_tables(self) -> dict[str, FeeTable | None]:
        config = self.header.config
        return {mic: fee_table(config, "" if mic == self.venue else mic) for mic in self.mics}

    def market(self, symbol: str) -> Market:
        market = self.markets.get(symbol)
        if market is None:
            market = Market(symbol, self._round_lots.get(symbol, _ROUND_LOT))
            if symbol in self._round_lots:  # A client can name any number of others.
                self.markets[symbol] = market
        return market

    def _start(self, batch: Batch, snapshot: Snapshot) -> list[entries.Entry]:
        """The entries to follow: those from a run's beginning, or none after its snapshot."""
        for at, entry in enumerate(batch.venue.entries):
            if isinstance(entry, (inputs.Begin, inputs.Reset)):
                return batch.venue.entries[at:]
        self.starts_late = True
        self._begin(batch.venue.time_ns)
        for saved in snapshot.feed.symbols:
            for shown in saved.orders or []:
                self.market(saved.symbol).put(shown.feed_id, shown.side, shown.price, shown.shares)
        for mic, feed in (snapshot.other_feeds or {}).items():
            for saved in feed.symbols:
                book = self.market(saved.symbol).book_at(mic)
                for shown in saved.orders or []:
                    book.put(shown.feed_id, shown.side, shown.price, shown.shares)
        for record in snapshot.venue.blotter.orders:
            order = self._add(
                record.id, record.session, record.cl_ord_id, record.symbol, record.owner,
                record.reported_terms, record.echo, record.entered_ns, record.venue,
            )  # fmt: skip
            if order is not None:
                order.leaves, order.filled = record.leaves_qty, record.cum_qty
                order.notional = record.notional
        for key, state in snapshot.venue.engines.items():
            symbol, mic = split_key(key)
            market = self.market(symbol)
            if mic:
                self._requote_other(market, mic)
                continue
            market.halt = "" if state.day is None else state.day.halt
            for quote in state.quotes or []:
                if quote.market not in self._routing:
                    market.set_away(quote)
            self._requote(market)
        return []

    def _begin(self, start_ns: int) -> None:
        if self.run:
            self.finish()
        self.run += 1
        self.now_ns, self.day = start_ns, to_date(start_ns).isoformat()

    def _list(self, security: Security) -> None:
        self._round_lots[security.symbol] = security.round_lot

    def _follow_entry(self, entry: entries.Entry) -> None:
        if isinstance(entry, entries.Outcome):
            self._follow_events(self.market(entry.symbol), entry.events, entry.venue)
        elif isinstance(entry, entries.OrderEntered):
            order = self._add(
                entry.order_id, entry.session, entry.cl_ord_id, entry.symbol, entry.owner,
                entry.terms, entry.echo, self.now_ns, entry.venue,
            )  # fmt: skip
            if entry.session == inputs.ROUTES:
                self._route_id, self._routed_for = entry.order_id, routed_by(entry.cl_ord_id)
            if order is not None:
                for observer in self.observers:
                    observer.entered(order, entry)
        elif isinstance(entry, entries.ChangePending):
            order = self.orders.get(entry.order_id)
            if order is not None:
                for observer in self.observers:
                    observer.change_asked(entry.request, order, None)
        elif isinstance(entry, entries.At):
            self._set_time(entry.time_ns)
        elif isinstance(entry, inputs.SetQuote):
            self._set_away(self.market(entry.symbol), entry.quote)
        else:
            self._follow_rare_entry(entry)

    def _follow_rare_entry(self, entry: entries.Entry) -> None:
        if isinstance(entry, inputs.Instruct):
            sale = entry.command
            if isinstance(sale, LastSale):
                market = self.market(entry.symbol)
                self._print(market, print_of_sale(sale, market.round_lot))
        elif isinstance(entry, entries.ChangeRejected):
            if self._follows(entry.request.session):
                for observer in self.observers:
                    observer.change_asked(entry.request, None, entry.reason)
        elif isinstance(entry, MassCancelRequest):
            for observer in self.observers:
                observer.mass_cancel_asked(entry)
        elif isinstance(entry, entries.TradeCorrected):
            self._correct(entry)
        elif isinstance(entry, inputs.AddSymbol):
            self._list(entry.security)
        elif isinstance(entry, entries.NewDay):
            for observer in self.observers:
                observer.day_ends()
            self.day = to_date(self.now_ns).isoformat()
            for market in self.markets.values():
                market.new_day()
        elif isinstance(entry, (inputs.Begin, inputs.Reset)):
            self._begin(entry.start_ns)

    def _set_time(self, time_ns: int) -> None:
        if time_ns > self.now_ns:
            for observer in self.observers:
                observer.time_passes(time_ns)
            self.now_ns = time_ns

    def _follows(self, session: str) -> bool:
        return self._everyone or session not in _NO_USERS

    def _add(
        self, order_id: int, session: str, cl_ord_id: str, symbol: str, owner: Owner, terms: Terms,
        echo: bytes, entered_ns: int, venue: str,
    ) -> Order | None:  # fmt: skip
        if not self._follows(session):
            return None
        mic = venue or self.venue
        market, kind = self.market(symbol), self._order_type(terms, owner, mic)
        order = Order(
            order_id, session, cl_ord_id, market, owner, terms, echo, kind, entered_ns, mic
        )
        self.orders[order_id] = order
        return order

    def _order_type(self, terms: Terms, owner: Owner, mic: str) -> str:
        rulebook = self._rulebooks[self.held_at(terms, mic)]
        try:
            return rulebook.order_type_for(terms.all_instructions(), owner.role).id
        except Reject:
            return NO_ORDER_TYPE

    def held_at(self, terms: Terms, mic: str) -> str:
        return self.venue if is_auction_only(terms) else mic

    def _follow_events(self, market: Market, events: list[e.Event], venue: str) -> None:
        """The prints come first, and the quote moves last: a fill is judged by the one before."""
        print_ids: dict[int, int] | None = None  # of each match of an auction that will be busted
        book = market.book_at(venue) if venue else market
        for event in events:
            if not isinstance(event, e.OrderEvent):
                book.follow(event)
            if isinstance(event, (e.Traded, e.Crossed, e.Filled)):
                printed = print_of(event, venue or self.venue, self._routing)
                if printed is not None:
                    self._print(market, printed)
                if isinstance(event, e.Traded):
                    self._match(event)
                    if event.cross_id in self._correctable:
                        print_ids = print_ids or {}
                        print_ids[event.trade_id] = event.cross_id
        for event in events:
            if isinstance(event, e.OrderEvent):
                order = self.orders.get(event.order_id)
                if order is not None:
                    self._step(order, event, print_ids)
                elif isinstance(event, e.Filled) and event.market:
                    self._routed = True
        if venue:
            self._requote_other(market, venue)
        if market.bids.changed or market.asks.changed:
            self._requote(market)

    def _requote_other(self, market: Market, mic: str) -> None:
        book = market.book_at(mic)
        bids, asks = book.bids, book.asks
        bid_moved = _requoted(bids, self.now_ns)
        if _requoted(asks, self.now_ns) or bid_moved:
            self._set_away(market, AwayQuote(mic, bids.price, bids.size, asks.price, asks.size))

    def _match(self, trade: e.Traded) -> None:
        buy, sell = self._behind(trade.buy_order_id), self._behind(trade.sell_order_id)
        if buy is not None and sell is not None:
            for observer in self.observers:
                observer.matched(buy, sell, trade.quantity, trade.price)

    def _behind(self, order_id: int) -> Order | None:
        """For a route, the order that it is for."""
        return self.orders.get(self._routed_for if order_id == self._route_id else order_id)

    def _step(self, order: Order, event: e.OrderEvent, print_ids: dict[int, int] | None) -> None:
        ending = ""
        if isinstance(event, e.Accepted):
            pass
        elif isinstance(event, e.Filled):
            order.leaves = event.leaves
            trade_id = event.trade_id
            self._fill(order, event, print_ids.get(trade_id, trade_id) if print_ids else trade_id)
            ending = "" if event.leaves else "cancelled" if order.undone else "filled"
        elif isinstance(event, e.Cancelled):
            order.cl_ord_id = event.cl_ord_id or order.cl_ord_id
            ending = "cancelled"
        elif isinstance(event, e.Replaced):
            order.cl_ord_id = event.cl_ord_id or order.cl_ord_id
            order.terms, order.leaves = event.terms, event.leaves
            order.order_type = self._order_type(event.terms, order.owner, order.venue)
            ending = "" if event.leaves else "filled" if order.filled else "cancelled"
        elif isinstance(event, e.Restated):
            order.terms, order.leaves = event.terms, event.leaves
            ending = "" if event.leaves else "cancelled"
        elif isinstance(event, e.Rejected):
            ending = "rejected"
        elif isinstance(event, e.Expired):
            ending = "expired"
        elif isinstance(event, e.Routed):
            route = Route(event, order.market.bids.best, order.market.asks.best)
            order.routes = [*(order.routes or []), route]
        elif isinstance(event, e.Noted) and event.step == "returned":
            self._take_route(order, "", event.quantity)
        if ending:
            order.status, order.leaves = ending, 0
            del self.orders[order.id]
        for observer in self.observers:
            observer.stepped(order, event)
            if ending:
                observer.ended(order, event)

    def _fill(self, order: Order, event: e.Filled, print_id: int) -> None:
        market, quantity, price, status = order.market, event.quantity, event.price, "good"
        bid, ask = market.bids.best, market.asks.best
        if event.market:
            route = self._take_route(order, event.market, quantity)
            if route is not None:
                bid, ask = route.bid, route.ask
        if print_id in self._correctable:
            self._correctable[print_id].fills.append((order, event))
            quantity, price = self._finally(print_id, quantity, price)
            status = "corrected" if quantity else "busted"
            order.undone += event.quantity - quantity
        fee: int | None = None
        fees, held_at = self._fees[order.venue], self.held_at(order.terms, order.venue)
        if fees is not None:
            liquidity = event.liquidity if held_at == order.venue else e.ROUTED
            charged = fee_of(fees, liquidity, quantity, price)
            order.fees += charged
            fee = charged
        order.filled += quantity
        order.notional += quantity * price
        fill = Fill(event, event.market or held_at, quantity, price, status, fee, bid, ask)
        for observer in self.observers:
            observer.filled(order, fill)

    def _take_route(self, order: Order, market: str, shares: int) -> Route | None:
        """A route has filled so many shares on `market` or, without one, brought them back.

        The journal has the quote that it left behind only at the batch's end. Until then, a fill
        takes its shares from that quote, and a quote that did not fill what reached it is gone.
        """
        self._routed = True
        for route in order.routes or []:
            sent = route.event
            if sent.market == market if market else route.left == shares:
                if sent.market in self._routing:  # Its own book says what became of its quote.
                    route.left -= shares
                    order.routes = [each for each in order.routes or [] if each.left] or None
                    return route
                left = [each for each in order.routes or [] if each is not route]
                order.routes = left or None
                side = order.market.side(-sent.side)
                price, size = side.away.get(sent.market, (0, 0))
                if price and (sent.price - price) * sent.side >= 0:
                    size = size - shares if market and shares == sent.quantity else 0
                    side.set_away(sent.market, price, size)
                    self._tell_away(order.market, sent.market)
                return route
        return None

    def _mend_away(self, market: Market, quote: AwayQuote) -> None:
        if _sides(quote) != _sides(_quote_of(market, quote.market)):
            self._set_away(market, quote)

    def _set_away(self, market: Market, quote: AwayQuote) -> None:
        market.set_away(quote)
        for observer in self.observers:
            observer.away_quoted(market, quote)
        self._requote(market)

    def _tell_away(self, market: Market, mic: str) -> None:
        quote = _quote_of(market, mic)
        for observer in self.observers:
            observer.away_quoted(market, quote)

    def _requote(self, market: Market) -> None:
        bid_moved = _requoted(market.bids, self.now_ns)
        here = _requoted(market.asks, self.now_ns) or bid_moved
        for observer in self.observers:
            observer.quoted(market, here)

    def _print(self, market: Market, printed: e.Printed) -> None:
        shares, price = printed.quantity, printed.price
        busted = printed.trade_id in self.corrections
        if busted:
            self._correctable[printed.trade_id] = Correctable(market, printed.market)
            shares, price = self._finally(printed.trade_id, shares, price)
        if shares:
            market.add_print(price, shares, printed.auction, printed.volume_only)
        self._tell_print(market, printed, busted)

    def _tell_print(self, market: Market, printed: e.Printed, busted: bool) -> None:
        market.prints += 1
        for observer in self.observers:
            observer.printed(market, printed, busted)

    def _finally(self, print_id: int, shares: int, price: int) -> tuple[int, int]:
        """A corrected trade has a new ID, under which it may be corrected again."""
        while print_id in self.corrections:
            entry = self.corrections[print_id]
            shares, price = entry.request.quantity, entry.request.price or price
            print_id = entry.new_trade_id
        return shares, price

    def _correct(self, entry: entries.TradeCorrected) -> None:
        given, new_id = entry.request, entry.new_trade_id
        if given.trade_id not in self.corrections:
            self.corrections[given.trade_id] = entry
            self.is_outdated = True
        trade = self._correctable.pop(given.trade_id, None)
        if trade is None:
            return
        for order, fill in trade.fills:
            for observer in self.observers:
                observer.corrected(order, fill, given.quantity, given.price)
        if new_id:
            busted = new_id in self.corrections
            if busted:
                self._correctable[new_id] = trade
            printed = e.Printed(new_id, given.price, given.quantity, trade.mic)
            self._tell_print(trade.market, printed, busted)


def _requoted(side: Side, now_ns: int) -> bool:
    """Whether this venue's own quote has changed."""
    if not side.changed:
        return False
    price, size = side.price, side.size
    side.requote()
    if price != side.price:
        side.since_ns = now_ns
    return price != side.price or size != side.size


def _quote_of(market: Market, mic: str) -> AwayQuote:
    bid, bid_size = market.bids.away.get(mic, (0, 0))
    ask, ask_size = market.asks.away.get(mic, (0, 0))
    return AwayQuote(mic, bid, bid_size, ask, ask_size)


def _sides(quote: AwayQuote) -> tuple[int, int, int, int]:
    bid, ask = quote.bid if quote.bid_size else 0, quote.ask if quote.ask_size else 0
    return bid, quote.bid_size, ask, quote.ask_size
