"""The server's timer. It lets the clock run, and says in the log why the clock is late."""

import asyncio
import time
from collections.abc import Callable
from typing import Final

import structlog

from openbell.model.durations import SECOND
from openbell.model.times import format_time
from openbell.venue.advancing import Move
from openbell.venue.batches import BatchProcessor
from openbell.venue.listings import NEVER

# Timers stand still while a machine sleeps, and its clock does not.
_LONGEST_SLEEP_S: Final = 0.25
_SHORTEST_SLEEP_S: Final = 0.001  # uvloop rounds less to nothing, and the loop would spin

QUIET_S: Final = 1.0  # a move, a lag or a stall that is shorter than this is not logged
PROGRESS_EVERY_S: Final = 5.0
WARNING_EVERY_S: Final = 30.0


class Timekeeper:
    def __init__(self, processor: BatchProcessor) -> None:
        self._processor = processor
        self._log = ClockLog(processor)
        self._alarm: asyncio.Handle | None = None
        self._review: asyncio.Handle | None = None

    def start(self) -> None:
        clock = self._processor.clock
        if clock.speed or clock.step_ns:
            self._processor.on_due = self._set_alarm
            self._set_alarm()
        self._review_log()

    def stop(self) -> None:
        self._processor.on_due = None
        for timer in (self._alarm, self._review):
            if timer is not None:
                timer.cancel()

    def _set_alarm(self) -> None:
        processor, loop = self._processor, asyncio.get_running_loop()
        if self._alarm is not None:
            self._alarm.cancel()
        processor.alarm_ns = due_ns = processor.advancer.due_ns()
        if not due_ns or processor.advancer.behind:
            processor.alarm_ns = 0  # no client's batch may put it off
            self._alarm = loop.call_soon(self._ring)
        elif processor.clock.speed:
            wait_s = max(processor.clock.seconds_until(due_ns), _SHORTEST_SLEEP_S)
            self._alarm = loop.call_later(min(wait_s, _LONGEST_SLEEP_S), self._ring)

    def _ring(self) -> None:
        processor = self._processor
        processor.alarm_ns = NEVER  # so that this commit sets the next alarm
        processor.run_clock()
        processor.commit()

    def _review_log(self) -> None:
        self._review = asyncio.get_running_loop().call_later(_LONGEST_SLEEP_S, self._review_log)
        self._log.review()


class _Spell:
    """A state that is logged once it has lasted, and then now and again until it ends."""

    def __init__(self, every_s: float) -> None:
        self.subject: object = None
        self.since_s = 0.0
        self.logged = False
        self._every_s = every_s
        self._next_s = 0.0

    def follow(self, subject: object, now_s: float, quiet_s: float = QUIET_S) -> bool:
        """Whether to log it now. A subject that is false means that there is no such state."""
        if subject != self.subject:
            self.subject, self.since_s, self._next_s = subject, now_s, now_s + quiet_s
            self.logged = False
        if not subject or now_s < self._next_s:
            return False
        self._next_s, self.logged = now_s + self._every_s, True
        return True


class ClockLog:
    def __init__(
        self, processor: BatchProcessor, read_steady: Callable[[], float] = time.monotonic
    ) -> None:
        self._processor, self._read_steady = processor, read_steady
        self._move = _Spell(PROGRESS_EVERY_S)
        self._lag = _Spell(WARNING_EVERY_S)
        self._absence = _Spell(float("inf"))
        self._stall = _Spell(WARNING_EVERY_S)

    def review(self) -> None:
        now_s = self._read_steady()
        self._review_move(self._processor.advancer.move, now_s)
        self._review_lag(now_s)
        if self._processor.clock.step_ns:
            self._review_lockstep(now_s)

    def _review_move(self, move: Move | None, now_s: float) -> None:
        if self._move.logged and move is not self._move.subject:
            self._say("the clock has moved", took_s=round(now_s - self._move.since_s))
        if self._move.follow(move, now_s) and move is not None:
            done = move.progress(self._processor.now_ns())
            self._say("the clock is moving", to=format_time(move.to_ns), done=f"{done:.0%}")

    def _review_lag(self, now_s: float) -> None:
        lag_s = self._processor.advancer.lag_ns() / SECOND
        if self._lag.logged and not lag_s:
            self._say("the clock has caught up")
        if self._lag.follow(lag_s > 0 if self._lag.logged else lag_s >= QUIET_S, now_s, 0):
            self._warn(
                "the clock has fallen behind real time: more is due than this machine can do. "
                "List fewer symbols, or lower the away markets' and participants' rates",
                behind_s=round(lag_s, 1),
            )

    def _review_lockstep(self, now_s: float) -> None:
        processor = self._processor
        lockstep = processor.advancer.lockstep
        absent, unanswered = ", ".join(lockstep.absent()), ", ".join(lockstep.unanswered())
        step = (processor.resets, processor.now_ns(), unanswered) if unanswered else None
        has_answered = self._stall.logged and step != self._stall.subject
        if not absent and (self._absence.logged or has_answered):
            self._say("the clock waits no longer")
        if self._absence.follow(absent, now_s, 0):
            self._warn(f"the clock waits for {absent} to log on")
        if self._stall.follow(step, now_s):
            self._warn(
                f"the clock waits for {unanswered} to answer the step's TestRequest",
                waited_s=round(now_s - self._stall.since_s),
            )

    def _say(self, text: str, **facts: object) -> None:
        structlog.get_logger().info(text, at=format_time(self._processor.now_ns()), **facts)

    def _warn(self, text: str, **facts: object) -> None:
        structlog.get_logger().warning(text, at=format_time(self._processor.now_ns()), **facts)
