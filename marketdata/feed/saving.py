"""The feed's state as plain data.

Journals store these field positions: add to them, and never reorder.
"""

from msgspec import Struct

from exchange.events import CLOSED, Imbalance

Level = tuple[int, int, int]  # side, price, shares
# Trade ID, price, shares, and the auction if it was one. With no price, it gives an earlier
# trade's new shares, of which a bust leaves none.
Print = tuple[int, int, int, str]


class Order(Struct, array_like=True, frozen=True, gc=False):
    feed_id: int
    side: int
    price: int
    shares: int


class SymbolState(Struct, array_like=True, omit_defaults=True, gc=False):
    """All that the feed knows of a symbol, but for its orders."""

    index: int
    previous_close: int
    scale: int
    seq: int = 0  # the symbol's last sequence number on the Integrated Feed
    bbo_seq: int = 0
    change: str = "X"
    phase: str = CLOSED
    halt: str = ""
    short_sale_test: bool = False
    status_ns: int = 0
    quoted: bool = False  # in today's Core session
    open: int = 0
    high: int = 0
    low: int = 0
    close: int = 0
    volume: int = 0
    previous_volume: int = 0
    imbalance: Imbalance | None = None
    imbalance_ns: int = 0
    last_trade: Print | None = None


class SavedSymbol(Struct, array_like=True, gc=False):
    """`orders` apply in turn, and one with no shares leaves the book.

    Where the rest of the state is unchanged, `state` is only its `seq`.
    """

    symbol: str
    state: SymbolState | int
    orders: list[Order]


class SavedFeed(Struct, array_like=True, gc=False):
    seqs: tuple[int, int, int]  # the next on the Integrated, BBO and summary channels
    symbols: list[SavedSymbol]
