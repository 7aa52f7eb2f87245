"""Packets and messages, to and from bytes."""

import struct
from dataclasses import dataclass, field
from typing import Any, Self

from openbell.client.feed._layouts import LAYOUTS, UNKNOWN, Layout

SECOND = 1_000_000_000
HEADER = struct.Struct("<HBBIII")
MESSAGE_HEADER = struct.Struct("<HH")

# Delivery flags.
HEARTBEAT = 1
ORIGINAL = 11
SEQUENCE_RESET = 12
SEQUENCED = (10, ORIGINAL, SEQUENCE_RESET, 13, 15)  # failover, live and retransmitted
REFRESH = (17, 18, 19, 20)
REFRESH_END = 20


class FeedError(ValueError):
    """The bytes are not what the feed or a capture of it holds, or a request was refused."""


@dataclass(slots=True)
class Message:
    """Fields read as attributes. Prices are as sent: whole numbers at the symbol's scale."""

    type: int
    fields: dict[str, Any]
    tail: bytes = b""  # whatever a later version has added
    seq: int = field(default=0, compare=False)  # on its channel

    def __getattr__(self, name: str) -> Any:
        if name == "fields" or name not in self.fields:
            raise AttributeError(f"this message has no field {name!r}")
        return self.fields[name]

    @property
    def name(self) -> str:
        return LAYOUTS.get(self.type, (UNKNOWN,))[0].name

    @property
    def _layout(self) -> Layout:
        whole, shortest = LAYOUTS.get(self.type, (UNKNOWN, UNKNOWN))
        return whole if len(self.fields) > len(shortest.fields) else shortest

    @classmethod
    def decode(cls, data: bytes) -> Self:
        kind, room = MESSAGE_HEADER.unpack_from(data)[1], len(data) - MESSAGE_HEADER.size
        whole, shortest = LAYOUTS.get(kind, (UNKNOWN, UNKNOWN))
        layout = whole if room >= whole.packing.size else shortest
        end = MESSAGE_HEADER.size + layout.packing.size
        if len(data) < end:
            raise FeedError(f"a message of type {kind} has {len(data)} bytes, and needs {end}")
        values = layout.packing.unpack_from(data, MESSAGE_HEADER.size)
        fields = dict(zip(layout.fields, values, strict=True))
        for name in layout.texts:
            fields[name] = fields[name].rstrip(b"\0").decode("latin-1")
        return cls(kind, fields, data[end:])

    def encode(self) -> bytes:
        layout = self._layout
        values = [
            self.fields[name].encode("latin-1") if name in layout.texts else self.fields[name]
            for name in layout.fields
        ]
        body = layout.packing.pack(*values) + self.tail
        return MESSAGE_HEADER.pack(MESSAGE_HEADER.size + len(body), self.type) + body


@dataclass(slots=True)
class Packet:
    flag: int
    seq: int  # of the first message; in a heartbeat, of the next to come
    time_ns: int
    messages: list[Message]

    @classmethod
    def decode(cls, data: bytes) -> Self:
        if len(data) < HEADER.size:
            raise FeedError(f"{len(data)} bytes are too few for a packet")
        size, flag, count, seq, seconds, nanoseconds = HEADER.unpack_from(data)
        if size != len(data):
            raise FeedError(f"a packet of {len(data)} bytes says that it has {size}")
        messages, offset = [], HEADER.size
        for position in range(count):
            length = int.from_bytes(data[offset : offset + 2], "little")
            if length < MESSAGE_HEADER.size or offset + length > size:
                raise FeedError(f"packet {seq} holds {position} of its {count} messages")
            message = Message.decode(data[offset : offset + length])
            message.seq = seq + position
            messages.append(message)
            offset += length
        if offset != size:
            raise FeedError(f"packet {seq} has {size - offset} bytes after its last message")
        return cls(flag, seq, seconds * SECOND + nanoseconds, messages)

    def encode(self) -> bytes:
        body = b"".join(message.encode() for message in self.messages)
        size, time = HEADER.size + len(body), divmod(self.time_ns, SECOND)
        return HEADER.pack(size, self.flag, len(self.messages), self.seq, *time) + body


def split_stream(buffer: bytearray) -> list[bytes]:
    """Take the whole packets off the front of what a TCP connection has delivered."""
    packets, start = [], 0
    while len(buffer) - start >= 4:
        size, flag = buffer[start] | buffer[start + 1] << 8, buffer[start + 2]
        if size < HEADER.size or flag > 21:
            raise FeedError("this is not a stream of feed packets")
        if start + size > len(buffer):
            break
        packets.append(bytes(buffer[start : start + size]))
        start += size
    del buffer[:start]
    return packets
