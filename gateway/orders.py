"""The seam between the gateway and the venue: requests go in, and reports on tickets come out.

Journals store these tags and field positions: add to them, and never rename or reorder.
"""

from typing import Protocol

from msgspec import Struct

from exchange.events import AnyOrderEvent
from openbell.model.terms import Owner, Terms


class Request(Struct, array_like=True, omit_defaults=True, tag=True, gc=False):
    """`echo` is the dialect's own: whatever of the message its reports must repeat."""

    session: str
    cl_ord_id: str


class OrderRequest(Request):
    """With a `refusal`, the dialect could not accept it: the venue records that and rejects it."""

    symbol: str
    owner: Owner
    terms: Terms
    echo: bytes = b""
    refusal: str = ""
    refusal_code: int = 0
    reuse_id: bool = False  # the ClOrdID is a duplicate only while its order is open


class CancelRequest(Request):
    orig_cl_ord_id: str
    symbol: str
    side: int
    echo: bytes = b""
    legitimate_error: bool = False
    refusal: str = ""
    refusal_code: int = 0
    reuse_id: bool = False


class ReplaceRequest(Request):
    orig_cl_ord_id: str
    symbol: str
    terms: Terms
    echo: bytes = b""
    refusal: str = ""
    refusal_code: int = 0
    legitimate_error: bool = False
    reuse_id: bool = False


class MassCancelRequest(Request):
    """Cancels the session's open orders or, given an `mpid`, that firm's on every session."""

    why: str
    code: int
    symbol: str = ""
    side: int = 0
    mpid: str = ""
    only: int = 0  # if not 0, just the orders with one of these instructions
    spare: int = 0  # not the orders with one of these instructions


AnyRequest = OrderRequest | CancelRequest | ReplaceRequest | MassCancelRequest


class Ticket(Struct, array_like=True, gc=False):
    """The venue's record of one order, kept up to date from its events before each is reported."""

    order_id: int
    session: str
    cl_ord_id: str  # the latest accepted
    symbol: str
    owner: Owner
    terms: Terms
    echo: bytes
    feed_id: int
    status: str = "open"  # or filled, cancelled, expired, rejected
    leaves: int = 0
    first: AnyOrderEvent | None = None  # apart from the rest, which most resting orders lack
    later: tuple[AnyOrderEvent, ...] = ()
    filled: int = 0
    notional: int = 0  # the sum of price times shares over its fills
    omitted: int = 0  # entries cut from the middle of a long history
    marks: tuple[int, ...] = ()  # pairs: its steps so far, and its symbol's latest change of status

    @property
    def history(self) -> tuple[AnyOrderEvent, ...]:
        return () if self.first is None else (self.first, *self.later)

    @property
    def steps(self) -> int:
        """How many it has taken, kept or not."""
        return 0 if self.first is None else 1 + len(self.later) + self.omitted


class Desk(Protocol):
    """The venue, as the gateway sees it. Each socket read or timer is one begin and one commit."""

    def begin(self) -> None:
        """Sample the clock, and let all that is due happen."""

    def submit(self, request: AnyRequest) -> int:
        """Sequence a request and call Reports with what it causes. Returns the orders affected."""

    def commit(self) -> None:
        """Journal the batch, then flush the feed and the gateway."""

    def ticket(self, session: str, cl_ord_id: str) -> Ticket | None:
        """The order, open or finished, that this session's ClOrdID named today."""

    def now_ns(self) -> int:
        """The venue time of this batch."""

    def previous_close(self, symbol: str) -> int:
        """0 for a symbol that the venue does not trade."""


class Reports(Protocol):
    """The gateway, as the venue sees it. Nothing reaches a socket before `flush`."""

    def report(self, ticket: Ticket, event: AnyOrderEvent, exec_id: int, orig: str) -> None:
        """Tell the order's session. `orig` is the ClOrdID that a cancel or replace named."""

    def refuse(
        self,
        request: CancelRequest | ReplaceRequest,
        ticket: Ticket | None,
        why: str,
        code: int,
        time_ns: int,
    ) -> None:
        """Send an Order Cancel Reject."""

    def flush(self) -> None: ...
