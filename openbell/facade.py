"""The venue as the control API sees it: `execute` to change it, and the rest to read it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy

import structlog

from exchange.commands import Refused, Security
from exchange.engine import Engine
from exchange.events import BandsChanged, StatusChanged
from exchange.views import MarketView
from gateway.acceptor import Gateway
from openbell.faults.fills import Reach, plan_fill, reach_in
from openbell.faults.registry import Faults
from openbell.journal.day_index import DayIndex
from openbell.journal.disk import Disk
from openbell.journal.journal import Journal
from openbell.journal.name_search import NameSearch
from openbell.journal.order_store import OrderStore, Query
from openbell.tape.symbol import SymbolTape
from openbell.tape.tape import Cursor, Tape
from openbell.venue.batches import BatchProcessor
from openbell.venue.errors import NotFound
from openbell.venue.inputs import BACKGROUND, AnyInput, BustOrCorrect, Control
from openbell.venue.listings import NEVER
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import Change
from openbell.venue.securities import as_listed
from openbell.venue.trades import Trade
from openbell.venue.watching import Changed


class Venue:
    """Call `sync` before reading. `openbell.assembly.open_venue` builds one."""

    def __init__(
        self,
        processor: BatchProcessor,
        store: OrderStore,
        tape: Tape,
        gateway: Gateway,
        faults: Faults,
        journal: Journal | None,
        restored: bool,
        disk: Disk,
    ) -> None:
        self.processor, self.gateway = processor, gateway
        self.feed, self.clock, self.faults = processor.feed, processor.clock, faults
        self.away, self.rulebook = processor.sequencer.away, processor.sequencer.rulebook
        self.key = ""  # whose books, feed and rulebook these are: see `at`
        self.chosen: str | None = None  # whose orders and trades; None: every venue's
        self.rulebooks = processor.sequencer.rulebooks
        self.risk = processor.sequencer.risk
        self.ports: dict[str, int] = {}
        self.journal, self.disk = journal, disk
        self._store, self._tape = store, tape
        self.restored = restored  # from the journal
        self._sequencer, self._blotter = processor.sequencer, processor.sequencer.blotter

    def at(self, mic: str) -> "Venue":
        """The same market, with only this venue's books, orders, trades and feed."""
        for key, rulebook in self.rulebooks.items():
            if rulebook.mic == mic:
                view = copy(self)
                view.key, view.rulebook, view.feed = key, rulebook, self.processor.feeds[key]
                view.chosen = key
                return view
        known = ", ".join(each.mic for each in self.rulebooks.values())
        raise NotFound(f"unknown venue {mic!a:.20}; choose from {known}")

    def mic_of(self, key: str) -> str:
        return self.rulebooks[key].mic

    @property
    def now_ns(self) -> int:
        return self._sequencer.now_ns

    @property
    def securities(self) -> dict[str, Security]:
        return self._sequencer.listings.securities

    def as_listed(self, security: Security) -> Security:
        return as_listed(security, self.rulebook, self._sequencer.setup.away)

    @property
    def breaker_level(self) -> int:
        """The highest market-wide level reached today, or 0."""
        return self._sequencer.breakers.level

    @property
    def background_orders(self) -> int:
        """How many the built-in participants have open. Their finished ones are not kept."""
        return self._blotter.open_count(BACKGROUND)

    def sync(self) -> None:
        """Let all happen that is due by now."""
        self.processor.begin()
        self.processor.commit()
        self.processor.check_running()

    @contextmanager
    def batch(self) -> Iterator[None]:
        """For a call straight to the gateway or the feed, whose effects the journal must have."""
        self.processor.check_takes_input()
        self.processor.begin()
        try:
            yield
        finally:
            self.processor.commit()
        self.processor.check_running()

    def execute(self, given: AnyInput) -> int:
        """Returns the orders affected. Raises Refused, NotFound or Unavailable."""
        if not isinstance(given, Control):
            for name in (given.session, given.cl_ord_id):
                if not name or "\x01" in name:
                    raise Refused("a session or a ClOrdID cannot be empty or hold an SOH")
        return self.processor.execute(given)

    def change(self, request: Change) -> str:
        """Executes a cancel or replace. Says why, if it was refused at once."""
        self.execute(request)
        refused, cause = self._blotter.last_refusal or (None, None)
        return cause.text if cause is not None and refused is request else ""

    def plan_fill(self, any_id: int, quantity: int) -> Reach:
        """What `fill` would trade now. Raises Refused as it would."""
        order = self.order(any_id)
        return plan_fill(self.engine_of(order), order, quantity)[1]

    def fill(self, any_id: int, quantity: int, most_others: int | None = None) -> Reach:
        """Trade against a resting order: for so many shares or, with 0, all."""
        with self.batch():
            if most_others is not None:
                others = self.plan_fill(any_id, quantity).other_orders
                if others > most_others:
                    raise Refused(
                        f"{others:,} other order{'s' * (others > 1)} would fill first, and at"
                        f" most {most_others:,} may"
                    )
            order, sequencer = self.order(any_id), self._sequencer
            first, contra_id = len(sequencer.log), sequencer.ids.order + 1
            why = self.processor.fill(order, quantity)
            reach = reach_in(sequencer.log[first:], contra_id, order.id)
        if why:
            raise Refused(why)
        return reach

    def correct(self, trade_id: int, quantity: int, price: int, why: str = "") -> Trade:
        """0 leaves a value as it is. Returns the trade that takes the old one's place."""
        old = self.trade(trade_id)
        self.execute(BustOrCorrect(trade_id, why, quantity or old.quantity, price or old.price))
        return self.trade(self._sequencer.ids.trade)

    def engine(self, symbol: str) -> Engine:
        return self._sequencer.listings.find(symbol, self.key).engine

    def engine_of(self, order: OrderRecord) -> Engine:
        return self._sequencer.listings.of(order).engine

    def market(self, symbol: str) -> MarketView:
        return self.engine(symbol).market()

    def tape(self, symbol: str) -> SymbolTape:
        """Today's prints. Read it at once, and ask again after the next batch."""
        self._sequencer.listings.find(symbol)
        return self._tape.of(symbol)

    def tape_cursor(self, symbol: str) -> Cursor:
        return Cursor(self._tape, symbol)

    def status_history(self, symbol: str) -> list[tuple[int, StatusChanged | BandsChanged]]:
        """The symbol's latest changes of status and bands, oldest first, each after its time."""
        key = self._sequencer.listings.find(symbol, self.key).key
        statuses = self._blotter.statuses.by_symbol.get(key, [])
        return [(status.time_ns, status.event) for status in statuses]

    def status_changes(
        self, order: OrderRecord
    ) -> list[tuple[int, int, StatusChanged | BandsChanged]]:
        """Those in the order's life: how many of its steps came before, the time, the change."""
        return self._blotter.statuses.during(order)

    def order(self, any_id: int) -> OrderRecord:
        """By its OrderID or any of its feed IDs."""
        order = self._blotter.by_any_id(any_id)
        if order is None:
            raise NotFound(f"unknown order {any_id}")
        if not self._has(order):
            raise NotFound(f"order {any_id} is at {self.mic_of(order.venue)}")
        return order

    def _has(self, order: OrderRecord) -> bool:
        return self.chosen is None or order.is_at(self.chosen)

    def named_order(self, session: str, cl_ord_id: str) -> OrderRecord | None:
        return self.processor.named_order(session, cl_ord_id)

    def find(self, cl_ord_id: str) -> list[OrderRecord]:
        """The order that each session named so today."""
        orders = (self.named_order(session, cl_ord_id) for session in self._blotter.sessions())
        return [order for order in orders if order is not None and self._has(order)]

    def name_search(
        self, text: str, wanted: Callable[[OrderRecord], bool], limit: int
    ) -> NameSearch:
        return NameSearch(self._blotter, self._store, text, wanted, limit)

    def open_orders(self) -> list[OrderRecord]:
        """Of every venue, oldest first."""
        return list(self._blotter.open.values())

    def orders(
        self,
        symbol: str = "",
        session: str = "",
        status: str = "",
        before: int = 0,
        limit: int = 100,
    ) -> list[OrderRecord]:
        """Newest first, from below the OrderID `before`."""
        query = Query(symbol, session, status, before or NEVER, max(1, limit))
        query.venue = self.chosen
        return self._store.search(query, self._blotter.open)

    def trades(self, symbol: str = "", after: int = 0, limit: int = 100) -> list[Trade]:
        """Oldest first, from above the trade ID `after`."""
        return self._store.trades(symbol, after, max(1, limit), self.chosen)

    def trade(self, trade_id: int) -> Trade:
        found = self.trades("", trade_id - 1, 1)
        if not found or trade_id not in (found[0].trade_id, found[0].cross_id):
            raise NotFound(f"unknown trade {trade_id}")
        return found[0]

    def trade_status(self, trade_id: int) -> str:
        return self._blotter.corrected.get(trade_id, "good")

    def latest_trades(self, symbol: str = "", limit: int = 100) -> list[Trade]:
        """Oldest first."""
        return self._store.latest_trades(symbol, max(1, limit), self.chosen)

    def trades_backwards(self, symbol: str) -> Iterator[list[Trade]]:
        """Newest first, a page at a time."""
        return self._store.trades_backwards(symbol, self.chosen)

    @property
    def today(self) -> DayIndex:
        """Today's finished orders and trades."""
        return self._store.today

    def counters(self) -> dict[str, int]:
        """All but `open_orders` and `symbols` count from this process's start."""
        journal = self.journal
        return {
            "requests": self._sequencer.requests,
            "rejects": self._blotter.rejects,
            "trades": self._blotter.trades,
            "shares": self._blotter.shares,
            "batches": self.processor.batches,
            "journal_bytes": 0 if journal is None else journal.writer.written,
            "open_orders": len(self._blotter.open),
            "symbols": len(self.securities),
        }

    def watch(self, watcher: Callable[[Changed], None]) -> Callable[[], None]:
        """Call `watcher` after each batch that changed something, until the result is called."""

        def tell(changed: Changed) -> None:
            try:
                watcher(changed)
            except Exception:  # An observer's fault is no reason to stop the market.
                structlog.get_logger().exception("an observer failed")

        def unwatch() -> None:
            if tell in self.processor.watchers:
                self.processor.watchers.remove(tell)

        self.processor.watchers.append(tell)
        return unwatch

    def close(self) -> None:
        """Let go of the files."""
        self._store.close()
        self._tape.close()
        if self.journal is not None:
            self.journal.writer.close()
