"""The gateway's state, as the journal holds it.

Journals store these field positions: add to them, and never rename or reorder.
"""

from msgspec import Struct


class Chunk(Struct, array_like=True, gc=False):
    """A run of one session's sent messages in its file."""

    first_seq: int
    last_seq: int
    offset: int
    length: int
    crc: int


class Outbound(Struct, array_like=True, gc=False):
    """A message that has no sequence number yet. `keep`: it is stored for resending."""

    msg_type: str
    body: str
    header: str
    keep: bool


class SessionState(Struct, array_like=True, omit_defaults=True, gc=False):
    """`stranger` is the MPID and FIX version of a session that no configuration names."""

    comp_id: str
    next_in: int
    next_out: int
    sent: bytes = b""  # whole messages that follow those already stored
    forget_from: int = 0  # if not 0: first drop the stored messages from this number on
    stranger: tuple[str, str] | None = None
    generation: int = 0  # this and `chunks` are in snapshots only
    chunks: list[Chunk] | None = None
    held: list[Outbound] | None = None  # reports that follow those which a fault already holds
    released: int = 0  # then, this many of the oldest are held no more


class GatewaySnapshot(Struct, array_like=True, gc=False):
    sessions: list[SessionState]
    blocked_mpids: list[str]


class GatewayChanges(Struct, array_like=True, omit_defaults=True, gc=False):
    sessions: list[SessionState]
    blocked_mpids: list[str] | None = None
