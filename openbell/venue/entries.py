"""What the sequencer writes down: each input, followed by what it caused.

Journals store these tags and field positions: add to them, and never rename or reorder.
"""

from typing import Final

from msgspec import Struct

from exchange.events import AnyMarketEvent, AnyOrderEvent, BandsChanged, StatusChanged, Traded
from openbell.venue.inputs import AnyInput
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, ReplaceRequest

BUSTED: Final = "busted"
CORRECTED: Final = "corrected"


class Record(Struct, array_like=True, omit_defaults=True, tag=True, gc=False):
    pass


class At(Record):
    """The venue time of the entries that follow."""

    time_ns: int


class NewDay(Record):
    """Midnight in New York, on a trading day or not."""


class OrderNumbered(Record, tag="Opened"):
    """The last request became this order. A duplicate leaves the ClOrdID to its first owner."""

    order_id: int
    duplicate: bool = False


class ChangePending(Record, tag="Asked"):
    """The last request, a cancel or a replace, went to this order's engine."""

    order_id: int


class ChangeRejected(Record, tag="Declined"):
    """The last request, a cancel or a replace, was refused before it reached an engine."""

    order_id: int  # 0: unknown
    why: str
    code: int


class TradeCorrected(Record, tag="Amended"):
    """The last input, a bust or a correction, was made. A corrected trade has a new ID."""

    new_trade_id: int = 0


class Outcome(Record):
    symbol: str
    events: list[AnyOrderEvent | AnyMarketEvent]


Entry = (
    AnyInput
    | At
    | NewDay
    | OrderNumbered
    | ChangePending
    | ChangeRejected
    | TradeCorrected
    | Outcome
)


class Trade(Struct, array_like=True, omit_defaults=True, gc=False):
    """One match on this venue. The matches of an auction name it."""

    trade_id: int
    time_ns: int
    symbol: str
    price: int
    quantity: int
    buy_order_id: int
    sell_order_id: int
    auction: str = ""

    @staticmethod
    def of(event: Traded, symbol: str, time_ns: int) -> "Trade":
        return Trade(
            event.trade_id, time_ns, symbol, event.price, event.quantity,
            event.buy_order_id, event.sell_order_id, event.auction,
        )  # fmt: skip


class Status(Struct, array_like=True, gc=False):
    """A change of a symbol's status or bands. Times may tie, so the last two give its place."""

    time_ns: int
    event: StatusChanged | BandsChanged
    serial: int
    last_order_id: int


class Changed(Struct, frozen=True):
    """What one batch touched. After a reset, everything has changed."""

    symbols: set[str]
    order_ids: set[int]
    trades: list[Trade]
    reset: bool


class SavedShelf(Struct, frozen=True):
    number: int
    length: int  # bytes of its file


class SavedBlotter(Struct, frozen=True):
    tickets: list[OrderRecord]  # the open orders
    pending: dict[int, list[CancelRequest | ReplaceRequest]]
    shelves: list[SavedShelf]
    sessions: list[str]
    statuses: dict[str, list[Status]]
    status_serial: int
    amended: dict[int, str]
    last_order_id: int  # open or not
