"""Print the feed's packets, live or from a capture."""

import json
import math
import os
import sys
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from openbell.cli.options import host_and_port
from openbell.client.feed import Block, FeedError, Message, Packet, SipMessage, read_capture
from openbell.client.feed._book import dollars
from openbell.client.feed._sockets import Receiver
from openbell.errors import UserError
from openbell.model.feed import MAPPING, REFRESH_END, REFRESH_FLAGS, feed_symbol
from openbell.model.sip import LAYOUTS, MARKETS, block_size, sip_symbol
from openbell.text import printable

DEFAULT_STREAM = "127.0.0.1:9879"
MOST_NAMED = 20
PATIENCE_S = 1.0  # for a live symbol's mapping
FLAGS = {
    1: "heartbeat",
    10: "failover",
    11: "original",
    12: "sequence reset",
    13: "retransmission",
    15: "retransmission",
    17: "refresh",
    18: "refresh start",
    19: "refresh",
    20: "refresh end",
    21: "unavailable",
}
# The values that an execution's or a trade's last four bytes have had since Integrated Feed 2.4.
CONDITIONS = (b"@CN", b" FO567", b" TUZ", b" IV")
UNSHOWN = ("seconds", "nanoseconds", "message_id", "transaction_id", "reserved")  # of CQS and CTS
OLDER_VERSION = (
    "the trades have no conditions, so this is an Integrated Feed older than 2.4: "
    "their last four bytes are shown as db_exec_id"
)

Mappings = dict[int, Message]  # by symbol index
Packets = Generator[tuple[str, Packet | Block], None, None]  # each with its source

app = typer.Typer(add_completion=False)


@app.callback()
def feed() -> None:
    """Look at the Integrated, BBO and summary feeds, and at CQS and CTS."""


@app.command()
def dump(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Captures, a folder of them, or - for a pipe. Else the live feed."),
    ] = None,
    stream: Annotated[
        str | None,
        typer.Option(
            "--feed",
            metavar="HOST:PORT",
            help=f"A TCP stream; else $OPENBELL_FEED, or {DEFAULT_STREAM}. "
            "With --udp, it only names the symbols.",
        ),
    ] = None,
    udp: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST:PORT", help="Listen here, or join this group. May be repeated."),
    ] = None,
    interface: Annotated[
        str, typer.Option(metavar="NAME|ADDRESS", help="The interface to join groups on.")
    ] = "127.0.0.1",
    symbol: Annotated[
        str | None, typer.Option(help="Only this symbol's messages, by name or by index.")
    ] = None,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many packets.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a packet.")] = False,
) -> None:
    """Print each packet and its messages. Prices are in dollars once the mapping has been seen."""
    if files and (stream or udp):
        raise UserError("give a file or a live feed (--feed, --udp), not both")
    mappings: Mappings = {}
    if files:
        packets = _recorded(files)
    else:
        if not udp:
            stream = stream or os.environ.get("OPENBELL_FEED") or DEFAULT_STREAM
        packets = _live(stream, udp or [], interface, mappings)
    if symbol is not None:
        packets = _checked(packets, symbol, mappings, live=not files)
    with suppress(KeyboardInterrupt):
        for packet in islice(_described(packets, symbol, mappings), count):
            print(json.dumps(packet) if as_json else _text(packet), flush=not files)


def _decode(data: bytes) -> Packet | Block:
    return Block.decode(data) if block_size(data[:5]) else Packet.decode(data)


def _recorded(files: list[Path]) -> Packets:
    found, file = False, ", ".join(map(str, files))
    try:
        for datagram in read_capture(files):
            try:
                packet = _decode(datagram.payload)
            except FeedError as error:
                print(f"frame {datagram.frame} is not a feed packet: {error}", file=sys.stderr)
            else:
                found = True
                yield f"{datagram.host}:{datagram.port}", packet
    except FeedError as error:
        raise UserError(f"{file}: {error}") from None
    if not found:
        raise UserError(f"{file}: there is no feed packet over UDP in it")


def _live(stream: str | None, udp: list[str], interface: str, mappings: Mappings) -> Packets:
    where = ", ".join(udp) or stream
    try:
        with closing(Receiver(map(host_and_port, udp), interface)) as receiver:
            if stream and udp:
                mappings.update(_mappings_at(stream))
            elif stream:
                receiver.connect("tcp", host_and_port(stream))
            print(f"reading {where}", file=sys.stderr, flush=True)
            heard = False
            while True:
                for source, data in receiver.read(1.0):
                    if source == "tcp" and not data:
                        if heard:
                            return
                        raise FeedError("it closed without a packet; is that the feed's port?")
                    heard = True
                    try:
                        yield source, _decode(data)
                    except FeedError as error:
                        print(f"not a feed packet: {error}", file=sys.stderr)
    except (OSError, FeedError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(f"cannot read the feed at {where}: {cause}") from None


def _mappings_at(stream: str) -> Mappings:
    """UDP names a symbol once a day, but a stream opens with a refresh that names them all."""
    mappings: Mappings = {}
    with closing(_live(stream, [], "", mappings)) as packets:
        for _, packet in packets:
            if isinstance(packet, Block):
                break
            mappings |= {m.symbol_index: m for m in packet.messages if m.type == MAPPING.type}
            if packet.flag not in REFRESH_FLAGS or packet.flag == REFRESH_END:
                break
    return mappings


def _checked(packets: Packets, only: str, mappings: Mappings, live: bool) -> Packets:
    """Says why a symbol's name picks nothing. Live, its mapping may yet come."""
    warn_at = monotonic() + PATIENCE_S if live else math.inf
    by_name = False  # A consolidated feed's messages carry their symbols.
    for each in packets:
        yield each
        by_name = by_name or isinstance(each[1], Block)
        if not by_name and monotonic() >= warn_at:
            warn_at = math.inf
            if why := _absence(only, mappings, "add --feed HOST:PORT, or give its index"):
                print(why, file=sys.stderr, flush=True)
    if not (live or by_name) and (why := _absence(only, mappings, "give its index")):
        raise UserError(why)


def _absence(only: str, mappings: Mappings, remedy: str) -> str:
    names = [mapping.symbol for mapping in mappings.values()]
    if only.isdecimal() or any(name in names for name in _spellings(only)):
        return ""
    if not names:
        return printable(f"no symbol mapping has come, so {only} cannot be told by name: {remedy}")
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return printable(f"no mapping names {only}: there are {', '.join(names[:MOST_NAMED])}{more}")


def _spellings(symbol: str) -> tuple[str, ...]:
    return tuple(
        spell(each) for each in (symbol, symbol.upper()) for spell in (str, feed_symbol, sip_symbol)
    )


def _is_of(message: dict[str, Any], only: str) -> bool:
    return message.get("symbol") in _spellings(only) or str(message.get("symbol_index")) == only


def _described(packets: Packets, only: str | None, mappings: Mappings) -> Iterator[dict[str, Any]]:
    warned = False
    for source, packet in packets:
        if isinstance(packet, Block):
            messages = [_describe_consolidated(message) for message in packet.messages]
            marks: dict[str, Any] = {"feed": packet.feed, "retransmitted": packet.retransmitted}
        else:
            messages = [_describe(message, mappings) for message in packet.messages]
            marks = {"flag": packet.flag}
        if not warned and any("db_exec_id" in each for each in messages):
            warned = True
            print(OLDER_VERSION, file=sys.stderr, flush=True)
        if only is not None:
            messages = [each for each in messages if _is_of(each, only)]
        if messages or only is None:
            head = {"time": _time(packet.time_ns), "source": source, **marks, "seq": packet.seq}
            yield head | {"messages": messages}


def _time(time_ns: int) -> str:
    seconds, nanoseconds = divmod(time_ns, 10**9)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09d}Z"


def _describe_consolidated(message: SipMessage) -> dict[str, Any]:
    described: dict[str, Any] = {"seq": message.seq, "type": message.type, "name": message.name}
    described |= {"time": _time(message.time_ns), "market": message.market}
    scaled = LAYOUTS[message.type].decimals if message.type in LAYOUTS else {}
    for name, value in message.fields.items():
        if name not in UNSHOWN:
            described[name] = str(message.decimal(name)) if name in scaled else value
    for side, best in message.appendages.items():
        described[f"best_{side}"] = str(dollars(best["price"], 6 if "condition" in best else 2))
        described[f"best_{side}_size"] = best["size"]
        described[f"best_{side}_market"] = MARKETS.get(best["participant"], best["participant"])
    return described | ({"extra_bytes": message.tail.hex()} if message.tail else {})


def _describe(message: Message, mappings: Mappings) -> dict[str, Any]:
    if message.type == MAPPING.type:
        mappings[message.symbol_index] = message
    described: dict[str, Any] = {"seq": message.seq, "type": message.type, "name": message.name}
    mapping = mappings.get(message.fields.get("symbol_index", -1))
    if mapping is not None:
        described["symbol"] = mapping.symbol
    for name, value in _fields(message).items():
        if mapping is not None and name in message._layout.prices:
            described[name] = str(dollars(value, min(mapping.price_scale, 18)))
        elif not name.startswith("reserved"):
            described[name] = value
    return described | ({"extra_bytes": message.tail.hex()} if message.tail else {})


def _fields(message: Message) -> dict[str, Any]:
    """An older trade has the same size, so only its values tell that it ends in a number."""
    if "condition1" not in message.fields:
        return message.fields
    end = message._layout.size
    last = message.encode()[end - len(CONDITIONS) : end]
    if all(byte in valid for byte, valid in zip(last, CONDITIONS, strict=True)):
        return message.fields
    kept = {name: v for name, v in message.fields.items() if not name.startswith("condition")}
    return kept | {"db_exec_id": int.from_bytes(last, "little")}


def _text(packet: dict[str, Any]) -> str:
    if "feed" in packet:
        flag = f"{packet['feed']} {'retransmission' if packet['retransmitted'] else 'original'}"
    else:
        flag = FLAGS.get(packet["flag"], f"flag {packet['flag']}")
    lines = [f"{packet['time']} {packet['source']} {flag} seq={packet['seq']}"]
    for message in packet["messages"]:
        seq, kind, name = (message.pop(key) for key in ("seq", "type", "name"))
        fields = " ".join(f"{key}={value}" for key, value in message.items() if str(value).strip())
        lines.append(printable(f"{seq:>8} {kind:>3} {name} {fields}"))
    return "\n".join(lines)
