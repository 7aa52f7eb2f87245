"""Each message's fields after its size and type, as `name:format` in `struct`'s letters.

Only prices are signed, so `i` marks a price. Fields after a bar may be absent.
"""

import struct
from typing import NamedTuple

_TIME = "seconds:I nanoseconds:I"
_HEAD = "nanoseconds:I symbol_index:I symbol_seq:I"
_TIMED_HEAD = f"seconds:I {_HEAD}"
_CONDITIONS = "condition1:1s condition2:1s condition3:1s condition4:1s"
_ORDER = "order_id:Q price:i volume:I"
_RANGE = "begin_seq:I end_seq:I"
_CHANNEL = "product:B channel:B"

_TABLE = {
    1: ("sequence_reset", f"{_TIME} {_CHANNEL}"),
    2: ("time_reference", "partition:I reserved:I seconds:I"),
    3: (
        "symbol_mapping",
        "symbol_index:I symbol:11s reserved:B market:H system:B listing_market:1s price_scale:B "
        "security_type:1s lot_size:H previous_close:i previous_volume:I price_resolution:B "
        "round_lots_only:1s mpv:H unit_of_trade:H reserved2:H",
    ),
    10: ("retransmission_request", f"{_RANGE} source_id:10s {_CHANNEL}"),
    11: ("request_response", f"request_seq:I {_RANGE} source_id:10s {_CHANNEL} status:1s"),
    12: ("heartbeat_response", "source_id:10s"),
    13: ("mapping_request", f"symbol_index:I source_id:10s {_CHANNEL} method:B"),
    15: ("refresh_request", f"symbol_index:I source_id:10s {_CHANNEL}"),
    31: ("message_unavailable", f"{_RANGE} {_CHANNEL}"),
    32: ("symbol_clear", f"{_TIME} symbol_index:I next_symbol_seq:I"),
    34: (
        "security_status",
        f"{_TIMED_HEAD} status:1s halt_condition:1s reserved:I price1:i price2:i ssr_exchange:1s "
        "ssr_volume:I ssr_time:I ssr_state:1s market_state:1s session_state:1s",
    ),
    35: ("refresh_header", "current:H total:H | last_seq:I last_symbol_seq:I"),
    100: ("add_order", f"{_HEAD} {_ORDER} side:1s firm:5s reserved:B"),
    101: ("modify_order", f"{_HEAD} {_ORDER} lost_position:B side:1s reserved:B"),
    102: ("delete_order", f"{_HEAD} order_id:Q reserved:B"),
    103: (
        "order_execution",
        f"{_HEAD} order_id:Q trade_id:I price:i volume:I printable:B reserved:B {_CONDITIONS}",
    ),
    104: (
        "replace_order",
        f"{_HEAD} order_id:Q new_order_id:Q price:i volume:I side:1s reserved:B",
    ),
    105: (
        "imbalance",
        f"{_TIMED_HEAD} reference_price:i paired:I total_imbalance:I market_imbalance:I "
        "auction_time:H auction_type:1s side:1s book_clearing_price:i auction_clearing_price:i "
        "ssr_filing_price:i indicative_price:i upper_collar:i lower_collar:i auction_status:B "
        "freeze:B extensions:B | unpaired:I unpaired_side:1s reserved:1s",
    ),
    106: ("add_order_refresh", f"{_TIMED_HEAD} {_ORDER} side:1s firm:5s reserved:B"),
    110: ("non_displayed_trade", f"{_HEAD} trade_id:I price:i volume:I printable:B {_CONDITIONS}"),
    111: ("cross_trade", f"{_HEAD} cross_id:I price:i volume:I cross_type:1s"),
    112: ("trade_cancel", f"{_HEAD} trade_id:I"),
    113: ("cross_correction", f"{_HEAD} cross_id:I volume:I"),
    114: ("retail_price_improvement", f"{_HEAD} rpi:1s"),
    140: ("quote", f"{_HEAD} ask:i ask_volume:I bid:i bid_volume:I condition:1s rpi:1s"),
    223: ("stock_summary", f"{_TIME} symbol_index:I high:i low:i open:i close:i volume:I"),
}


class Layout(NamedTuple):
    name: str
    fields: tuple[str, ...]
    texts: tuple[str, ...]
    prices: tuple[str, ...]
    packing: struct.Struct


def _layout(name: str, description: str) -> Layout:
    formats = dict(field.split(":") for field in description.split())
    return Layout(
        name,
        tuple(formats),
        tuple(field for field in formats if formats[field].endswith("s")),
        tuple(field for field in formats if formats[field] == "i"),
        struct.Struct("<" + "".join(formats.values())),
    )


# By type: the whole layout, and the shortest that is allowed.
LAYOUTS = {
    kind: (_layout(name, text.replace("|", "")), _layout(name, text.partition("|")[0]))
    for kind, (name, text) in _TABLE.items()
}
UNKNOWN = _layout("unknown", "")
