"""The venue's own state as plain data, whole or as what a batch changed, and its restoring."""

from dataclasses import dataclass

from exchange.commands import Security
from exchange.state import EngineState
from marketdata.away.saving import SavedAway
from marketdata.participants.saving import SavedBackground
from openbell.venue import corrections
from openbell.venue.blotter import Blotter, BlotterState
from openbell.venue.breakers import Breakers
from openbell.venue.entries import (
    At,
    ChangePending,
    Entry,
    NewDay,
    OrderEntered,
    Outcome,
    TradeCorrected,
)
from openbell.venue.inputs import AddSymbol, TripBreaker
from openbell.venue.links import SavedLinks
from openbell.venue.mass_cancels import Progress
from openbell.venue.risk.saving import SavedRisk
from openbell.venue.sequencer import Sequencer


class VenueChanges:
    """The entries of one batch, and the state that they left. None stands for unchanged."""

    def __init__(
        self, time_ns: int, last_order_id: int, last_trade_id: int, last_exec_id: int,
        entries: list[Entry], engines: dict[str, EngineState] | None = None,
        away: SavedAway | None = None, background: SavedBackground | None = None,
        mass_cancels: list[Progress] | None = None, risk: SavedRisk | None = None,
        links: SavedLinks | None = None,
    ) -> None:  # fmt: skip
        self.time_ns = time_ns
        self.last_order_id = last_order_id
        self.last_trade_id = last_trade_id
        self.last_exec_id = last_exec_id
        self.entries = entries
        self.engines = engines  # by book_key
        self.away = away
        self.background = background
        self.mass_cancels = mass_cancels
        self.risk = risk
        self.links = links

    def is_idle(self) -> bool:
        """Whether nothing has happened but that time passed."""
        if len(self.entries) > 1 or (self.entries and not isinstance(self.entries[0], At)):
            return False
        return self.engines is None and self.away is None and self.background is None


@dataclass
class VenueState:
    start_ns: int
    securities: list[Security]
    engines: dict[str, EngineState]
    breaker_level: int
    breaker_ns: int
    blotter: BlotterState
    away: SavedAway
    background: SavedBackground
    mass_cancels: list[Progress] | None = None
    risk: SavedRisk | None = None
    links: SavedLinks | None = None


def counters(sequencer: Sequencer) -> VenueChanges:
    """A batch with only the time and the last IDs."""
    ids = sequencer.ids
    return VenueChanges(sequencer.now_ns, ids.order, ids.trade, sequencer.blotter.exec_id, [])


def changes(sequencer: Sequencer, with_markets: bool) -> VenueChanges:
    """A batch that has a snapshot leaves the engines and the away markets to that."""
    batch = counters(sequencer)
    batch.entries = sequencer.log
    if with_markets and sequencer.listings.touched:
        batch.engines = {}
        for listing in sequencer.listings.touched:
            engine = listing.engine
            state = engine.start_changes() if listing.fresh else engine.changes()
            batch.engines[listing.key] = state
            listing.fresh = False
    if with_markets:
        batch.away = sequencer.away.changes()
    batch.background = sequencer.background.changes()
    batch.mass_cancels = sequencer.mass_cancels.changes()
    batch.risk = sequencer.risk.changes()
    batch.links = sequencer.links.changes()
    return batch


def snapshot(sequencer: Sequencer) -> VenueState:
    sequencer.wants_snapshot = False
    for listing in sequencer.listings.all:
        listing.fresh = False
    return VenueState(
        sequencer.start_ns,
        list(sequencer.listings.securities.values()),
        {listing.key: listing.engine.start_changes() for listing in sequencer.listings.all},
        sequencer.breakers.level,
        sequencer.breakers.tripped_ns,
        sequencer.blotter.snapshot(),
        sequencer.away.snapshot(),
        sequencer.background.snapshot(),
        mass_cancels=sequencer.mass_cancels.snapshot(),
        risk=sequencer.risk.snapshot(),
        links=sequencer.links.snapshot(),
    )


def follow(blotter: Blotter, entry: Entry, now_ns: int) -> None:
    """Do to the blotter what a recorded entry did. No engine is involved."""
    if isinstance(entry, Outcome):
        blotter.record(entry.symbol, entry.events, now_ns, entry.venue)
    elif isinstance(entry, OrderEntered):
        blotter.add(entry.new_record(), entry.order_id, entry.duplicate, now_ns)
    elif isinstance(entry, ChangePending):
        blotter.add_pending(entry.request, entry.order_id)
    elif isinstance(entry, TradeCorrected):
        corrections.record(blotter, entry.request, entry.new_trade_id, now_ns)
    elif isinstance(entry, NewDay):
        blotter.new_day()


class Restorer:
    """Takes a snapshot and the batches after it. The blotter is up to date after each of them."""

    def __init__(self, blotter: Blotter, state: VenueState, batch: VenueChanges) -> None:
        self.securities = state.securities
        self._blotter, self._start_ns, self._last = blotter, state.start_ns, batch
        self._breakers = Breakers(state.breaker_level, state.breaker_ns)
        self._engines = {symbol: [engine] for symbol, engine in state.engines.items()}
        self._away, self._background = [state.away], [state.background]
        self._mass_cancels = state.mass_cancels or []
        self._risk: list[SavedRisk] = [] if state.risk is None else [state.risk]
        self._links: list[SavedLinks] = [] if state.links is None else [state.links]
        blotter.exec_id = batch.last_exec_id
        blotter.restore(state.blotter)

    def follow(self, batch: VenueChanges, position: int) -> None:
        self._blotter.begin_batch(position)
        now_ns = self._last.time_ns
        for entry in batch.entries:
            follow(self._blotter, entry, now_ns)
            if isinstance(entry, At):
                now_ns = entry.time_ns
            elif isinstance(entry, NewDay):
                self._breakers = Breakers()
            elif isinstance(entry, TripBreaker):
                self._breakers = Breakers(entry.level, now_ns)
            elif isinstance(entry, AddSymbol):
                self.securities.append(entry.security)
        for symbol, state in (batch.engines or {}).items():
            self._engines.setdefault(symbol, []).append(state)
        if batch.away is not None:
            self._away.append(batch.away)
        if batch.background is not None:
            self._background.append(batch.background)
        if batch.mass_cancels is not None:
            self._mass_cancels = batch.mass_cancels
        if batch.risk is not None:
            if batch.risk.whole:
                self._risk.clear()
            self._risk.append(batch.risk)
        if batch.links is not None:
            self._links.append(batch.links)
        self._last = batch

    def finish(self, sequencer: Sequencer) -> None:
        """Give the rest of the state to the sequencer that owns the blotter."""
        blotter, last = self._blotter, self._last
        sequencer.start_ns, sequencer.now_ns = self._start_ns, last.time_ns
        sequencer.breakers = self._breakers
        blotter.exec_id = last.last_exec_id
        blotter.rejects = blotter.trades = blotter.shares = 0
        for order in blotter.open.values():
            order.terms = order.reported_terms
        sequencer.away.reset(self._start_ns)
        for security in self.securities:
            sequencer.add_listing(security)
        for listing in sequencer.listings.all:
            listing.engine.restore(self._engines[listing.key], blotter.open)
            sequencer.listings.schedule(listing)
        sequencer.ids.order, sequencer.ids.trade = last.last_order_id, last.last_trade_id
        sequencer.away.restore(self._away)
        sequencer.background.restore(self._background)
        sequencer.mass_cancels.restore(self._mass_cancels)
        sequencer.risk.restore(self._risk)
        sequencer.links.restore(self._links)
        sequencer.enter_day()
        sequencer.reschedule()
