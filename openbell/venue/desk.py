"""Batches: sample the clock, take inputs, write the journal, and only then let anything out."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from exchange.commands import Refused
from exchange.views import MarketView
from gateway.orders import AnyRequest, OrderRequest, ReplaceRequest, Ticket
from marketdata.feed.service import Feed
from openbell.faults.orders import OrderFaults
from openbell.faults.registry import Faults
from openbell.model.codes import SYSTEM_DOWN
from openbell.model.durations import DAY
from openbell.model.times import LAST_YEAR, format_time, to_datetime
from openbell.venue.clock import ACCELERATED, Clock
from openbell.venue.errors import NotFound, Unavailable
from openbell.venue.inputs import AnyInput, Begin, Control, MoveClock, Reset
from openbell.venue.listings import NEVER
from openbell.venue.records import Changed, Entry
from openbell.venue.sequencer import Sequencer
from openbell.venue.watching import changes_in

if TYPE_CHECKING:
    from gateway.acceptor import Gateway
    from openbell.journal.journal import Journal

LONGEST_MOVE_DAYS: Final = 400
DISK_FULL: Final = "order entry has stopped: the journal's disk is full"
_STEP_ENTRIES: Final = 2000  # a long move of the clock is committed in steps of this many


class Desk:
    """After a failure it takes no input and lets nothing out: the journal is then the truth."""

    def __init__(self, core: Sequencer, clock: Clock, feed: Feed) -> None:
        self.core, self.clock, self.feed = core, clock, feed
        self.faults = Faults(core.setup.seed)
        self.order_faults = OrderFaults(self.faults, core)
        self.gateway: Gateway | None = None
        self.journal: Journal | None = None
        self.watchers: list[Callable[[Changed], None]] = []
        self.on_due: Callable[[], None] | None = None  # something is due before `alarm_ns`
        self.on_failure: Callable[[Exception, list[Entry]], None] | None = None
        self.alarm_ns = NEVER
        self.failure: Exception | None = None
        self.batches = 0
        self.resets = 0
        self._disk_full = False
        self._began_ns = 0  # the time of the log's first entries

    def open(self, restored: bool) -> None:
        """The first batch."""
        core = self.core
        core.blotter.reports = core.sessions = self.gateway
        core.feed = self.feed
        if restored:
            resumed_ns = self.clock.resume(core.now_ns)
            if resumed_ns > core.now_ns:
                core.away.skip_to(resumed_ns)
                core.crowd.skip_to(resumed_ns)
                core.reschedule()
            core.wants_snapshot = True
            self.feed.start(core.now_ns)
        else:
            core.accept(Begin(self.clock.rewind()))
        core.advance(core.now_ns)  # The first away quotes must not wait for a manual clock.
        self._commit()

    def begin(self) -> None:
        if self.clock.speed and self.failure is None:
            try:
                self._catch_up()
            except Exception as error:
                self._fail(error)

    def submit(self, request: AnyRequest) -> int:
        if self.failure is not None:
            return 0
        try:
            if self._disk_full and isinstance(request, OrderRequest | ReplaceRequest):
                self._look_at_space()
                if self._disk_full:
                    request.refusal, request.refusal_code = DISK_FULL, SYSTEM_DOWN
            if self.order_faults.armed:
                return self.order_faults.submit(request)
            return self.core.submit(request)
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
        """One whole batch. Refused and NotFound mean that the input has changed nothing."""
        self.check_running()
        seen_ns, count = self.core.now_ns, 0
        self.begin()
        try:
            if isinstance(given, MoveClock):
                self._move_clock(given, seen_ns)
            elif isinstance(given, Reset):
                self.core.accept(Reset(self.clock.rewind()))
                self.faults.reset()
                self.resets += 1
                self.core.advance(self.core.now_ns)
                self.alarm_ns = NEVER
            elif isinstance(given, Control):
                self.core.accept(given)
                self.core.advance(self.core.now_ns)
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

    def fill(self, ticket: Ticket, quantity: int) -> str:
        """Inside a batch. Says why, if no share filled."""
        try:
            return self.order_faults.fill(ticket, quantity)
        except Refused:
            raise
        except Exception as error:
            self._fail(error)
            return ""

    def check_running(self) -> None:
        if self.failure is not None:
            raise Unavailable(f"the venue has stopped: {self.failure!r}")

    def ticket(self, session: str, cl_ord_id: str) -> Ticket | None:
        blotter = self.core.blotter
        return blotter.ticket(blotter.named(session, cl_ord_id))

    def now_ns(self) -> int:
        return self.core.now_ns

    def read_clock(self) -> int:
        return max(self.core.now_ns, self.clock.read())

    def previous_close(self, symbol: str) -> int:
        listing = self.core.listings.by_symbol.get(symbol)
        return 0 if listing is None else listing.engine.market().previous_close

    def market(self, symbol: str) -> MarketView:
        return self.core.listings.market(symbol)

    def _catch_up(self) -> None:
        to_ns = self.clock.read()
        while not self.core.advance(to_ns, _STEP_ENTRIES):
            self._commit()
            if self.clock.mode == ACCELERATED:
                # More falls due than this machine can do: the clock slows, so clients are served.
                self.clock.set(self.core.now_ns)
                return

    def _move_clock(self, move: MoveClock, seen_ns: int) -> None:
        """A running clock may have passed `to_ns` since the caller saw it, which is no fault."""
        if move.to_ns < seen_ns:
            raise Refused(f"the clock cannot go backwards: it is {format_time(seen_ns)}")
        if move.to_ns - seen_ns > LONGEST_MOVE_DAYS * DAY:
            raise Refused(f"the clock moves at most {LONGEST_MOVE_DAYS} days at a time")
        if to_datetime(move.to_ns).year > LAST_YEAR:
            raise Refused(f"the calendar ends with {LAST_YEAR}")
        self.core.accept(move)
        while not self.core.advance(move.to_ns, _STEP_ENTRIES):
            self._commit()
        self.clock.set(self.core.now_ns)
        self.alarm_ns = NEVER

    def _commit(self) -> None:
        core, journal = self.core, self.journal
        if self.order_faults.armed:
            self.order_faults.review()
        log, began_ns = core.log, self._began_ns
        if journal is None or journal.record():
            core.log, self._began_ns = [], core.now_ns
            self.batches += 1
            if journal is not None and journal.writer.low_on_space != self._disk_full:
                self._look_at_space()
        touched = core.listings.touched
        if touched:
            core.listings.touched = []
            for listing in touched:
                listing.touched = False
        self.feed.flush()
        if self.gateway is not None:
            self.gateway.flush()
        if core.blotter.archive.today.full():
            core.blotter.archive.today.spill()
        if self.watchers:
            changed = changes_in(log, touched, began_ns)
            if changed is not None:
                for watcher in tuple(self.watchers):
                    watcher(changed)
        if core.due_ns < self.alarm_ns and self.on_due is not None:
            self.on_due()

    def _look_at_space(self) -> None:
        assert self.journal is not None
        writer = self.journal.writer
        writer.look_at_space()
        if writer.low_on_space != self._disk_full:
            import structlog

            self._disk_full = writer.low_on_space
            event = DISK_FULL if self._disk_full else "order entry has resumed"
            structlog.get_logger().warning(event, data_dir=str(writer.folder))

    def _fail(self, error: Exception) -> None:
        if self.failure is None:
            self.failure = error
            if self.on_failure is None:
                raise error
            self.on_failure(error, self.core.log)
