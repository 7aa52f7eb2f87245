"""Packets and messages, to and from bytes."""

from dataclasses import dataclass, field
from typing import Any, Self

from openbell.capture import FeedError as FeedError
from openbell.model import feed
from openbell.model.durations import SECOND
from openbell.model.feed import LAYOUTS, MESSAGE_HEADER, PACKET_HEADER
from openbell.model.layout import Layout
from openbell.model.sip import block_size

_UNKNOWN = Layout(MESSAGE_HEADER, 0, "unknown", "")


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
        return self._layout.name

    @property
    def _layout(self) -> Layout:
        whole = LAYOUTS.get(self.type, _UNKNOWN)
        return whole if len(self.fields) > len(whole.shortest.fields) else whole.shortest

    @classmethod
    def decode(cls, data: bytes) -> Self:
        _, kind = MESSAGE_HEADER.unpack_from(data)
        whole = LAYOUTS.get(kind, _UNKNOWN)
        layout = whole if len(data) >= whole.size else whole.shortest
        end = layout.size
        if len(data) < end:
            raise FeedError(f"a message of type {kind} has {len(data)} bytes, and needs {end}")
        values = layout.body.unpack_from(data, MESSAGE_HEADER.size)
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
        body = layout.body.pack(*values) + self.tail
        return MESSAGE_HEADER.pack(MESSAGE_HEADER.size + len(body), self.type) + body


@dataclass(slots=True)
class Packet:
    flag: int
    seq: int  # of the first message; in a heartbeat, of the next to come
    time_ns: int
    messages: list[Message]

    @classmethod
    def decode(cls, data: bytes) -> Self:
        if len(data) < PACKET_HEADER.size:
            raise FeedError(f"{len(data)} bytes are too few for a packet")
        size, flag, count, seq, seconds, nanoseconds = PACKET_HEADER.unpack_from(data)
        if size != len(data):
            raise FeedError(f"a packet of {len(data)} bytes says that it has {size}")
        messages, offset = [], PACKET_HEADER.size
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
        messages = [message.encode() for message in self.messages]
        return feed.packet(self.flag, self.seq, self.time_ns, messages)


def split_stream(buffer: bytearray) -> list[bytes]:
    """Take the whole packets, or blocks, off the front of what a TCP connection has delivered."""
    packets, start = [], 0
    while len(buffer) - start >= 5:
        size = block_size(bytes(buffer[start : start + 5]))
        if not size:
            size, flag = buffer[start] | buffer[start + 1] << 8, buffer[start + 2]
            if size < PACKET_HEADER.size or flag > feed.UNAVAILABLE:
                raise FeedError("this is not a stream of feed packets")
        if start + size > len(buffer):
            break
        packets.append(bytes(buffer[start : start + size]))
        start += size
    del buffer[:start]
    return packets
