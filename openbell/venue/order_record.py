"""What reports are written from: an order's record, and a bust or correction of its fill."""

from collections.abc import Callable

from exchange.book.order import Order
from exchange.events import Filled, OrderEvent
from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason
from openbell.model.terms import AT_CLOSE, AT_OPEN, Owner, Terms
from openbell.model.values import replace


@mypyc_attr(acyclic=True)
class Step:
    """One event of an order's history, and where the journal has it."""

    def __init__(self, event: OrderEvent | None, batch: int, number: int, exec_id: int) -> None:
        self.event = event  # None until it is read back from the journal
        self.batch = batch  # the position of its batch; 0 if the journal does not have it
        self.number = number  # its place among that batch's events
        self.exec_id = exec_id  # of its report, which a bust must name


class OrderRecord(Order):
    """An order, from its request to its end. The sequencer gives it its ID.

    The attributes of Order are the engine's, and run ahead of the events of a command. Those below
    follow the events one by one, so read these for anything that a user sees.
    """

    def __init__(
        self, session: str, cl_ord_id: str, symbol: str, owner: Owner, terms: Terms,
        echo: bytes = b"", refusal: Reason | None = None, reuse_id: bool = False,
        venue: str = "",
    ) -> None:  # fmt: skip
        super().__init__(0, owner, terms)
        self.session = session
        self.cl_ord_id = cl_ord_id  # the latest accepted
        self.first_cl_ord_id = ""  # empty while that is the same
        self.symbol = symbol
        self.echo = echo  # the parts of the message that the dialect's reports must repeat
        self.refusal = refusal  # the dialect could not accept it, so the venue will reject it
        self.reuse_id = reuse_id  # the ClOrdID is a duplicate only while its order is open
        self.venue = venue  # the MIC of the venue that it was sent to; empty for the first
        self.entered_ns = 0
        self.status = "open"  # or filled, cancelled, expired, rejected
        self.reported_terms = terms
        self.reported_feed_id = 0
        self.leaves_qty = terms.quantity
        self.cum_qty = 0
        self.notional = 0  # the sum of price times shares over its fills
        self.kept_steps: list[Step] = []
        self.omitted = 0  # steps cut from the middle of a long history
        self.marks: tuple[int, ...] = ()  # see Statuses.mark
        self.read_event: Callable[[int, int], OrderEvent] | None = None  # once it has been stored

    @property
    def history(self) -> tuple[OrderEvent, ...]:
        return tuple([self.event_of(step) for step in self.kept_steps])

    @property
    def steps(self) -> int:
        """How many it has taken, kept or not."""
        return len(self.kept_steps) + self.omitted

    def held_at(self) -> str:
        """The venue whose book has it. The others send their auction-only orders to the first."""
        return "" if not self.venue or is_auction_only(self.reported_terms) else self.venue

    def is_at(self, venue: str) -> bool:
        return venue in (self.venue, self.held_at())

    def event_of(self, step: Step) -> OrderEvent:
        if step.event is None:
            assert self.read_event is not None
            step.event = self.read_event(step.batch, step.number)
        return step.event

    def as_reported(self) -> "OrderRecord":
        """A copy of what reports are written from, which later events leave alone."""
        copy = OrderRecord(
            self.session, self.cl_ord_id, self.symbol, self.owner, self.reported_terms, self.echo
        )
        copy.venue = self.venue
        copy.id, copy.reported_feed_id, copy.status = self.id, self.reported_feed_id, self.status
        copy.leaves_qty, copy.cum_qty, copy.notional = self.leaves_qty, self.cum_qty, self.notional
        return copy


def is_auction_only(terms: Terms) -> bool:
    return terms.instructions & (AT_OPEN | AT_CLOSE) != 0


def book_key(symbol: str, venue: str) -> str:
    """Names one venue's book. No symbol has an SOH."""
    return f"{symbol}\x01{venue}" if venue else symbol


def split_key(key: str) -> tuple[str, str]:
    symbol, _, venue = key.partition("\x01")
    return symbol, venue


def route_name(order_id: int, route_id: int) -> str:
    """The ClOrdID under which a route reaches another venue."""
    return f"route-{route_id}-of-{order_id}"


def routed_by(name: str) -> int:
    """The OrderID of the order whose shares the route of this name has."""
    return int(name.rpartition("-")[2])


class BustOrCorrection:
    """A bust of a fill or, with a quantity and a price, its correction."""

    def __init__(
        self, fill: Filled, fill_exec_id: int, exec_id: int, time_ns: int, reason: Reason,
        quantity: int, price: int, trade_id: int,
    ) -> None:  # fmt: skip
        self.fill = fill
        self.fill_exec_id = fill_exec_id
        self.exec_id = exec_id
        self.time_ns = time_ns
        self.reason = reason
        self.quantity = quantity
        self.price = price
        self.trade_id = trade_id  # the corrected trade's own ID

    def reported(self) -> Filled:
        """The fill as it was, for a bust; as it now is, for a correction."""
        if not self.quantity:
            return self.fill
        return replace(self.fill, quantity=self.quantity, price=self.price, trade_id=self.trade_id)
