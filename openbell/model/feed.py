"""The packets and messages of NYSE's Integrated Feed 2.5g, BBO 2.5d and Common Client 2.4p.

The venue writes by this table, and the client reads by it. All numbers are little-endian.
"""

from struct import Struct
from typing import Final

from openbell.model.durations import SECOND
from openbell.model.layout import Layout

# Size, delivery flag, message count, the first message's sequence number, seconds, nanoseconds.
PACKET_HEADER: Final = Struct("<HBBIII")
PACKET_HEADER_SIZE: Final = 16
MESSAGE_HEADER: Final = Struct("<HH")  # size and type
MAX_PACKET: Final = 1400
MAX_U32: Final = 0xFFFF_FFFF
MAX_PX: Final = 0x7FFF_FFFF  # the largest value of a price field

# Delivery flags.
HEARTBEAT: Final = 1
FAILOVER: Final = 10
ORIGINAL: Final = 11
SEQUENCE_RESET: Final = 12
SOLE_RETRANSMISSION: Final = 13
RETRANSMISSION: Final = 15
SOLE_REFRESH: Final = 17
REFRESH_START: Final = 18
REFRESH_MIDDLE: Final = 19
REFRESH_END: Final = 20
UNAVAILABLE: Final = 21
REFRESH_FLAGS: Final = (SOLE_REFRESH, REFRESH_START, REFRESH_MIDDLE, REFRESH_END)

# The market ID of each of the group's exchanges, and the product IDs by market ID.
MARKET_IDS: Final = {"XNYS": 1, "XCIS": 10, "ARCX": 3, "XASE": 9, "XCHI": 11}
INTEGRATED_PRODUCTS: Final = {1: 11, 10: 109, 3: 157, 9: 59, 11: 209}
BBO_PRODUCTS: Final = {1: 3, 10: 102, 3: 152, 9: 52, 11: 202}

# The status of a request's response.
ACCEPTED: Final = "0"
BAD_SOURCE: Final = "1"
RANGE_TOO_LONG: Final = "3"
TOO_MANY_REQUESTS: Final = "4"
TOO_MANY_REFRESHES: Final = "5"
TOO_OLD: Final = "6"
BAD_CHANNEL: Final = "7"
BAD_PRODUCT: Final = "8"
BAD_MESSAGE: Final = "9"
MAX_RANGE: Final = 1000  # the most messages that one retransmission request may name

LAYOUTS: Final[dict[int, Layout]] = {}  # by message type


def _message(number: int, name: str, description: str) -> Layout:
    layout = LAYOUTS[number] = Layout(MESSAGE_HEADER, number, name, description)
    return layout


_TIME: Final = "seconds:I nanoseconds:I"
_HEAD: Final = "nanoseconds:I symbol_index:I symbol_seq:I"  # the seconds are in a time reference
_TIMED_HEAD: Final = f"seconds:I {_HEAD}"
_ORDER: Final = "order_id:Q price:i volume:I"
_TRADE: Final = "trade_id:I price:i volume:I printable:B"
_CONDITIONS: Final = "condition1:1s condition2:1s condition3:1s condition4:1s"
_RANGE: Final = "begin_seq:I end_seq:I"
_CHANNEL: Final = "product:B channel:B"
_REQUESTER: Final = f"source_id:10s {_CHANNEL}"

RESET: Final = _message(1, "sequence_reset", f"{_TIME} {_CHANNEL}")
TIME_REFERENCE: Final = _message(2, "time_reference", "partition:I reserved:I seconds:I")
MAPPING: Final = _message(
    3,
    "symbol_mapping",
    "symbol_index:I symbol:11s reserved:B market:H system:B listing_market:1s price_scale:B "
    "security_type:1s lot_size:H previous_close:i previous_volume:I price_resolution:B "
    "round_lots_only:1s mpv:H unit_of_trade:H reserved2:H",
)
RETRANSMISSION_REQUEST: Final = _message(10, "retransmission_request", f"{_RANGE} {_REQUESTER}")
RESPONSE: Final = _message(11, "request_response", f"request_seq:I {_RANGE} {_REQUESTER} status:1s")
HEARTBEAT_RESPONSE: Final = _message(12, "heartbeat_response", "source_id:10s")
MAPPING_REQUEST: Final = _message(13, "mapping_request", f"symbol_index:I {_REQUESTER} method:B")
REFRESH_REQUEST: Final = _message(15, "refresh_request", f"symbol_index:I {_REQUESTER}")
MESSAGE_UNAVAILABLE: Final = _message(31, "message_unavailable", f"{_RANGE} {_CHANNEL}")
CLEAR: Final = _message(32, "symbol_clear", f"{_TIME} symbol_index:I next_symbol_seq:I")
STATUS: Final = _message(
    34,
    "security_status",
    f"{_TIMED_HEAD} status:1s halt_condition:1s reserved:I price1:i price2:i ssr_exchange:1s "
    "ssr_volume:I ssr_time:I ssr_state:1s market_state:1s session_state:1s",
)
REFRESH_HEADER: Final = _message(
    35, "refresh_header", "current:H total:H | last_seq:I last_symbol_seq:I"
)
ADD: Final = _message(100, "add_order", f"{_HEAD} {_ORDER} side:1s firm:5s reserved:B")
MODIFY: Final = _message(
    101, "modify_order", f"{_HEAD} {_ORDER} lost_position:B side:1s reserved:B"
)
DELETE: Final = _message(102, "delete_order", f"{_HEAD} order_id:Q reserved:B")
EXECUTION: Final = _message(
    103, "order_execution", f"{_HEAD} order_id:Q {_TRADE} reserved:B {_CONDITIONS}"
)
REPLACE: Final = _message(
    104, "replace_order", f"{_HEAD} order_id:Q new_order_id:Q price:i volume:I side:1s reserved:B"
)
IMBALANCE: Final = _message(
    105,
    "imbalance",
    f"{_TIMED_HEAD} reference_price:i paired:I total_imbalance:I market_imbalance:I "
    "auction_time:H auction_type:1s side:1s book_clearing_price:i auction_clearing_price:i "
    "ssr_filing_price:i indicative_price:i upper_collar:i lower_collar:i auction_status:B "
    "freeze:B extensions:B | unpaired:I unpaired_side:1s reserved:1s",
)
ADD_REFRESH: Final = _message(
    106, "add_order_refresh", f"{_TIMED_HEAD} {_ORDER} side:1s firm:5s reserved:B"
)
HIDDEN_TRADE: Final = _message(110, "non_displayed_trade", f"{_HEAD} {_TRADE} {_CONDITIONS}")
CROSS: Final = _message(111, "cross_trade", f"{_HEAD} cross_id:I price:i volume:I cross_type:1s")
TRADE_CANCEL: Final = _message(112, "trade_cancel", f"{_HEAD} trade_id:I")
CROSS_CORRECTION: Final = _message(113, "cross_correction", f"{_HEAD} cross_id:I volume:I")
RETAIL_INTEREST: Final = _message(114, "retail_price_improvement", f"{_HEAD} rpi:1s")
QUOTE: Final = _message(
    140, "quote", f"{_HEAD} ask:i ask_volume:I bid:i bid_volume:I condition:1s rpi:1s"
)
SUMMARY: Final = _message(
    223, "stock_summary", f"{_TIME} symbol_index:I high:i low:i open:i close:i volume:I"
)


def feed_symbol(symbol: str) -> str:
    """In NYSE's symbology one space sets off the suffix: BRK.B is BRK B, and C.PR.J is C PRJ."""
    root, *suffix = symbol.replace(".", " ").split() or [symbol]
    return f"{root} {''.join(suffix)}" if suffix else symbol


def packet(flag: int, seq: int, time_ns: int, messages: list[bytes]) -> bytes:
    body = b"".join(messages)
    size, count = PACKET_HEADER_SIZE + len(body), len(messages)
    return PACKET_HEADER.pack(size, flag, count, seq, time_ns // SECOND, time_ns % SECOND) + body
