"""The blocks and messages of the consolidated feeds: SIAC's CQS 2.10a and CTS 2.11b.

The venue writes by this table, and the client reads by it. All numbers are big-endian, and text is
padded with spaces.
"""

import re
from struct import Struct
from typing import Final

from openbell.model.durations import SECOND
from openbell.model.layout import Layout

# Version, size, feed, retransmission, the first message's number, count, seconds, nanoseconds.
_BLOCK_START: Final = Struct(">BHccIBII")
BLOCK_HEADER: Final = Struct(">BHccIBIIH")  # the same, and the checksum
BLOCK_HEADER_SIZE: Final = 20
BLOCK_TIME: Final = Struct(">10xII")
MESSAGE_START: Final = Struct(">HH")  # the length, then the category and the type
MESSAGE_HEADER_SIZE: Final = 26
VERSION: Final = 2
MAX_BLOCK: Final = 1000
MAX_SEQ: Final = 0xFFFF_FFFF

CQS: Final = "Q"
CTS: Final = "T"
CHANNELS: Final[dict[str, str]] = {CQS: "cqs", CTS: "cts"}

PROCESSOR: Final = "S"
FINRA: Final = "D"
# The MIC of each Participant ID.
MARKETS: Final[dict[str, str]] = {
    "A": "XASE", "B": "XBOS", "C": "XCIS", "D": "FINR", "F": "TXSE", "G": "24EQ", "H": "EPRL",
    "I": "XISX", "J": "EDGA", "K": "EDGX", "L": "LTSE", "M": "XCHI", "N": "XNYS", "P": "ARCX",
    "T": "XNAS", "U": "MEMX", "V": "IEXG", "W": "CBSX", "X": "XPSX", "Y": "BATY", "Z": "BATS",
}  # fmt: skip

# What the National BBO Indicator says of the best bid, and then of the best offer.
UNCHANGED: Final = "="
THIS_QUOTE: Final = "q"
SHORT: Final = "s"  # an appendage follows
LONG: Final = "l"
ABSENT: Final = "-"
NBBO_INDICATORS: Final[dict[str, str]] = {
    " ": "==", "A": "==", "B": "=q", "C": "=s", "D": "=l", "E": "=-", "F": "q=", "G": "qq",
    "H": "qs", "I": "ql", "J": "q-", "K": "-=", "L": "-q", "M": "-s", "N": "-l", "O": "--",
    "P": "s=", "Q": "l=", "R": "sq", "S": "lq", "T": "ss", "U": "ll", "V": "s-", "W": "l-",
}  # fmt: skip

# A long quote's Security Status, where it is not a halt's reason.
QUOTE_BANDS: Final = "0"
QUOTE_BANDS_AGAIN: Final = "9"
QUOTE_RESUME: Final = "T"
QUOTE_INDICATION: Final = "G"
# A Trading Status message's Security Status.
HALT: Final = "2"
RESUME: Final = "3"
PRICE_INDICATION: Final = "5"
RANGE_INDICATION: Final = "6"
CLOSING_BUY_IMBALANCE: Final = "9"
CLOSING_SELL_IMBALANCE: Final = "A"
NO_CLOSING_IMBALANCE: Final = "D"
SHORT_SALE_RESTRICTION: Final = "E"
LIMIT_UP_LIMIT_DOWN: Final = "F"

_HEADER: Final = "participant:1s seconds:I nanoseconds:I message_id:B transaction_id:I reference:q"


class SipLayout(Layout):
    """A format such as `Q.6` has six implied decimals."""

    def __init__(self, header: Struct, kind: str, name: str, description: str) -> None:
        number = int.from_bytes(kind.encode(), "big")
        super().__init__(header, number, name, re.sub(r"\.\d", "", description))
        self.kind = kind  # the category and the type
        self.decimals: dict[str, int] = _numbers(r"(\w+):\w\.(\d)", description)
        self.widths: dict[str, int] = _numbers(r"(\w+):(\d+)s", description)


def _numbers(pattern: str, description: str) -> dict[str, int]:
    return {found[1]: int(found[2]) for found in re.finditer(pattern, description)}


LAYOUTS: Final[dict[str, SipLayout]] = {}  # by category and type


def _message(kind: str, name: str, body: str = "") -> SipLayout:
    layout = LAYOUTS[kind] = SipLayout(MESSAGE_START, kind, name, f"{_HEADER} {body}")
    return layout


_SYMBOL: Final = "symbol:11s instrument:1s"
_TIMESTAMP_2: Final = "seconds2:I nanoseconds2:I"
_LISTING: Final = "listing_market:1s financial_status:1s"
_SALE_END: Final = "seller_days:B stop_stock:1s trade_through_exempt:1s"
_SALE: Final = f"conditions:4s price:Q.6 volume:Q.6 {_SALE_END}"
_TRADE_END: Final = (
    f"facility:1s {_TIMESTAMP_2} short_sale_restriction:1s {_LISTING} held:1s "
    "consolidated_indicator:1s participant_indicator:1s"
)
_STATISTICS: Final = (
    "previous_close_date:I last_participant:1s last:Q.6 high:Q.6 low:Q.6 total_volume:Q.6 tick:1s "
    "participant_previous_close_date:I participant_last:Q.6 participant_high:Q.6 "
    "participant_low:Q.6 participant_open:Q.6 participant_volume:Q.6 participant_tick:1s"
)

UNKNOWN: Final = SipLayout(MESSAGE_START, "", "unknown", _HEADER)
START_OF_DAY: Final = _message("CA", "start_of_day")
SEQUENCE_RESET: Final = _message("CL", "reset_sequence_number")
LINE_INTEGRITY: Final = _message("CT", "line_integrity")
END_OF_DAY: Final = _message("CZ", "end_of_day")
DISASTER_RECOVERY: Final = _message("CP", "disaster_recovery")
FINRA_OPEN: Final = _message("CO", "finra_open")
FINRA_CLOSE: Final = _message("CC", "finra_close")
REFERENCE: Final = _message(
    "AS",
    "symbol_reference",
    "symbol:11s prior_symbol:11s listing_market:1s listing_close:Q.6 consolidated_close:Q.6 "
    "round_lot:H tick:1s luld_tier:1s leverage:I.6 test:1s ipo:1s financial_status:1s "
    "short_sale_restriction:1s halt_reason:1s instrument:1s reserved:130s",
)
BREAKER_LEVELS: Final = _message(
    "MK", "circuit_breaker_levels", "level1:q.6 level2:q.6 level3:q.6 reserved:1s"
)
BREAKER: Final = _message("ML", "circuit_breaker_status", "level:1s reserved:1s")
LONG_QUOTE: Final = _message(
    "QL",
    "long_quote",
    f"{_SYMBOL} condition:1s status:1s bid:Q.6 bid_size:I offer:Q.6 offer_size:I retail:1s "
    f"settlement:1s market_condition:1s market_maker:4s finra_bbo:1s {_TIMESTAMP_2} "
    f"short_sale_restriction:1s {_LISTING} sip_generated:1s luld:1s nbbo_luld:1s nbbo:1s",
)
SHORT_QUOTE: Final = _message(
    "QQ",
    "short_quote",
    "symbol:5s bid:H.2 bid_size:H offer:H.2 offer_size:H listing_market:1s nbbo:1s",
)
TRADE: Final = _message("TR", "trade", f"{_SYMBOL} {_SALE} {_TRADE_END}")
WHOLE_SHARE_TRADE: Final = _message(
    "TL",
    "whole_share_trade",
    f"{_SYMBOL} conditions:4s price:Q.6 volume:I {_SALE_END} {_TRADE_END}",
)
TRADE_CANCEL: Final = _message(
    "TE",
    "trade_cancel",
    f"{_SYMBOL} {_SALE} facility:1s original_reference:q {_TIMESTAMP_2} action:1s "
    f"short_sale_restriction:1s {_LISTING} {_STATISTICS}",
)
TRADE_CORRECTION: Final = _message(
    "TO",
    "trade_correction",
    f"{_SYMBOL} {_SALE} short_sale_restriction:1s facility:1s {_TIMESTAMP_2} original_reference:q "
    + " ".join([f"original_{field}" for field in f"{_SALE} short_sale_restriction:1s".split()])
    + f" {_LISTING} {_STATISTICS}",
)
TRADING_STATUS: Final = _message(
    "TS",
    "trading_status",
    f"{_SYMBOL} last:Q.6 high:Q.6 low:Q.6 buy_volume:I sell_volume:I status:1s halt_reason:1s "
    f"short_sale_restriction:1s {_LISTING} luld:1s",
)
# Only the `body` of these is used: an appendage has no header.
APPENDAGES: Final[dict[str, SipLayout]] = {
    SHORT: SipLayout(MESSAGE_START, "", "short", "participant:1s price:H.2 size:H"),
    LONG: SipLayout(
        MESSAGE_START, "", "long", "participant:1s condition:1s price:Q.6 size:I market_maker:4s"
    ),
}

_SUFFIXES: Final[dict[str, str]] = {"PR": "p", "RT": "r", "WI": "w", "RTWI": "rw"}


def sip_symbol(symbol: str) -> str:
    """In CTA's symbology BRK B is BRK.B, C PRJ is CpJ, and ABC WSA is ABC.WS.A."""
    parts = symbol.replace(".", " ").split()
    if len(parts) < 2:
        return symbol
    root, suffix = parts[0], "".join(parts[1:])
    if suffix in _SUFFIXES:
        return root + _SUFFIXES[suffix]
    if len(suffix) == 3 and suffix.startswith("PR"):
        return f"{root}p{suffix[2]}"
    if len(suffix) == 3 and suffix.startswith("WS"):
        return f"{root}.WS.{suffix[2]}"
    return ".".join(parts)


def with_tail(message: bytes, tail: bytes) -> bytes:
    return (len(message) + len(tail)).to_bytes(2, "big") + message[2:] + tail


def control(layout: SipLayout, time_ns: int) -> bytes:
    return layout.pack(PROCESSOR.encode(), time_ns // SECOND, time_ns % SECOND, 1, 0, 0)


def block(feed: str, seq: int, time_ns: int, messages: list[bytes], again: bool = False) -> bytes:
    """Gives the messages their IDs. `again` marks the block as a retransmission."""
    body = bytearray()
    for at in range(len(messages)):
        start = len(body)
        body += messages[at]
        body[start + 13] = at + 1
    if len(body) % 2:
        body.append(0)
    header = _BLOCK_START.pack(
        VERSION, BLOCK_HEADER_SIZE + len(body), feed.encode(), b"V" if again else b"O", seq,
        len(messages), time_ns // SECOND, time_ns % SECOND,
    )  # fmt: skip
    checksum: int = (sum(header) + sum(body)) & 0xFFFF
    return header + checksum.to_bytes(2, "big") + bytes(body)


def block_size(start: bytes) -> int:
    """The size of the block that begins with these five bytes, or 0 if none can."""
    size = int.from_bytes(start[1:3], "big")
    marked = start[3:5] in (b"QO", b"QV", b"TO", b"TV")
    return size if marked and start[0] == VERSION and BLOCK_HEADER_SIZE <= size <= MAX_BLOCK else 0
