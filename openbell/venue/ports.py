"""How the venue and the parts around it see each other. The venue imports none of those parts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Protocol

from exchange.events import OrderEvent
from openbell.model.reasons import Reason
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.requests import AnyRequest, Change, MassCancelRequest
from openbell.venue.trades import Trade


class VenuePort(Protocol):
    """The venue, as the gateway sees it. Each batch is one begin and one commit."""

    def begin(self) -> None:
        """Sample the clock, and let all that is due happen."""

    def run_clock(self) -> None:
        """Take a lockstep clock's next step, if its sessions are ready."""

    def submit(self, request: AnyRequest) -> int:
        """Sequence a request and report what it causes. Returns the orders affected."""

    def commit(self) -> None:
        """Journal the batch, then flush the gateway and the feed."""

    def named_order(self, session: str, cl_ord_id: str, mpid: str = "") -> OrderRecord | None:
        """The order, open or finished, that this session's ClOrdID named today.

        If several of the session's MPIDs have used the ClOrdID, `mpid` says whose is meant.
        """

    def now_ns(self) -> int:
        """The venue time of this batch."""

    def previous_close(self, symbol: str) -> int:
        """0 for a symbol that the venue does not trade."""


class LatencyPort(Protocol):
    """The messages that are in flight, as the clock sees them. Times are the venue's."""

    in_use: bool

    def open(self) -> None: ...

    def hold_requests(self, moving: bool) -> None: ...

    def is_delivering(self) -> bool:
        """Whether the request that is being handled was in flight."""

    def arrival_ns(self) -> int: ...

    def due_ns(self) -> int: ...

    def deliver(self, now_ns: int) -> None: ...

    def release(self, now_ns: int) -> None: ...


class LockstepPort(Protocol):
    """The sessions that a lockstep clock waits for."""

    def open(self) -> None: ...

    def ask(self, now_ns: int) -> None: ...

    def end_step(self) -> bool: ...

    def interrupt(self) -> None: ...

    def is_ready(self) -> bool: ...

    def idle_until_ns(self) -> int: ...

    def absent(self) -> list[str]: ...

    def unanswered(self) -> list[str]: ...


class ReportsPort(ABC):
    """The gateway's reports. This and StorePort are base classes, which are quicker to call."""

    @abstractmethod
    def report(self, order: OrderRecord, event: OrderEvent, exec_id: int, orig: str) -> None:
        """Tell the order's session. `orig` is the ClOrdID that a cancel or replace named."""

    @abstractmethod
    def refuse(
        self, request: Change, order: OrderRecord | None, reason: Reason, time_ns: int
    ) -> None:
        """Send an Order Cancel Reject."""

    @abstractmethod
    def bust_or_correct(self, order: OrderRecord, correction: BustOrCorrection) -> None:
        """The order's totals are already those after it."""


class SessionsPort(Protocol):
    """The gateway, as the venue sees it. Nothing reaches a socket before `flush`."""

    @property
    def latency(self) -> LatencyPort: ...

    @property
    def lockstep(self) -> LockstepPort: ...

    @property
    def reporter(self) -> ReportsPort: ...

    def mass_cancel_began(self, request: MassCancelRequest) -> None:
        """One that goes in steps. The session's later input must wait for its end."""

    def mass_cancel_ended(self, request: MassCancelRequest, count: int) -> None: ...

    def new_day(self) -> None: ...

    def reset(self) -> None: ...

    def flush(self) -> None: ...


class StorePort(ABC):
    """Finished orders and trades, of today and of the last day that had any."""

    @abstractmethod
    def add_order(self, order: OrderRecord) -> None:
        """A finished order. After a bust it is added again, and takes its earlier self's place."""

    @abstractmethod
    def add_trade(self, trade: Trade) -> None: ...

    @abstractmethod
    def add_feed_id(self, feed_id: int, order_id: int) -> None: ...

    @abstractmethod
    def add_cl_ord_id(self, key: str, order_id: int) -> None: ...

    @abstractmethod
    def order(self, order_id: int) -> OrderRecord | None: ...

    @abstractmethod
    def order_id_of(self, feed_id: int) -> int:
        """The order that has or had this feed ID, or 0."""

    @abstractmethod
    def cl_ord_ids(self) -> Iterator[tuple[str, int]]:
        """All that were added today, in order."""

    @abstractmethod
    def trades(self, symbol: str, after: int, limit: int) -> list[Trade]:
        """Oldest first. Goes past `limit` only to keep together an auction's matches."""

    @abstractmethod
    def todays_trade(self, trade_id: int) -> list[Trade]:
        """Its matches: one, unless the ID is that of an auction or of one of its matches."""

    @abstractmethod
    def new_day(self) -> None: ...

    @abstractmethod
    def reset(self, still_open: list[OrderRecord]) -> None: ...

    @abstractmethod
    def end_batch(self) -> None:
        """Move to disk what has piled up."""


class JournalPort(Protocol):
    def record(self) -> bool:
        """Write the batch that is under way. False: nothing has happened but that time passed."""

    def end_batch(self) -> None:
        """Once the batch's replies have gone."""

    def is_low(self, look_again: bool) -> bool:
        """Whether the disk has too little space left for new orders."""

    def is_full(self) -> bool:
        """Whether it has too little for any input."""


class FaultsPort(Protocol):
    """Forced faults on orders. While they are `armed`, requests go through them."""

    armed: bool

    def submit(self, request: AnyRequest) -> int: ...

    def review(self) -> None: ...

    def fill(self, order: OrderRecord, quantity: int) -> str: ...

    def reset(self) -> None: ...
