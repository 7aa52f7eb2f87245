"""What the gateway shows of itself. Times are wall-clock nanoseconds, and passwords are masked."""

from msgspec import Struct


class LoggedMessage(Struct, frozen=True):
    """`direction` is in, out, or note: the gateway's own remark, such as why it hung up."""

    time_ns: int
    direction: str
    text: str


class RejectView(Struct, frozen=True):
    """A Reject (35=3) or Business Message Reject (35=j) that the venue sent."""

    time_ns: int
    ref_seq: int
    ref_type: str
    tag: int | None
    text: str


class RefusedLogon(Struct, frozen=True):
    time_ns: int
    peer: str
    comp_id: str
    reason: str


class SessionView(Struct, frozen=True):
    """`messages` and `rejects` are the latest, oldest first; a listing leaves them empty."""

    comp_id: str
    mpid: str
    role: str
    dialect: str
    fix_version: str
    configured: bool
    drop_copy_of: tuple[str, ...]
    logged_on: bool
    peer: str | None
    heartbeat_s: int | None
    next_inbound: int
    next_outbound: int
    messages_in: int
    messages_out: int
    reject_count: int
    last_disconnect: str | None
    venues: list[str]  # that it may use; it logs on to the first of them
    target: str
    messages: list[LoggedMessage]
    rejects: list[RejectView]
