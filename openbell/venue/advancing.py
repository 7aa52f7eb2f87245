"""Takes the venue to a later time, a batch at a time, so that clients are served between batches.

A batch ends between two instants, and no input is sequenced before the move has ended. So where
the batches end changes nothing of what happens.
"""

from typing import Final

from exchange.commands import Refused
from openbell.model.durations import DAY
from openbell.model.times import LAST_YEAR, format_time, to_datetime
from openbell.venue.clock import ACCELERATED, END_NS, Clock
from openbell.venue.inputs import MoveClock
from openbell.venue.listings import NEVER
from openbell.venue.ports import FaultsPort, LatencyPort, LockstepPort
from openbell.venue.sequencer import Sequencer

LONGEST_MOVE_DAYS: Final = 400
BATCH_ENTRIES: Final = 1300
_BATCH_STEPS: Final = 500  # lockstep steps that every session skips


class Move:
    """A jump that was asked for, or a lockstep step that takes more than one batch."""

    def __init__(self, from_ns: int, to_ns: int, is_step: bool) -> None:
        self.from_ns = from_ns
        self.to_ns = to_ns
        self.is_step = is_step

    def progress(self, now_ns: int) -> float:
        """The share of its venue time that has passed."""
        return (now_ns - self.from_ns) / max(1, self.to_ns - self.from_ns)


class Advancer:
    """Call all that changes something inside a batch."""

    def __init__(
        self, sequencer: Sequencer, clock: Clock, faults: FaultsPort, latency: LatencyPort,
        lockstep: LockstepPort,
    ) -> None:  # fmt: skip
        self._sequencer, self._clock, self._faults = sequencer, clock, faults
        self._latency, self.lockstep = latency, lockstep
        self._has_latency: bool = latency.in_use
        self.move: Move | None = None  # under way
        self.behind = False  # a real-time clock has more due than the last batch could do
        self.pauses = 0  # callers that wait to act between two steps

    def due_ns(self) -> int:
        """The venue time at which `run` next has work: 0 for at once."""
        move = self.move
        if move is not None:
            return 0 if move.is_step else NEVER
        if self._clock.step_ns:
            return 0 if self._may_step() else NEVER
        due_ns, consolidation = self._sequencer.due_ns, self._sequencer.consolidation
        if consolidation is not None:
            due_ns = min(due_ns, consolidation.publisher.due_ns())
        return min(due_ns, self._latency.due_ns()) if self._has_latency else due_ns

    def lag_ns(self) -> int:
        return max(0, self._clock.read() - self._sequencer.now_ns) if self.behind else 0

    def run(self) -> None:
        """What the clock does by itself, until the batch is full."""
        if self._clock.speed:
            if self.move is None:
                self._catch_up()
        elif self._clock.step_ns and (self.move is None or self.move.is_step):
            self._step()

    def start_jump(self, jump: MoveClock, seen_ns: int) -> None:
        """A running clock may have passed `to_ns` since the caller saw it, which is no fault."""
        if jump.to_ns < seen_ns:
            raise Refused(f"the clock cannot go backwards: it is {format_time(seen_ns)}")
        if jump.to_ns - seen_ns > LONGEST_MOVE_DAYS * DAY:
            raise Refused(f"the clock moves at most {LONGEST_MOVE_DAYS} days at a time")
        if to_datetime(jump.to_ns).year > LAST_YEAR:
            raise Refused(f"the calendar ends with {LAST_YEAR}")
        self.lockstep.interrupt()
        self._sequencer.accept(jump)
        self.behind = False
        self._start(Move(self._sequencer.now_ns, jump.to_ns, False))
        self.continue_move()

    def continue_move(self) -> None:
        move = self.move
        if move is not None and self.advance(move.to_ns):
            self.end_move()
            if move.is_step:
                self.lockstep.ask(move.to_ns)

    def end_move(self) -> None:
        """At whatever time it has reached."""
        if self.move is not None:
            self.move = None
            self._latency.hold_requests(False)
            self.arrive()
            self._clock.set(self._sequencer.now_ns)

    def advance(self, to_ns: int) -> bool:
        """False: the batch is full. A request arrives after all else that is due at its time."""
        sequencer = self._sequencer
        if not self._has_latency:
            return self._play(to_ns)
        while True:
            stop_ns = min(to_ns, max(sequencer.now_ns, self._latency.arrival_ns()))
            reached = self._play(stop_ns)
            if reached:
                self._latency.deliver(sequencer.now_ns)
            if not reached or stop_ns == to_ns or len(sequencer.log) >= BATCH_ENTRIES:
                self._latency.release(sequencer.now_ns)
                return reached and stop_ns == to_ns

    def _play(self, to_ns: int) -> bool:
        sequencer, faults = self._sequencer, self._faults
        # A fault strikes at the time of its occasion, so it must see each instant by itself.
        while faults.armed:
            if sequencer.advance(to_ns, 0):
                faults.review()
                return True
            if len(sequencer.log) >= BATCH_ENTRIES:
                return False
            sequencer.advance(sequencer.due_ns)
            faults.review()
        return sequencer.advance(to_ns, BATCH_ENTRIES)

    def _start(self, move: Move) -> None:
        self.move = move
        self._latency.hold_requests(True)

    def arrive(self) -> None:
        """Let the messages in flight arrive that are due now."""
        self._latency.deliver(self._sequencer.now_ns)
        self._latency.release(self._sequencer.now_ns)

    def _catch_up(self) -> None:
        clock = self._clock
        self.behind = not self.advance(clock.read())
        if self.behind and clock.mode == ACCELERATED:  # it owes the wall clock nothing, and slows
            clock.set(self._sequencer.now_ns)
            self.behind = False

    def _step(self) -> None:
        sequencer, lockstep = self._sequencer, self.lockstep
        if self.move is not None:
            self.continue_move()
            return
        for _ in range(_BATCH_STEPS):
            if not lockstep.end_step():
                return
            self.arrive()
            if not self._may_step() or len(sequencer.log) >= BATCH_ENTRIES:
                return
            from_ns, to_ns = sequencer.now_ns, self._next_step_ns()
            if not self.advance(to_ns):
                self._start(Move(from_ns, to_ns, True))
                return
            lockstep.ask(to_ns)

    def _may_step(self) -> bool:
        is_in_calendar = self._sequencer.now_ns + self._clock.step_ns <= END_NS
        return is_in_calendar and not self.pauses and self.lockstep.is_ready()

    def _next_step_ns(self) -> int:
        """Steps are counted from the run's start, so a jump or a restart shifts none of them."""
        sequencer = self._sequencer
        least_ns, idle_until_ns = sequencer.now_ns + 1, self.lockstep.idle_until_ns()
        if idle_until_ns > least_ns:
            least_ns = max(least_ns, min(idle_until_ns, sequencer.due_ns, self._latency.due_ns()))
        return least_ns + (sequencer.start_ns - least_ns) % self._clock.step_ns
