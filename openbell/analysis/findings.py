"""The kinds of finding, their thresholds, and the list of those that were found."""

from dataclasses import dataclass, field, fields
from typing import Any, Final

from gateway.session.saving import SessionState
from openbell.analysis.follower import Follower
from openbell.analysis.selection import Selection
from openbell.model.framing import split_sent
from openbell.model.times import to_datetime

KINDS: Final = {
    "self_trade": "Trades between two orders of one MPID",
    "reject_loop": "Loops of rejects for one reason",
    "duplicate_order": "Duplicate orders",
    "message_burst": "Bursts near the throttle",
    "order_to_trade_ratio": "Days with too many orders for each fill",
    "late_cancel": "Cancels or replaces of finished orders",
    "missed_cutoff": "Requests that missed an auction's cutoff",
    "open_at_logout": "Logouts that left orders open",
    "order_in_halt": "Orders sent into a halt",
    "ex_destination": "Orders whose ExDestination names another market",
    "unswept_iso": "ISOs that did not sweep the other venues' better quotes",
    "locking_display": "Displayed orders that locked or crossed another venue",
    "sequence_fault": "Faults in the session's own sequence numbers",
}
MOST_EXAMPLES: Final = 5  # of one finding
MOST_ORDERS: Final = 10  # that an example names
_MOST_AWAITED: Final = 1000  # reports, of one session
_MOST_BATCHES_AWAITED: Final = 1000

Finding = dict[str, Any]


@dataclass(frozen=True)
class Thresholds:
    """docs/report.md says what each one means."""

    rejects: float = 5
    rejects_within_s: float = 10
    duplicate_within_ms: float = 50
    burst_requests: float = 400  # four fifths of Pillar's throttle
    burst_within_ms: float = 100
    order_to_trade_ratio: float = 100
    sweep_within_ms: float = 100


THRESHOLDS: Final = tuple(each.name for each in fields(Thresholds))


@dataclass
class Case:
    """One instance of a finding. The reports for `cl_ord_ids` that follow are its messages."""

    text: str
    symbol: str = ""
    order_ids: list[int] = field(default_factory=list)
    cl_ord_ids: list[str] = field(default_factory=list)
    messages: list[tuple[str, bytes]] = field(default_factory=list)  # those that are at hand
    awaits_reports: bool = True


@dataclass
class _Awaited:
    name: bytes  # a ClOrdID's whole field
    messages: list[dict[str, str]]
    batches_left: int = _MOST_BATCHES_AWAITED


class Findings:
    """One for each run, day, session and kind, with a count and its first few cases."""

    def __init__(self, follower: Follower, selection: Selection) -> None:
        self.all: list[Finding] = []
        self._follower, self._selection = follower, selection
        self._today: dict[tuple[str, str], Finding] = {}
        self._awaited: dict[str, list[_Awaited]] = {}  # by session

    def add(self, kind: str, session: str, case: Case) -> None:
        follower = self._follower
        if not self._selection.has(follower, session, case.symbol):
            return
        finding = self._today.get((session, kind))
        if finding is None:
            finding = self._today[session, kind] = {
                "kind": kind, "run": follower.run, "day": follower.day,
                "venue": follower.home_of(session), "session": session, "count": 0,
                "title": KINDS[kind], "examples": [],
            }  # fmt: skip
            self.all.append(finding)
        finding["count"] += 1
        if len(finding["examples"]) >= MOST_EXAMPLES:
            return
        messages = [shown(direction, raw) for direction, raw in case.messages]
        names = case.cl_ord_ids[:MOST_ORDERS]
        finding["examples"].append(
            {
                "time": to_datetime(follower.now_ns).isoformat(),
                "symbol": case.symbol or None,
                "text": case.text,
                "order_ids": case.order_ids[:MOST_ORDERS],
                "more_orders": max(0, len(case.order_ids) - MOST_ORDERS),
                "cl_ord_ids": names,
                "messages": messages,
            }
        )
        if case.awaits_reports:
            awaited = self._awaited.setdefault(session, [])
            awaited += [_Awaited(cl_ord_id_field(name), messages) for name in dict.fromkeys(names)]
            del awaited[:-_MOST_AWAITED]

    def take_reports(self, state: SessionState) -> None:
        """Mostly they are in the case's own batch. Latency or a fault puts them in a later one."""
        awaited = self._awaited.get(state.comp_id)
        if not awaited or not state.sent:
            return
        arrived = [each for each in awaited if each.name in state.sent]
        for _, raw in split_sent(state.sent) if arrived else ():
            for each in arrived:
                if each.name in raw and len(each.messages) < 4 * MOST_ORDERS:
                    each.messages.append(shown("out", raw))
        for each in awaited:
            each.batches_left = 0 if each.name in state.sent else each.batches_left - 1
        awaited[:] = [each for each in awaited if each.batches_left]

    def end_day(self) -> None:
        self._today, self._awaited = {}, {}


def cl_ord_id_field(name: str) -> bytes:
    return f"\x0111={name}\x01".encode("latin-1", "replace")


def shown(direction: str, raw: bytes) -> dict[str, str]:
    return {"direction": direction, "text": raw.decode("latin-1").replace("\x01", "|")}
