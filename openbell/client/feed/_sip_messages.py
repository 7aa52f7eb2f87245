"""The consolidated feeds' blocks and messages, to and from bytes."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Self

from openbell.capture import FeedError
from openbell.client.feed._book import dollars
from openbell.model import sip
from openbell.model.durations import SECOND
from openbell.model.sip import SipLayout

SIDES = ("bid", "offer")
_FEEDS = {name: letter for letter, name in sip.CHANNELS.items()}


@dataclass(slots=True)
class SipMessage:
    """Fields read as attributes, and as sent. `appendages` may have a `bid` and an `offer`."""

    type: str  # the category and the type, such as QL
    fields: dict[str, Any]
    appendages: dict[str, dict[str, Any]] = field(default_factory=dict)
    tail: bytes = b""  # the body of an unknown type, or whatever a later version has added
    seq: int = field(default=0, compare=False)

    def __getattr__(self, name: str) -> Any:
        if name == "fields" or name not in self.fields:
            raise AttributeError(f"this message has no field {name!r}")
        return self.fields[name]

    @property
    def name(self) -> str:
        return self._layout.name

    @property
    def market(self) -> str:
        """The participant's MIC, or nothing for the processor."""
        return market_of(self.fields["participant"])

    @property
    def time_ns(self) -> int:
        """When it happened on its market."""
        return int(self.fields["seconds"] * SECOND + self.fields["nanoseconds"])

    @property
    def _layout(self) -> SipLayout:
        return sip.LAYOUTS.get(self.type, sip.UNKNOWN)

    def decimal(self, name: str) -> Decimal:
        """A price in dollars, or a volume in shares."""
        value, decimals = self.fields[name], self._layout.decimals.get(name, 0)
        if "volume" not in name:
            return dollars(value, decimals)
        return Decimal(value) / Decimal(10) ** decimals

    @classmethod
    def decode(cls, data: bytes) -> Self:
        kind = data[2:4].decode("latin-1")
        layout = sip.LAYOUTS.get(kind, sip.UNKNOWN)
        fields, end = _read(layout, data, sip.MESSAGE_START.size), layout.size
        appendages = {}
        for side, appendage in _appendages_of(fields).items():
            appendages[side] = _read(appendage, data, end)
            end += appendage.body.size
        return cls(kind, fields, appendages, data[end:])

    def encode(self) -> bytes:
        body = self.type.encode("latin-1") + _write(self._layout, self.fields)
        for side, appendage in _appendages_of(self.fields).items():
            body += _write(appendage, self.appendages[side])
        return sip.with_tail(bytes(2) + body, self.tail)


@dataclass(slots=True)
class Block:
    feed: str  # cqs or cts
    seq: int  # of the first message; with line integrity, of the last one sent
    time_ns: int  # when the processor sent it
    messages: list[SipMessage]
    retransmitted: bool = False

    @classmethod
    def decode(cls, data: bytes) -> Self:
        data = bytes(data)
        size = sip.block_size(data[:5])
        if not size:
            raise FeedError("this is not a block of CQS or CTS")
        if size != len(data):
            raise FeedError(f"a block of {len(data)} bytes says that it has {size}")
        header = sip.BLOCK_HEADER.unpack_from(data)
        feed, again, seq, count, seconds, nanoseconds, checksum = header[2:]
        if checksum != (sum(data) - data[18] - data[19]) & 0xFFFF:
            raise FeedError(f"block {seq} fails its checksum")
        messages, offset = [], sip.BLOCK_HEADER_SIZE
        for position in range(count):
            length = int.from_bytes(data[offset : offset + 2], "big")
            if length < sip.MESSAGE_HEADER_SIZE or offset + length > size:
                raise FeedError(f"block {seq} holds {position} of its {count} messages")
            message = SipMessage.decode(data[offset : offset + length])
            message.seq = seq + position
            messages.append(message)
            offset += length
        if offset + offset % 2 != size:
            raise FeedError(f"block {seq} has {size - offset} bytes after its last message")
        time_ns = seconds * SECOND + nanoseconds
        return cls(sip.CHANNELS[feed.decode()], seq, time_ns, messages, again == b"V")

    def encode(self) -> bytes:
        messages = [message.encode() for message in self.messages]
        return sip.block(_FEEDS[self.feed], self.seq, self.time_ns, messages, self.retransmitted)


def market_of(participant: str) -> str:
    return "" if participant == sip.PROCESSOR else sip.MARKETS.get(participant, participant)


def effects_of(fields: dict[str, Any]) -> dict[str, str]:
    """What a message does to each side of the NBBO."""
    return dict(zip(SIDES, sip.NBBO_INDICATORS.get(fields.get("nbbo", "A"), "=="), strict=True))


def _appendages_of(fields: dict[str, Any]) -> dict[str, SipLayout]:
    effects = effects_of(fields).items()
    return {side: sip.APPENDAGES[effect] for side, effect in effects if effect in sip.APPENDAGES}


def _read(layout: SipLayout, data: bytes, offset: int) -> dict[str, Any]:
    """Text loses its padding, but a code keeps its spaces, since each has a meaning."""
    if len(data) < (end := offset + layout.body.size):
        kind = data[2:4].decode("latin-1")
        raise FeedError(f"a message of type {kind!a} has {len(data)} bytes, and needs {end}")
    fields = dict(zip(layout.fields, layout.body.unpack_from(data, offset), strict=True))
    for name, width in layout.widths.items():
        text = fields[name].decode("latin-1")
        fields[name] = text if width == 1 or name.endswith("conditions") else text.rstrip(" ")
    return fields


def _write(layout: SipLayout, fields: dict[str, Any]) -> bytes:
    widths = layout.widths
    return layout.body.pack(
        *(
            fields[name].encode("latin-1").ljust(widths[name]) if name in widths else fields[name]
            for name in layout.fields
        )
    )
