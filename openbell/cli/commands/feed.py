"""Print the feed's packets, live or from a capture."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from openbell.cli.options import host_and_port, printable
from openbell.client.feed import FeedError, Message, Packet, read_capture
from openbell.client.feed.book import dollars
from openbell.client.feed.sockets import Receiver
from openbell.errors import UserError

DEFAULT_STREAM = "127.0.0.1:9879"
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

app = typer.Typer()


@app.callback()
def feed() -> None:
    """Look at the Integrated, BBO and summary feeds."""


@app.command()
def dump(
    file: Annotated[
        Path | None, typer.Argument(help="A pcap or pcapng file. Without one, the live feed.")
    ] = None,
    stream: Annotated[
        str | None,
        typer.Option(
            "--feed",
            metavar="HOST:PORT",
            help=f"A TCP stream; else $OPENBELL_FEED, or {DEFAULT_STREAM}.",
        ),
    ] = None,
    udp: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST:PORT", help="Listen here, or join this group. May be repeated."),
    ] = None,
    interface: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The interface to join groups on.")
    ] = "127.0.0.1",
    symbol: Annotated[str | None, typer.Option(help="Only this symbol's messages.")] = None,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many packets.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a packet.")] = False,
) -> None:
    """Print each packet and its messages. Prices are in dollars once the mapping has been seen."""
    if (file is not None) + (stream is not None) + bool(udp) > 1:
        raise UserError("give only one of a file, --feed and --udp")
    if file is not None:
        packets = _recorded(file)
    else:
        stream = stream or os.environ.get("OPENBELL_FEED") or DEFAULT_STREAM
        packets = _live(None if udp else stream, udp or [], interface)
    with suppress(KeyboardInterrupt):
        for packet in islice(_described(packets, symbol), count):
            print(json.dumps(packet) if as_json else _text(packet), flush=file is None)


def _recorded(file: Path) -> Iterator[tuple[str, Packet]]:
    found = False
    try:
        for datagram in read_capture(file):
            try:
                packet = Packet.decode(datagram.payload)
            except FeedError as error:
                print(f"frame {datagram.frame} is not a feed packet: {error}", file=sys.stderr)
            else:
                found = True
                yield f"{datagram.host}:{datagram.port}", packet
    except FeedError as error:
        raise UserError(f"{file}: {error}") from None
    if not found:
        raise UserError(f"{file}: there is no feed packet over UDP in it")


def _live(stream: str | None, udp: list[str], interface: str) -> Iterator[tuple[str, Packet]]:
    where = stream or ", ".join(udp)
    try:
        with closing(Receiver(map(host_and_port, udp), interface)) as receiver:
            if stream:
                receiver.connect("tcp", host_and_port(stream))
            print(f"reading {where}", file=sys.stderr, flush=True)
            while True:
                for source, data in receiver.read(1.0):
                    if source == "tcp" and not data:
                        return
                    try:
                        yield source, Packet.decode(data)
                    except FeedError as error:
                        print(f"not a feed packet: {error}", file=sys.stderr)
    except (OSError, FeedError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(f"cannot read the feed at {where}: {cause}") from None


def _described(packets: Iterator[tuple[str, Packet]], only: str | None) -> Iterator[dict[str, Any]]:
    mappings: dict[int, Message] = {}
    for source, packet in packets:
        messages = [_describe(message, mappings) for message in packet.messages]
        if only is not None:
            messages = [each for each in messages if each.get("symbol") in (only, only.upper())]
        if messages or only is None:
            seconds, nanoseconds = divmod(packet.time_ns, 10**9)
            time = f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09d}Z"
            head = {"time": time, "source": source, "flag": packet.flag, "seq": packet.seq}
            yield head | {"messages": messages}


def _describe(message: Message, mappings: dict[int, Message]) -> dict[str, Any]:
    if message.type == 3:
        mappings[message.symbol_index] = message
    described: dict[str, Any] = {"seq": message.seq, "type": message.type, "name": message.name}
    mapping = mappings.get(message.fields.get("symbol_index", -1))
    if mapping is not None:
        described["symbol"] = mapping.symbol
    for name, value in message.fields.items():
        if mapping is not None and name in message.layout.prices:
            described[name] = str(dollars(value, min(mapping.price_scale, 18)))
        elif not name.startswith("reserved"):
            described[name] = value
    return described | ({"extra_bytes": message.tail.hex()} if message.tail else {})


def _text(packet: dict[str, Any]) -> str:
    flag = FLAGS.get(packet["flag"], f"flag {packet['flag']}")
    lines = [f"{packet['time']} {packet['source']} {flag} seq={packet['seq']}"]
    for message in packet["messages"]:
        seq, kind, name = (message.pop(key) for key in ("seq", "type", "name"))
        fields = " ".join(f"{key}={value}" for key, value in message.items() if str(value).strip())
        lines.append(printable(f"{seq:>8} {kind:>3} {name} {fields}"))
    return "\n".join(lines)
