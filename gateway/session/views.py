"""What the gateway shows of itself. Times are wall-clock nanoseconds, and passwords are masked."""

from msgspec import Struct

from gateway.session.saving import Reject


class LoggedMessage(Struct, frozen=True):
    """`direction` is in, out, or note: the gateway's own remark, such as why it hung up."""

    time_ns: int
    direction: str
    text: str


class RefusedLogon(Struct, frozen=True):
    time_ns: int
    peer: str
    comp_id: str
    reason: str
    attempts: int = 1  # with the client's earlier ones for this reason that are no longer listed


class SessionView(Struct, frozen=True):
    """The messages and rejects are the latest, oldest first; a listing leaves them empty."""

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
    reject_counts: dict[str, int]  # by kind
    rejects: list[Reject]  # of messages
    request_rejects: list[Reject]
