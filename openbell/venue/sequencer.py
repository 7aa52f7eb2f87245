"""The one path that every input takes. It has no clock and no socket, so a run can be repeated.

Each input goes into `log`, followed by what it caused. What falls due on the venue clock happens at
its own time, before any input of that time: midnight first, then the engines in the order of their
listing, then what is on its way between venues, then the away markets, then the background
participants.
"""

from collections.abc import Callable, Mapping
from typing import Final

from exchange.book.order import Order
from exchange.commands import (
    Cancel,
    Command,
    CorporateAction,
    Halt,
    Refused,
    Replace,
    Resume,
    Security,
    StartDay,
    Wake,
)
from exchange.engine import Engine
from exchange.events import Event, Noted, Printed, Rejected, Routed, TapeEvent
from exchange.ids import Ids
from marketdata.away.markets import AwayMarkets
from marketdata.feed.service import Feed
from marketdata.participants.background import BackgroundParticipants
from marketdata.participants.intents import Place
from openbell.model.codes import BY_EXCHANGE
from openbell.model.reasons import Reason, reason, stated
from openbell.model.values import replace
from openbell.tape.tape import Tape
from openbell.venue import corrections
from openbell.venue.blotter import Blotter, too_late
from openbell.venue.breakers import Breakers
from openbell.venue.calendar import next_midnight_ns, trading_day
from openbell.venue.consolidation import Consolidation
from openbell.venue.dmm import BuiltInDmm
from openbell.venue.entries import (
    At,
    ChangePending,
    ChangeRejected,
    Entry,
    NewDay,
    OrderEntered,
    Outcome,
    TradeCorrected,
)
from openbell.venue.errors import NotFound
from openbell.venue.inputs import (
    BACKGROUND,
    AddSymbol,
    AnyInput,
    Begin,
    BustOrCorrect,
    CancelMore,
    CancelOrder,
    Control,
    Instruct,
    Reset,
    RiskInput,
    SetQuote,
    SetRouting,
    SetStresses,
    TripBreaker,
)
from openbell.venue.links import Links, Look
from openbell.venue.listings import NEVER, Listing, Listings
from openbell.venue.mass_cancels import MassCancels
from openbell.venue.order_record import OrderRecord
from openbell.venue.ports import SessionsPort, StorePort
from openbell.venue.real_events import with_real_events
from openbell.venue.requests import (
    AnyRequest,
    BlockRequest,
    CancelRequest,
    Change,
    ReplaceRequest,
)
from openbell.venue.risk.controls import RiskControls
from openbell.venue.router import Router
from openbell.venue.screening import is_duplicate, screen_change, screen_order
from openbell.venue.setup import Setup
from openbell.venue.simulated import SimulatedEntry, tell_away

MOST_SYMBOLS: Final = 20_000
_WAKE: Final = Wake()
_SENT_ON: Final = reason("venue.sent_to_listing", "", "sent to {0}, which holds the auctions")


class Sequencer:
    def __init__(self, setup: Setup, store: StorePort) -> None:
        self.setup = setup
        self.rulebooks = {venue: each.rules() for venue, each in setup.venues().items()}
        self.rulebook = self.rulebooks[""]
        self.ids = Ids()
        self.blotter = Blotter(store)
        self.listings = Listings()
        self.breakers = Breakers()
        self.risk = RiskControls(self.blotter, self.listings, self.ids)
        self.mass_cancels = MassCancels(self.blotter, self._cancel)
        self.simulated = SimulatedEntry(self.listings, self.blotter, self.accept, self._apply)
        self.away = AwayMarkets(setup.away, setup.seed, 0, self.simulated)
        self.background = BackgroundParticipants(
            setup.background, setup.seed, self.listings.market, self._background_leaves
        )
        self.router = Router(self.away)
        delays_ns = {venue: each.quote_delay_ns for venue, each in setup.venues().items()}
        self.links = Links(self.listings, self.away, delays_ns, self._apply, self._enter)
        self.dmm = BuiltInDmm(self.ids, self.blotter, self.away.auction_price, self._add_entry)
        self.run_auctions_by(setup.auctions)
        self.tape_listeners: list[Callable[[str, TapeEvent, int], None]] = []  # symbol, event, time
        self.listing_listeners: list[Callable[[Security], None]] = []  # told of each AddSymbol
        self.tape: Tape | None = None  # a replay keeps none
        self.feeds: dict[str, Feed] = {}  # by venue
        self.consolidation: Consolidation | None = None  # only with [sip]
        self.sessions: SessionsPort | None = None
        self.log: list[Entry] = []
        self.now_ns = self.start_ns = 0
        self.due_ns = NEVER  # nothing is due before this
        self.requests = 0
        self.wants_snapshot = False  # engines are new, so there is no state to record changes to
        self._max_open_orders = setup.max_open_orders
        self._breaker_rule = f"Rule {self.rulebook.market_reasons.breaker.paragraph}"
        self.day: StartDay | None = None
        self._midnight_ns = NEVER

    def connect(self, sessions: SessionsPort, feeds: Mapping[str, Feed]) -> None:
        """Until this is called, as while a journal is restored, nobody is told of anything."""
        self.sessions, self.blotter.reports = sessions, sessions.reporter
        self.mass_cancels.sessions, self.feeds = sessions, dict(feeds)

    def run_auctions_by(self, who: str | None) -> None:
        self.dmm.runs_auctions = self.rulebook.dmm_by_default if who is None else who == "dmm"

    def accept(self, given: AnyInput) -> int:
        """Returns the orders affected. Refused and NotFound mean that nothing has changed."""
        if not isinstance(given, Control):
            return self.submit(given)
        self.log.append(given)
        try:
            self._control(given)
        except (Refused, NotFound):
            self.log.pop()
            raise
        self.reschedule()
        return 0

    def submit(self, request: AnyRequest) -> int:
        self.requests += 1
        if isinstance(request, OrderRecord):
            return self._enter(request)
        if isinstance(request, Change):
            return self._change(request)
        self.log.append(request)
        if isinstance(request, BlockRequest):
            self.risk.set_own_block(request.mpid, request.blocks, self.now_ns)
            return 0
        return self.mass_cancels.begin(request)

    def advance(self, to_ns: int, most_entries: int = NEVER) -> bool:
        """Let all happen that is due by then. False: it stopped short, with a full log."""
        if self.due_ns <= to_ns:
            self.away.look_ahead(self.now_ns, to_ns)
            self.background.look_ahead(self.now_ns, to_ns)
            self.reschedule()
        while self.due_ns <= to_ns:
            if self.due_ns > self.now_ns:
                if len(self.log) >= most_entries:
                    return False
                self._set_time(self.due_ns)
            self._fire()
            self.reschedule()
        if to_ns > self.now_ns:
            self._set_time(to_ns)
        return True

    def resume(self, now_ns: int) -> None:
        """After a restart. Simulated quotes and traders do not make up for the time between."""
        if now_ns > self.now_ns:
            self.away.skip_to(now_ns)
            self.background.skip_to(now_ns)
            self.reschedule()
        self.wants_snapshot = True
        self.mass_cancels.resume()

    def take_log(self) -> list[Entry]:
        """End a batch."""
        log, self.log = self.log, []
        return log

    def reschedule(self) -> None:
        # Two at a time, since compiled code makes an object of each number in a longer `min`.
        due_ns = min(self._midnight_ns, min(self.listings.due_ns(), self.links.due_ns))
        self.due_ns = min(due_ns, min(self.away.wake_ns or NEVER, self.background.wake_ns or NEVER))

    def enter_day(self) -> None:
        """Look up the day that the clock stands in."""
        self._midnight_ns = next_midnight_ns(self.now_ns)
        self.day = StartDay(0, 0) if self.setup.always_open else trading_day(self.now_ns)

    def add_listing(self, security: Security) -> Listing:
        """Gives every venue a book, and returns the first's."""
        security = self.rulebook.listed(security)  # It may come from another rulebook's run.
        engine = Engine(security, self.rulebook, self.ids, self.dmm)
        listing = self.listings.add(security, engine, "")
        for other in self.setup.others:
            unlisted = replace(security, listed=False, luld_tier=0)
            engine = Engine(unlisted, self.rulebooks[other.mic], self.ids)
            engine.book.status.governed = True
            self.listings.add(security, engine, other.mic)
        self.away.add_symbol(security, self.now_ns)
        self.background.add_symbol(security, self.now_ns)
        return listing

    def _enter(self, order: OrderRecord) -> int:
        blotter, order_id = self.blotter, self.ids.next_order()
        session, cl_ord_id = order.session, order.cl_ord_id
        duplicate = is_duplicate(blotter, session, cl_ord_id, order.reuse_id, order.owner.mpid)
        listing = self.listings.by_symbol.get(order.symbol)
        if listing is not None:
            order.symbol = listing.symbol  # one string, which a million orders can share
        entered = OrderEntered(
            order_id, session, cl_ord_id, order.symbol, order.owner, order.terms, order.echo,
            order.refusal, order.reuse_id, duplicate, order.venue,
        )  # fmt: skip
        self.log.append(entered)
        blotter.add(order, order_id, duplicate, self.now_ns)
        cause = screen_order(blotter, order, duplicate, listing is not None, self._max_open_orders)
        if cause is None and self.risk.active:
            cause = self.risk.screen_order(order, self.now_ns)
        if cause is not None:
            self._record(order.symbol, [Rejected(order_id, self.now_ns, cause, 0, 0)], order.venue)
            self._cancel_for_risk()
            return 0
        assert listing is not None
        self._apply(self._receive_elsewhere(order) if order.venue else listing, order)
        return 1

    def _receive_elsewhere(self, order: OrderRecord) -> Listing:
        listing = self.listings.of(order)
        if listing.venue != order.venue:
            sent = Noted(order.id, self.now_ns, _SENT_ON.given(listing.mic), 0, 0, "sent_on")
            self._record(order.symbol, [sent], order.venue)
        return listing

    def _change(self, request: Change) -> int:
        blotter = self.blotter
        order = blotter.target_of(request)
        cause = screen_change(blotter, request, order)
        if self.risk.active and cause is None and isinstance(request, ReplaceRequest):
            assert order is not None
            cause = self.risk.screen_replace(order, request, self.now_ns)
        if cause is not None:
            self.log.append(ChangeRejected(request, cause))
            blotter.reject(request, order, cause, self.now_ns)
            self._cancel_for_risk()
            return 0
        assert order is not None
        self.log.append(ChangePending(request, order.id))
        blotter.add_pending(request, order.id)
        listing = self.listings.of(order)
        cl_ord_id, error = request.cl_ord_id, request.legitimate_error
        if isinstance(request, ReplaceRequest):
            self._apply(listing, Replace(order.id, cl_ord_id, request.terms, error))
        else:
            self._apply(listing, Cancel(order.id, cl_ord_id, error))
        return 1

    def _cancel(self, order: OrderRecord, why: Reason) -> None:
        """A cancel that no ClOrdID names."""
        self._apply(self.listings.of(order), Cancel(order.id, "", False, why))

    def _cancel_for_risk(self) -> None:
        """No command may be under way. These cancels may set off trades, and so more breaches."""
        while self.risk.cancels:
            due = self.risk.cancels.pop(0)
            for order in due.orders:
                if order.status == "open":
                    self._cancel(order, due.reason)

    def _control(self, control: Control) -> None:
        # MoveClock is only a note of who moved the time: the At entries after it are the move.
        if isinstance(control, SetQuote):
            listing, quote = self.listings.find(control.symbol), control.quote
            market = quote.market
            if listing.peers and (market == listing.mic or market in self.rulebooks):
                raise Refused(f"{market} is a venue, and its orders make its quote")
            self._tell(listing, quote)
            if listing.peers:
                self.links.share(listing, Look(market))
            self.away.set_quote(listing.symbol, quote, control.firm)
            self.background.notice(listing.symbol, self.now_ns)
            self._finish_command(listing)
        elif isinstance(control, Instruct):
            listing = self.listings.find(control.symbol, control.venue)
            if isinstance(control.command, Resume):
                self.breakers.check_resume(self.now_ns, self._breaker_rule)
            self._apply(listing, control.command)
            if isinstance(control.command, CorporateAction):
                for peer in listing.peers:
                    self._apply(peer, control.command)
                self.away.corporate_action(control.symbol, control.command)
        elif isinstance(control, CancelOrder):
            self._cancel_unasked(control)
        elif isinstance(control, CancelMore):
            at = len(self.log) - 1
            self.log[at] = CancelMore(self.mass_cancels.cancel_more(control.last))
        elif isinstance(control, BustOrCorrect):
            self._bust_or_correct(control)
            self._cancel_for_risk()
        elif isinstance(control, RiskInput):
            self.risk.act(control, self.now_ns)
            self._cancel_for_risk()
        elif isinstance(control, TripBreaker):
            self.breakers.check(control.level, self.now_ns, self.day, self._breaker_rule)
            self.breakers = Breakers(control.level, self.now_ns)
            if self.consolidation is not None:
                self.consolidation.publisher.trip_breaker(control.level, self.now_ns)
            self._halt_all(list(self.listings.by_symbol.values()))
        elif isinstance(control, SetStresses):
            self.listings.find(control.symbol)
            self.away.set_stresses(control.symbol, control.stresses, control.replace, self.now_ns)
        elif isinstance(control, SetRouting):
            self.away.set_routing(control.latency_ns, control.markets)
        elif isinstance(control, AddSymbol):
            self._add_symbol(control.security)
        elif isinstance(control, Reset):
            self.blotter.reset()
            if self.sessions is not None:
                self.sessions.reset()
            self.mass_cancels.abandon()
            self._begin(control.start_ns, again=True)
        elif isinstance(control, Begin):
            self._begin(control.start_ns, again=False)

    def _begin(self, start_ns: int, again: bool) -> None:
        self.now_ns = self.start_ns = start_ns
        self.wants_snapshot = True
        self.listings.clear()
        self.links.clear()
        self.risk.reset(start_ns)
        if self.tape is not None:
            self.tape.clear()
        if self.consolidation is not None:
            self.consolidation.publisher.reset()
        self.away.reset(start_ns)
        self.background.reset()
        for security in self.setup.securities:
            self._list(security)
        for feed in self.feeds.values():
            if again:
                feed.reset(start_ns, len(self.setup.securities))
            else:
                feed.start(start_ns)
        self._start_day()

    def _list(self, security: Security) -> Listing:
        listing = self.add_listing(security)
        for feed in self.feeds.values():
            feed.add_symbol(listing.security, self.now_ns)
        if self.consolidation is not None:
            self.consolidation.add_symbol(listing)
        return listing

    def _add_symbol(self, security: Security) -> None:
        if security.symbol in self.listings.by_symbol:
            raise Refused(f"{security.symbol} is listed already")
        if len(self.listings.by_symbol) >= MOST_SYMBOLS:
            raise Refused(f"the venue lists at most {MOST_SYMBOLS} symbols")
        listing = self._list(security)
        books = [listing, *listing.peers]
        for each in books:
            each.fresh = each.touched = True
        self.listings.touched += books
        if self.day is not None:
            self._start_books(books, self.day)
        self._halt_all([listing])
        for listener in self.listing_listeners:
            listener(listing.security)

    def _cancel_unasked(self, control: CancelOrder) -> None:
        order = self.blotter.by_any_id(control.order_id)
        if order is None:
            raise NotFound(f"unknown order {control.order_id}")
        if order.status != "open":
            raise Refused(too_late(order).text)
        self.log[-1] = CancelOrder(order.id, control.why)  # by OrderID, for `diff`
        self._cancel(order, stated(control.why, BY_EXCHANGE))

    def _bust_or_correct(self, given: BustOrCorrect) -> None:
        matches, now_ns = corrections.check(self.blotter, given), self.now_ns
        given = BustOrCorrect(matches[0].print_id(), given.why, given.quantity, given.price)
        new_id = self.ids.next_trade() if given.quantity else 0
        self.log[-1] = TradeCorrected(given, new_id)
        corrections.record(self.blotter, given, new_id, now_ns)
        if self.risk.active:
            self.risk.correct(matches, given.quantity, given.price, now_ns)
        symbol, feed = matches[0].symbol, self.feeds.get(matches[0].venue)
        found = self.tape is not None and self.tape.correct(
            symbol, given.trade_id, new_id, given.price, given.quantity, now_ns
        )
        if found and self.consolidation is not None:
            self.consolidation.correct(self.listings.by_symbol[symbol], new_id != 0, now_ns)
        if feed is not None:
            corrections.publish(feed, matches, given, new_id, now_ns)

    def _halt_all(self, listings: list[Listing]) -> None:
        halt: Halt | None = self.breakers.halt(self.now_ns)
        if halt is not None:
            for listing in listings:
                try:
                    self._apply(listing, halt)
                except Refused:
                    continue  # closed, or in a halt of its own that outlasts this one

    def _start_day(self, at_midnight: bool = False) -> None:
        self.breakers = Breakers()
        self.enter_day()
        if self.day is not None:
            if at_midnight:
                for feed in self.feeds.values():
                    feed.new_day(self.now_ns)
            if self.consolidation is not None:
                self.consolidation.start_day(self.day, self.now_ns)
            self._start_books(self.listings.all, self.day)
            self.away.start_day(self.day, self.now_ns)
            self.background.start_day(self.day, self.now_ns)

    def _start_books(self, listings: list[Listing], day: StartDay) -> None:
        """No venue hears of another's new day until its own has begun."""
        self.links.held = True
        for listing in listings:
            self._apply(listing, day)
        self.links.held = False
        self.links.deliver(self.now_ns)

    def _set_time(self, time_ns: int) -> None:
        self.now_ns = time_ns
        if self.log and type(self.log[-1]) is At:
            self.log.pop()
        self.log.append(At(time_ns))

    def _fire(self) -> None:
        """The first thing that is due now."""
        now_ns = self.now_ns
        if self._midnight_ns <= now_ns:
            self.log.append(NewDay())
            self.blotter.new_day()
            self.risk.new_day(now_ns)
            if self.tape is not None:
                self.tape.clear()
            self._start_day(at_midnight=True)
            if self.sessions is not None:
                self.sessions.new_day()
        elif self.listings.due_ns() <= now_ns:
            self._apply(self.listings.pop(), _WAKE)
        elif self.links.due_ns <= now_ns:
            self.links.deliver(now_ns)
        elif 0 < self.away.wake_ns <= now_ns:
            self.away.step(now_ns)
        elif 0 < self.background.wake_ns <= now_ns:
            for intent in self.background.due(now_ns):
                name, symbol = intent.cl_ord_id, intent.symbol
                if isinstance(intent, Place):
                    self.submit(OrderRecord(BACKGROUND, name, symbol, intent.owner, intent.terms))
                else:
                    self.submit(CancelRequest(BACKGROUND, f"{name}-x", name, symbol, intent.side))

    def _apply(self, listing: Listing, command: Command | Order) -> None:
        self._tell(listing, command)
        rescheduled = listing.engine.wake_ns != listing.wake_ns
        if self.router.waiting or rescheduled or self.risk.cancels or listing.peers:
            self._finish_command(listing)

    def _tell(self, listing: Listing, command: Command | Order) -> None:
        symbol, now_ns = listing.symbol, self.now_ns
        told = listing.engine.apply(command, now_ns)
        if not listing.touched:
            listing.touched = True
            self.listings.touched.append(listing)
        events: list[Event] = []
        printed = False
        for event in told:
            if isinstance(event, TapeEvent):
                printed = printed or isinstance(event, Printed)
                if isinstance(event, Printed) and self.tape is not None:
                    self.tape.add(symbol, event, now_ns)
                for listener in self.tape_listeners:
                    listener(symbol, event, now_ns)
                continue
            events.append(event)
            if isinstance(event, Routed):
                self._route(listing, event)
        if self.consolidation is not None:
            self.consolidation.hear(listing, command, told, now_ns)
        if listing.peers:
            self.links.hear(listing, command, told, now_ns)
        if self.away.watches:
            tell_away(self.away, self.blotter, symbol, told, now_ns)
            self.due_ns = min(self.due_ns, self.away.wake_ns or NEVER)
        feed = self.feeds.get(listing.venue)
        if feed is not None:
            feed.publish(symbol, events, now_ns)
        if printed and events:
            events = with_real_events(self.blotter, listing.engine.book, events)
        if events:
            self._record(symbol, events, listing.venue)

    def _route(self, listing: Listing, route: Routed) -> None:
        target = listing.peer(route.market)
        if target is None:
            self.router.add(listing.symbol, route)
        else:
            self.links.route(listing, target, route, self.now_ns)

    def _add_entry(self, entry: Entry) -> None:
        self.log.append(entry)

    def _record(self, symbol: str, events: list[Event], venue: str) -> None:
        self.log.append(Outcome(symbol, events, venue))
        self.blotter.record(symbol, events, self.now_ns, venue)
        if self.risk.active:
            self.risk.follow(events, self.now_ns)

    def _finish_command(self, listing: Listing) -> None:
        """Send the routes, and leave nothing due for the next input to pass."""
        engine, woken_for_ns = listing.engine, 0
        while self.router.waiting or 0 < engine.wake_ns <= self.now_ns:
            if self.router.waiting:
                answer = self.router.send_next(self.now_ns)
                if answer is not None:
                    self._tell(listing, answer)
            else:
                assert engine.wake_ns != woken_for_ns, f"{listing.symbol} does not wake"
                woken_for_ns = engine.wake_ns
                self._tell(listing, _WAKE)
        if engine.wake_ns != listing.wake_ns:
            self.listings.schedule(listing)
        if listing.peers:
            self.links.deliver(self.now_ns)
        self.reschedule()
        self._cancel_for_risk()

    def _background_leaves(self, cl_ord_id: str) -> int:
        order = self.blotter.open.get(self.blotter.named(BACKGROUND, cl_ord_id))
        return 0 if order is None else order.leaves_qty
