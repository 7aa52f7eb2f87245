"""What reports are written from: an order's record, and a bust or correction of its fill."""

from dataclasses import dataclass

from msgspec import Struct
from msgspec.structs import replace

from exchange.events import AnyOrderEvent, Filled
from openbell.model.terms import Owner, Terms


class OrderRecord(Struct, array_like=True, gc=False):
    """The venue's record of one order, kept up to date from its events before each is reported."""

    id: int
    session: str
    cl_ord_id: str  # the latest accepted
    symbol: str
    owner: Owner
    reported_terms: Terms
    echo: bytes
    reported_feed_id: int
    status: str = "open"  # or filled, cancelled, expired, rejected
    leaves_qty: int = 0
    first: AnyOrderEvent | None = None  # apart from the rest, which most resting orders lack
    later: tuple[AnyOrderEvent, ...] = ()
    cum_qty: int = 0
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


@dataclass(frozen=True, slots=True)
class BustOrCorrection:
    """A bust of a fill or, with a quantity and a price, its correction."""

    fill: Filled
    fill_exec_id: int
    exec_id: int
    time_ns: int
    why: str
    quantity: int = 0
    price: int = 0
    trade_id: int = 0  # the corrected trade's own ID

    def reported(self) -> Filled:
        """The fill as it was, for a bust; as it now is, for a correction."""
        fill = self.fill
        return replace(
            fill,
            quantity=self.quantity or fill.quantity,
            price=self.price or fill.price,
            trade_id=self.trade_id or fill.trade_id,
        )
