"""A print, and the record of fixed size in which the tape keeps it."""

import struct
from typing import Final

from exchange.events import CLOSE, OPEN
from openbell.model.compiling import mypyc_attr
from openbell.model.values import Value

# Time, price, shares, the ID of the symbol's latest trade here, the market's number, and flags.
# The time and that ID never fall from one record to the next, so either can be searched by halving.
RECORD: Final = struct.Struct("<qqqqIB")
RECORD_BYTES: Final[int] = RECORD.size
TIME_FIELD: Final = 0
TRADE_ID_FIELD: Final = 3
Record = tuple[int, int, int, int, int, int]

HERE: Final = 1  # it traded on this venue
VOLUME_ONLY: Final = 2
AUCTION: Final = 4
OPENING: Final = 8  # these two are auctions of this venue
CLOSING: Final = 16
SWEEP: Final = 32  # its aggressor was an ISO, as every route is


def auction_flags(auction: str) -> int:
    return AUCTION | (OPENING if auction == OPEN else CLOSING if auction == CLOSE else 0)


@mypyc_attr(acyclic=True)
class Print(Value):
    """`id` counts a symbol's prints from 1 each day. Only a trade here has a `trade_id`."""

    def __init__(
        self, id: int, time_ns: int, price: int, quantity: int, market: str, trade_id: int,
        auction: bool, volume_only: bool, busted: bool,
    ) -> None:  # fmt: skip
        self.id = id
        self.time_ns = time_ns
        self.price = price
        self.quantity = quantity
        self.market = market
        self.trade_id = trade_id
        self.auction = auction
        self.volume_only = volume_only
        self.busted = busted


@mypyc_attr(acyclic=True)
class Totals:
    """The sum of some prints. Its prices are 0 while it has none."""

    def __init__(self, high: int = 0, low: int = 0, volume: int = 0, notional: int = 0) -> None:
        self.high = high
        self.low = low
        self.volume = volume
        self.notional = notional

    def add(self, price: int, shares: int) -> None:
        if price > self.high:
            self.high = price
        if price < self.low or not self.low:
            self.low = price
        self.volume += shares
        self.notional += price * shares

    def vwap(self) -> int:
        """To the nearest millionth of a dollar."""
        return (self.notional + self.volume // 2) // self.volume if self.volume else 0


@mypyc_attr(acyclic=True)
class Bar(Totals):
    """The prints of the interval that starts at `time_ns`."""

    def __init__(self, time_ns: int, first_price: int) -> None:
        super().__init__()
        self.time_ns = time_ns
        self.open = first_price
        self.close = first_price
