"""Matches a journal's inputs again, and holds the outcomes and FIX reports to the recorded ones."""

import dataclasses
import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Final

from exchange.events import StatusChanged, Traded
from gateway.acceptor import Gateway
from gateway.session.saving import GatewayChanges, SessionState
from gateway.session.session import Session
from openbell.config.parts import feeds_of, gateway_settings, setup_of
from openbell.faults.orders import OrderFaults
from openbell.faults.registry import Faults
from openbell.journal.format import REPORTS_REVISION, Header
from openbell.journal.order_store import OrderStore
from openbell.journal.recording import Recording, play
from openbell.journal.schema import Batch
from openbell.journal.settings import fee_table, stated_liquidity
from openbell.journal.words import describe_input
from openbell.model.framing import split_sent
from openbell.model.reasons import Reason
from openbell.model.times import format_time
from openbell.model.values import Value, fields_of, replace
from openbell.scratch import scratch_folder
from openbell.venue.batches import BatchProcessor
from openbell.venue.clock import MANUAL, Clock
from openbell.venue.entries import At, Entry, Outcome, input_of
from openbell.venue.sequencer import Sequencer

# Pillar repeats SendingTime in 20009, and says in 20005 whether the throttle held the request.
_OF_THE_MOMENT: Final = re.compile(rb"\x01(?:9|10|34|52|20005|20009)=[^\x01]*")
_IDENTITY: Final = re.compile(rb"\x01(?:35|11|17)=[^\x01]*")

OnReport = Callable[[str, bytes], None]


@dataclass
class Verdict:
    inputs: int = 0
    reports: int = 0  # made again, and found the same
    answers: int = (
        0  # the gateway's own, such as an order's status: copied, since no rule made them
    )
    older: int = 0  # of `reports`, those that another release wrote, held only to their IDs
    difference: str = ""


def replay(recording: Recording, on_report: OnReport) -> Verdict:
    """Gives each session's reports to `on_report` in order, and stops at a first difference."""
    with scratch_folder() as scratch:
        replayer = _Replayer(recording, scratch, on_report)
        try:
            for header, batch in recording.batches_with_headers(replayer.sequencer):
                replayer.enter_segment(header)
                replayer.play(batch)
                if replayer.verdict.difference:
                    break
        finally:
            replayer.store.close()
    return replayer.verdict


class _Replayer:
    def __init__(self, recording: Recording, scratch: Path, on_report: OnReport) -> None:
        config = recording.config
        self.store = OrderStore()
        self.sequencer = sequencer = Sequencer(setup_of(config), self.store)
        self.verdict = Verdict()
        self.is_older = False  # the segment's reports are in another release's spelling
        self._header: Header | None = None
        processor = BatchProcessor(
            sequencer, Clock(MANUAL), feeds_of(config), OrderFaults(Faults(0), sequencer)
        )
        self._gateway = Gateway(gateway_settings(config), processor, scratch)
        sequencer.connect(self._gateway, {})
        self._on_report = on_report
        self._waiting: dict[str, deque[bytes]] = defaultdict(deque)  # made, and not yet sent
        self._held: Counter[str] = Counter()  # by a fault or in flight, in the recorded run
        self._known = {session.comp_id for session in config.sessions}

    def enter_segment(self, header: Header) -> None:
        if header is not self._header:
            self._header, self.is_older = header, header.reports_revision != REPORTS_REVISION
            self._bill(self._gateway.sessions.values())

    def _bill(self, sessions: Iterable[Session]) -> None:
        assert self._header is not None
        settings = self._header.config
        venues = {
            each.key: dataclasses.replace(each, fees=fee_table(settings, each.key))
            for each in self._gateway.venues
        }
        for session in sessions:
            session.venues = venues
            session.states_liquidity = stated_liquidity(settings, session.comp_id)

    def play(self, batch: Batch) -> None:
        sessions = batch.gateway.sessions if batch.gateway else []
        for state in sessions:
            if state.dynamic and state.comp_id not in self._known:
                self._known.add(state.comp_id)
                dynamic = SessionState(state.comp_id, 1, 1, dynamic=state.dynamic)
                self._gateway.restore(None, [(0, GatewayChanges([dynamic]))])
                self._bill([self._gateway.sessions[state.comp_id]])
        self.sequencer.ids.auction_shares_id = _auction_shares_id(batch.venue.entries)
        for entry in batch.venue.entries:
            play(self.sequencer, entry)
        self.sequencer.advance(batch.venue.time_ns)
        self._compare_outcomes(batch.venue.entries, self.sequencer.take_log())
        made = self._gateway.changes()
        self._gateway.flush()
        if not self.verdict.difference:
            self._compare_reports(sessions, made.sessions if made else [])

    def _compare_outcomes(self, recorded: list[Entry], made: list[Entry]) -> None:
        cause = "the clock moves"
        for old, new in zip_longest(_timeless(recorded), _timeless(made)):
            if not _agree(old, new):
                self._differ(cause, *_narrowed(old, new))
                return
            if input_of(old) is not None:
                self.verdict.inputs += 1
                cause = describe_input(old)

    def _compare_reports(self, recorded: list[SessionState], made: list[SessionState]) -> None:
        waiting, held = self._waiting, self._held
        for state in made:
            waiting[state.comp_id].extend(_reports(state.sent))
        for state in recorded:
            queue = waiting[state.comp_id]
            for report in _reports(state.sent):
                if self._take(queue, report):
                    self.verdict.reports += 1
                    self.verdict.older += self.is_older
                else:
                    self.verdict.answers += 1
                self._on_report(state.comp_id, report)
            held[state.comp_id] += len(state.held or ()) - state.released
            if state.in_flight is not None and (delayed := state.in_flight.reports) is not None:
                held[state.comp_id] += len(delayed.added) - delayed.removed
            # Its numbers were set back, and took these with them unsent.
            while state.forget_from and len(queue) > held[state.comp_id]:
                queue.popleft()
        for state in made:
            comp_id, queue = state.comp_id, waiting[state.comp_id]
            while self.is_older and len(queue) > held[comp_id]:
                queue.popleft()  # a kind of report that the other release did not send
            if len(queue) > held[comp_id]:
                self._differ(f"{comp_id} is sent a report", "no such report", readable(queue[0]))
                return

    def _take(self, queue: deque[bytes], report: bytes) -> bool:
        """Takes the recorded report's twin from the queue, if it is there."""
        if self.is_older:
            wanted = sorted(_IDENTITY.findall(report))
            twins = (made for made in queue if sorted(_IDENTITY.findall(made)) == wanted)
            if (twin := next(twins, None)) is not None:
                queue.remove(twin)
            return twin is not None
        if queue and _OF_THE_MOMENT.sub(b"", queue[0]) == _OF_THE_MOMENT.sub(b"", report):
            queue.popleft()
            return True
        return False

    def _differ(self, cause: str, recorded: str, made: str) -> None:
        self.verdict.difference = (
            f"at input {self.verdict.inputs}, by {format_time(self.sequencer.now_ns)}, "
            f"when {cause}\n"
            f"  recorded: {recorded}\n  replayed: {made}"
        )


def readable(message: bytes) -> str:
    return message.decode("latin-1").replace("\x01", "|")


def _timeless(entries: list[Entry]) -> list[Entry]:
    """A clock may reach a time in many steps or in one. Each event carries its own time."""
    return [entry for entry in entries if type(entry) is not At]


def _auction_shares_id(entries: list[Entry]) -> bool:
    """In older journals, every execution of an auction has the ID of its cross."""
    events = [event for entry in entries if type(entry) is Outcome for event in entry.events]
    return any(type(each) is Traded and each.auction and not each.cross_id for each in events)


def _agree(recorded: object, made: object) -> bool:
    """Version 1 has no IDs for its reasons, and so the same words and code are the same reason."""
    if isinstance(recorded, Reason) and isinstance(made, Reason):
        return recorded == made or (recorded.text == made.text and recorded.code in (0, made.code))
    if isinstance(recorded, StatusChanged) and isinstance(made, StatusChanged):
        # Older journals do not say where the trade that set off the short sale test was made.
        made = made if recorded.trigger_market else replace(made, trigger_market="")
    if isinstance(recorded, list) and isinstance(made, list):
        return len(recorded) == len(made) and all(map(_agree, recorded, made))
    if isinstance(recorded, Value) and type(recorded) is type(made):
        fields = fields_of(made)
        return all(_agree(value, fields[name]) for name, value in fields_of(recorded).items())
    return recorded == made


def _narrowed(old: Entry | None, new: Entry | None) -> tuple[str, str]:
    if type(old) is Outcome and type(new) is Outcome:
        for one, other in zip_longest(old.events, new.events):
            if not _agree(one, other):
                return repr(one or "nothing"), repr(other or "nothing")
    return repr(old or "nothing"), repr(new or "nothing")


def _reports(sent: bytes) -> Iterator[bytes]:
    """The execution reports and cancel rejects among a run of whole messages."""
    return (raw for _, raw in split_sent(sent) if raw.split(b"\x01", 3)[2] in (b"35=8", b"35=9"))
