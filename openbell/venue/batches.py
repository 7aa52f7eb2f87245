"""Batches: sample the clock, take inputs, write the journal, and only then let anything out."""

import gc
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from exchange.commands import Refused
from exchange.events import Displayed
from exchange.views import MarketView
from marketdata.feed.service import Feed
from openbell.model.codes import SYSTEM_DOWN
from openbell.model.reasons import reason
from openbell.model.times import format_time
from openbell.venue.advancing import Advancer
from openbell.venue.clock import Clock
from openbell.venue.entries import Entry
from openbell.venue.errors import NotFound, Unavailable
from openbell.venue.inputs import INTERNAL, AnyInput, Begin, CancelMore, Control, MoveClock, Reset
from openbell.venue.listings import NEVER
from openbell.venue.order_record import OrderRecord
from openbell.venue.ports import FaultsPort, JournalPort, SessionsPort
from openbell.venue.requests import AnyRequest, MassCancelRequest, ReplaceRequest
from openbell.venue.sequencer import Sequencer
from openbell.venue.watching import Changed, changes_in

DISK_FULL: Final = reason(
    "venue.disk_full", "", "order entry has stopped: the journal's disk is full", SYSTEM_DOWN
)
NO_ROOM: Final = "the venue takes no input: the journal's disk is full"


class BatchProcessor:
    """After a failure it takes no input and lets nothing out: the journal is then the truth."""

    def __init__(
        self, sequencer: Sequencer, clock: Clock, feeds: dict[str, Feed], faults: FaultsPort
    ) -> None:
        self.sequencer, self.clock, self.feeds, self.feed = sequencer, clock, feeds, feeds[""]
        for venue, feed in feeds.items():
            feed.show_before_open(FeedSource(self, venue).shown_before_open)
        self._faults = faults
        self._sessions: SessionsPort | None = None
        self._journal: JournalPort | None = None
        self._advancer: Advancer | None = None
        self.watchers: list[Callable[[Changed], None]] = []
        self.on_due: Callable[[], None] | None = None  # something is due before `alarm_ns`
        self.on_failure: Callable[[Exception, list[Entry]], None] | None = None
        # Has `cancel_more` called soon. Without it, every mass cancel is done at once.
        self.on_mass_cancel: Callable[[], None] | None = None
        self.alarm_ns = NEVER
        self.failure: Exception | None = None
        self.batches = 0
        self.resets = 0
        self._disk_low = self._disk_full = False
        self._began_ns = 0  # the time of the log's first entries

    def open(
        self, sessions: SessionsPort, journal: JournalPort | None, restored: bool,
        first: Callable[[], None] | None = None,
    ) -> None:  # fmt: skip
        """The first batch. The sessions come only now, because they are built around this.

        `first` gives the inputs that a restored venue takes before anything else happens.
        """
        sequencer = self.sequencer
        self._sessions, self._journal = sessions, journal
        sequencer.connect(sessions, self.feeds)
        if restored:
            for feed in self.feeds.values():
                feed.start(sequencer.now_ns)
            if first is not None:
                first()
            sequencer.resume(self.clock.resume(sequencer.now_ns))
        else:
            sequencer.accept(Begin(self.clock.rewind()))
        # The first away quotes must not wait for a manual clock.
        sequencer.advance(sequencer.now_ns)
        latency, lockstep = sessions.latency, sessions.lockstep
        latency.open()
        lockstep.open()
        self._advancer = Advancer(sequencer, self.clock, self._faults, latency, lockstep)
        self._advancer.arrive()
        self._commit()

    @property
    def advancer(self) -> Advancer:
        assert self._advancer is not None, "not yet open"
        return self._advancer

    def begin(self) -> None:
        """A clock that is behind is left to the timer, so that no client's batch does its work."""
        if self.clock.speed and not (self.advancer.behind and self.on_due is not None):
            self.run_clock()

    def run_clock(self) -> None:
        """Inside a batch: what a running or a lockstep clock has to do, until the batch is full."""
        if self.failure is None and not self._disk_full:
            try:
                self.advancer.run()
            except Exception as error:
                self._fail(error)

    def start_jump(self, to_ns: int) -> None:
        """One batch. If that leaves a move under way, call `continue_move` until it ends."""
        self._execute(MoveClock(to_ns))

    def continue_move(self) -> bool:
        """One batch. True: the move has ended."""
        self.check_running()
        move = self.advancer.move
        is_cut_short = self._disk_full and move is not None and not move.is_step
        try:
            if move is not None and is_cut_short:
                move.to_ns = self.sequencer.now_ns
            self.advancer.continue_move()
        except Exception as error:
            self._fail(error)
        self.alarm_ns = NEVER
        self.commit()
        self.check_running()
        if is_cut_short:
            raise Unavailable(f"{NO_ROOM}, and the clock stopped at {format_time(self.now_ns())}")
        return self.advancer.move is None

    def submit(self, request: AnyRequest) -> int:
        if self.failure is not None:
            return 0
        try:
            if isinstance(request, MassCancelRequest):
                self._choose_step(request)
            elif self._disk_low and isinstance(request, (OrderRecord, ReplaceRequest)):
                self._disk_low = self._journal is not None and self._journal.is_low(True)
                if self._disk_low:
                    request.refusal = DISK_FULL
            if self._faults.armed:
                return self._faults.submit(request)
            return self.sequencer.submit(request)
        except Exception as error:
            self._fail(error)
            return 0

    def commit(self) -> None:
        if self.failure is None:
            try:
                self._commit()
            except Exception as error:
                self._fail(error)

    def execute(self, given: AnyInput) -> int:
        """One whole input. Refused and NotFound mean that it has changed nothing."""
        count = self._reset(given) if isinstance(given, Reset) else self._execute(given)
        while self.advancer.move is not None:
            self.continue_move()
        return count

    def _reset(self, reset: Reset) -> int:
        """The garbage collector would walk thousands of new books, again and again, for nothing.

        It runs when objects outnumber those freed, so it waits until the old books are freed too.
        """
        was_enabled = gc.isenabled()
        old = [self.sequencer.listings.all, self.sequencer.away.source]
        gc.disable()
        try:
            return self._execute(reset)
        finally:
            old.clear()
            if was_enabled:
                gc.enable()

    def _execute(self, given: AnyInput) -> int:
        self.check_takes_input()
        while self.advancer.move is not None and not isinstance(given, Reset):
            self.continue_move()
        seen_ns, count = self.sequencer.now_ns, 0
        self.begin()
        try:
            if isinstance(given, MoveClock):
                if self.sequencer.mass_cancels.unfinished:  # Its orders must not see that time.
                    self.sequencer.accept(CancelMore(True))
                self.advancer.start_jump(given, seen_ns)
                self.alarm_ns = NEVER
            elif isinstance(given, Reset):
                self.advancer.end_move()
                self.sequencer.accept(Reset(self.clock.rewind()))
                self._faults.reset()
                self.resets += 1
                self.advancer.behind = False
                self.sequencer.advance(self.sequencer.now_ns)
                self.alarm_ns = NEVER
            elif isinstance(given, Control):
                self.sequencer.accept(given)
                self.sequencer.advance(self.sequencer.now_ns)
            else:
                count = self.submit(given)
        except (Refused, NotFound):
            raise
        except Exception as error:
            self._fail(error)
        finally:
            self.commit()
        self.check_running()
        return count

    def fill(self, order: OrderRecord, quantity: int) -> str:
        """Inside a batch. Says why, if no share filled."""
        try:
            return self._faults.fill(order, quantity)
        except Refused:
            raise
        except Exception as error:
            self._fail(error)
            return ""

    def check_running(self) -> None:
        if self.failure is not None:
            raise Unavailable(f"the venue has stopped: {self.failure!r}")

    def check_takes_input(self) -> None:
        if self._disk_full:
            self.commit()  # which looks at the disk again
        self.check_running()
        if self._disk_full:
            raise Unavailable(NO_ROOM)

    def cancel_more(self) -> bool:
        """One step of a large mass cancel, as a batch. Says whether there is more to do."""
        if self.sequencer.mass_cancels.unfinished:
            with suppress(Unavailable):
                self.execute(CancelMore())
        return self.failure is None and len(self.sequencer.mass_cancels.unfinished) > 0

    def named_order(self, session: str, cl_ord_id: str, mpid: str = "") -> OrderRecord | None:
        blotter = self.sequencer.blotter
        return blotter.order(blotter.named_by(session, cl_ord_id, mpid))

    def now_ns(self) -> int:
        return self.sequencer.now_ns

    def read_clock(self) -> int:
        advancer, now_ns = self.advancer, self.sequencer.now_ns
        if self.clock.speed and advancer.move is None and not advancer.behind:
            return max(now_ns, self.clock.read())
        return now_ns

    def previous_close(self, symbol: str) -> int:
        listing = self.sequencer.listings.by_symbol.get(symbol)
        return 0 if listing is None else listing.engine.market().previous_close

    def market(self, symbol: str) -> MarketView:
        return self.sequencer.listings.market(symbol)

    def _choose_step(self, request: MassCancelRequest) -> None:
        """It is done at once where the time of a request is exact, or the API waits for it."""
        sessions = self._sessions
        if sessions is None or self.on_mass_cancel is None or request.session.startswith(INTERNAL):
            return
        if not self.clock.step_ns and not sessions.latency.is_delivering():
            request.step = self.sequencer.mass_cancels.step_for(request)
            if request.step:
                self.on_mass_cancel()

    def _commit(self) -> None:
        sequencer, journal = self.sequencer, self._journal
        if self._faults.armed:
            self._faults.review()
        consolidation = sequencer.consolidation
        if consolidation is not None:
            consolidation.publisher.release(sequencer.now_ns)
        log, began_ns = sequencer.log, self._began_ns
        if journal is None or journal.record():
            sequencer.take_log()
            self._began_ns = sequencer.now_ns
            self.batches += 1
        touched = sequencer.listings.touched
        if touched:
            sequencer.listings.touched = []
            for listing in touched:
                listing.touched = False
        if self._sessions is not None:  # first, since a client may be waiting
            self._sessions.flush()
        for feed in self.feeds.values():
            feed.flush()
        if consolidation is not None:
            consolidation.sip.flush()
        if journal is not None:
            journal.end_batch()
            self._disk_low = journal.is_low(self._disk_low)
            self._disk_full = self._disk_low and journal.is_full()
        sequencer.blotter.store.end_batch()
        if sequencer.tape is not None:
            sequencer.tape.end_batch()
        if self.watchers:
            changed = changes_in(log, touched, began_ns)
            if changed is not None:
                for watcher in tuple(self.watchers):
                    watcher(changed)
        if self._disk_full:  # The clock stands, and the first commit with room sets it going.
            self.alarm_ns = NEVER
        elif self.on_due is not None and self.advancer.due_ns() < self.alarm_ns:
            self.on_due()

    def _fail(self, error: Exception) -> None:
        if self.failure is None:
            self.failure = error
            if self.on_failure is None:
                raise error
            self.on_failure(error, self.sequencer.log)


class FeedSource:
    """One venue, as its feed sees it."""

    def __init__(self, processor: BatchProcessor, venue: str) -> None:
        self._processor, self._venue = processor, venue
        self._listings = processor.sequencer.listings

    def begin(self) -> None:
        self._processor.begin()

    def commit(self) -> None:
        self._processor.commit()

    def read_clock(self) -> int:
        return self._processor.read_clock()

    def market(self, symbol: str) -> MarketView:
        return self._listings.market(symbol, self._venue)

    def shown_before_open(self, symbol: str, order_ids: list[int] | None) -> dict[int, Displayed]:
        return self._listings.at(symbol, self._venue).engine.shown_before_open(order_ids)
