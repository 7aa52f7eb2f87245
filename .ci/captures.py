"""Hold the feed's codecs to packets captured from NYSE. Usage: captures.py SHARED_FOLDER

The client must read each capture to the values in the JSON file beside it and write the same
bytes back. The server's way of packing must make the same bytes from those values.
"""

import json
import sys
from pathlib import Path

from openbell.client.feed import Packet, read_capture
from openbell.model import feed
from openbell.model.durations import SECOND

# The client's names for the JSON files' fields, where they differ.
NAMES = {
    "sec": "seconds", "ns": "nanoseconds", "sym": "symbol_index", "symseq": "symbol_seq",
    "order": "order_id", "new_order": "new_order_id", "trade": "trade_id", "cross": "cross_id",
    "cond1": "condition1", "cond2": "condition2", "cond3": "condition3", "cond4": "condition4",
    "halt": "halt_condition", "time": "ssr_time", "id": "partition", "exchange": "listing_market",
    "ref_price": "reference_price", "cont_clearing": "book_clearing_price", "lot": "lot_size",
    "auction_clearing": "auction_clearing_price", "ssr_filing": "ssr_filing_price",
    "indicative": "indicative_price", "last_symseq": "last_symbol_seq", "scale": "price_scale",
    "sec_type": "security_type", "prev_close": "previous_close", "prev_volume": "previous_volume",
    "resolution": "price_resolution", "round_lot": "round_lots_only", "unit": "unit_of_trade",
}  # fmt: skip


def expected_fields(values: dict) -> dict:
    names = NAMES | ({"symseq": "reserved"} if values["type"] == 2 else {})
    return {
        names.get(name, name): value.rstrip("\0") if isinstance(value, str) else value
        for name, value in values.items()
        if name not in ("size", "type")
    }


def server_bytes(values: dict) -> bytes:
    """The server gives no value for a reserved number."""
    arguments = [
        value.encode() if isinstance(value, str) else value
        for name, value in expected_fields(values).items()
        if not (name.startswith("reserved") and value == 0)
    ]
    return feed.LAYOUTS[values["type"]].pack(*arguments)


def faults(capture: Path) -> list[str]:
    found = []
    beside = json.loads(capture.with_suffix(".json").read_text())
    for datagram, values in zip(read_capture(capture), beside, strict=True):
        packet, header = Packet.decode(datagram.payload), values["header"]
        time_ns = header["send_sec"] * SECOND + header["send_ns"]
        remade = [server_bytes(message) for message in values["messages"]]
        comparisons = {
            "destination": (f"{datagram.host}:{datagram.port}", values["dst"]),
            "payload": (datagram.payload.hex(), values["udp_payload_hex"]),
            "header": (
                (packet.flag, packet.seq, packet.time_ns),
                (header["flag"], header["seq"], time_ns),
            ),
            "messages": (
                [(message.type, message.fields) for message in packet.messages],
                [(message["type"], expected_fields(message)) for message in values["messages"]],
            ),
            "client's bytes": (packet.encode(), datagram.payload),
            "server's bytes": (
                feed.packet(header["flag"], header["seq"], time_ns, remade),
                datagram.payload,
            ),
        }
        found += [f"{what}: {a!r}, not {b!r}" for what, (a, b) in comparisons.items() if a != b]
    return found


def main() -> int:
    captures = sorted(Path(sys.argv[1], "data", "xdp-captures").glob("*/*.pcap"))
    problems = [f"{path.name}: {fault}" for path in captures for fault in faults(path)]
    print(*problems, f"{len(captures)} captures, {len(problems)} faults", sep="\n")
    return 1 if problems or not captures else 0


if __name__ == "__main__":
    sys.exit(main())
