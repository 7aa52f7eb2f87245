"""The kinds of fault, and the fields that each takes."""

from typing import Final, NamedTuple

from msgspec import Struct

REJECT_ORDER: Final = "reject_order"
REJECT_CANCEL: Final = "reject_cancel"
FILL_BEFORE_CANCEL: Final = "fill_before_cancel"
CANCEL_ORDER: Final = "cancel_order"
BUST_TRADE: Final = "bust_trade"
CORRECT_TRADE: Final = "correct_trade"

DELAY_REPORTS: Final = "delay_reports"
HOLD_REPORTS: Final = "hold_reports"
DISCONNECT: Final = "disconnect"
SKIP_SEQUENCE: Final = "skip_sequence"
REPEAT_SEQUENCE: Final = "repeat_sequence"
GO_SILENT: Final = "go_silent"
THROTTLE: Final = "throttle"

DROP_PACKET: Final = "drop_packet"
REPEAT_PACKET: Final = "repeat_packet"
REORDER_PACKET: Final = "reorder_packet"

# These say when a fault strikes, and every kind takes them.
TIMING: Final = ("after", "count", "rate", "seed")


class Kind(NamedTuple):
    optional: tuple[str, ...]
    required: tuple[str, ...] = ()
    lasting: bool = False  # once it has struck, it goes on until it is removed


_ORDER: Final = ("session", "symbol")
_FEED: Final = Kind(("channel", "line"))

ORDER_KINDS: Final = {
    REJECT_ORDER: Kind((*_ORDER, "text", "code")),
    REJECT_CANCEL: Kind((*_ORDER, "text", "code")),
    FILL_BEFORE_CANCEL: Kind((*_ORDER, "quantity")),
    CANCEL_ORDER: Kind((*_ORDER, "text")),
    BUST_TRADE: Kind((*_ORDER, "text")),
    CORRECT_TRADE: Kind((*_ORDER, "quantity", "price", "text")),
}
SESSION_KINDS: Final = {
    DELAY_REPORTS: Kind((), ("session", "delay_ms")),
    HOLD_REPORTS: Kind((), ("session",), lasting=True),
    DISCONNECT: Kind((), ("session",)),
    SKIP_SEQUENCE: Kind(("gap",), ("session",)),
    REPEAT_SEQUENCE: Kind(("poss_dup",), ("session",)),
    GO_SILENT: Kind(("duration_ms",), ("session",), lasting=True),
    THROTTLE: Kind((), ("session", "per_second"), lasting=True),
}
FEED_KINDS: Final = {DROP_PACKET: _FEED, REPEAT_PACKET: _FEED, REORDER_PACKET: _FEED}
KINDS: Final = ORDER_KINDS | SESSION_KINDS | FEED_KINDS


class Fault(Struct, gc=False):
    """A field left at 0 or empty was not given."""

    kind: str
    fault_id: int = 0
    session: str = ""
    symbol: str = ""
    channel: str = ""
    line: str = ""
    after: int = 0
    count: int = 1  # 0: no end
    rate: float = 1.0
    seed: int | None = None
    text: str = ""
    code: int = 0
    quantity: int = 0
    price: int = 0
    delay_ms: int = 0
    duration_ms: int = 0
    gap: int = 1
    poss_dup: bool = True
    per_second: int = 0
    seen: int = 0  # occasions
    struck: int = 0

    @property
    def spent(self) -> bool:
        return 0 < self.count <= self.struck


class SavedFaults(Struct, frozen=True):
    last_id: int
    faults: list[Fault]
