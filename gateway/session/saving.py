"""The gateway's state as plain data, whole or as what a batch changed."""

from dataclasses import dataclass
from typing import Any

from gateway.session.incidents import Incident


@dataclass
class Chunk:
    """Some of a session's sent messages: in its file or, with `first_batch`, in the journal."""

    first_seq: int
    last_seq: int
    offset: int
    length: int
    crc: int
    first_batch: int = 0  # the positions of the first and last batch that have some
    last_batch: int = 0


@dataclass
class Outbound:
    """A message that has no sequence number yet."""

    msg_type: str
    body: str
    header: str
    keep: bool  # it is stored for resending
    due_ns: int = 0  # in flight: the venue time at which it reaches its session


@dataclass
class Inbound:
    """A request in flight. Without `raw`, it is the cancel on disconnect that follows some."""

    raw: bytes
    due_ns: int = 0  # the venue time at which it arrives, once it has set out
    serial: int = 0  # the order of setting out, over all sessions
    option: int = 0  # what the Logon chose: self-trade prevention, or the level of the cancel
    throttled: bool = False


class Held:
    """How a queue changed: these joined it, and then so many of the oldest left."""

    def __init__(self, added: list[Any], removed: int) -> None:
        self.added = added
        self.removed = removed


class InFlightState:
    def __init__(
        self, asked_ns: int = 0, answered: int = 0, reports: Held | None = None,
        inbound: Held | None = None, waiting: Held | None = None, admitted: Held | None = None,
    ) -> None:  # fmt: skip
        self.asked_ns = asked_ns
        self.answered = answered
        self.reports = reports
        self.inbound = inbound
        self.waiting = waiting
        self.admitted = admitted


@dataclass
class Reject:
    """One that a session was sent. `kind` says of what: see `rejects.KINDS`."""

    kind: str
    wall_ns: int
    wording: str
    ref_seq: int = 0  # these three are of a message
    ref_type: str = ""
    tag: int | None = None
    venue_ns: int = 0  # the rest are of an order, cancel or replace
    paragraph: str = ""
    cl_ord_id: str = ""
    order_id: int = 0
    steps: int = 0  # that the order had taken, if it stayed open


@dataclass
class SavedRejects:
    counts: list[int]  # of each kind, in all
    added: list[Reject]


class SessionState:
    def __init__(
        self, comp_id: str, next_in: int, next_out: int, sent: bytes = b"", forget_from: int = 0,
        dynamic: tuple[str, ...] | None = None, generation: int = 0,
        chunks: list[Chunk] | None = None, held: list[Outbound] | None = None, released: int = 0,
        in_flight: InFlightState | None = None, incidents: list[Incident] | None = None,
        rejects: SavedRejects | None = None,
    ) -> None:  # fmt: skip
        self.comp_id = comp_id
        self.next_in = next_in
        self.next_out = next_out
        self.sent = sent  # whole messages that follow those already stored
        self.forget_from = forget_from  # if not 0: first drop those stored from this number on
        self.dynamic = dynamic  # a dynamic session's MPID, FIX version and any venue's key
        self.generation = generation  # this and `chunks` are in snapshots only
        self.chunks = chunks
        self.held = held  # reports that follow those which a fault already holds
        self.released = released  # then, this many of the oldest are held no more
        self.in_flight = in_flight
        self.incidents = incidents  # in this batch; a restart does not read them
        self.rejects = rejects


@dataclass
class GatewaySnapshot:
    sessions: list[SessionState]
    blocked_mpids: list[str]  # only in older journals: the risk controls now keep these


class GatewayChanges:
    def __init__(
        self, sessions: list[SessionState], blocked_mpids: list[str] | None = None
    ) -> None:
        self.sessions = sessions
        self.blocked_mpids = blocked_mpids  # None: unchanged
