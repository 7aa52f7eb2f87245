"""The gateway's state as plain data, whole or as what a batch changed."""

from dataclasses import dataclass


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


class SessionState:
    def __init__(
        self, comp_id: str, next_in: int, next_out: int, sent: bytes = b"", forget_from: int = 0,
        dynamic: tuple[str, str] | None = None, generation: int = 0,
        chunks: list[Chunk] | None = None, held: list[Outbound] | None = None, released: int = 0,
    ) -> None:  # fmt: skip
        self.comp_id = comp_id
        self.next_in = next_in
        self.next_out = next_out
        self.sent = sent  # whole messages that follow those already stored
        self.forget_from = forget_from  # if not 0: first drop those stored from this number on
        self.dynamic = dynamic  # the MPID and FIX version of a dynamic session
        self.generation = generation  # this and `chunks` are in snapshots only
        self.chunks = chunks
        self.held = held  # reports that follow those which a fault already holds
        self.released = released  # then, this many of the oldest are held no more


@dataclass
class GatewaySnapshot:
    sessions: list[SessionState]
    blocked_mpids: list[str]


class GatewayChanges:
    def __init__(
        self, sessions: list[SessionState], blocked_mpids: list[str] | None = None
    ) -> None:
        self.sessions = sessions
        self.blocked_mpids = blocked_mpids  # None: unchanged
