"""FIX messages, and their way to and from bytes by simplefix."""

import re
from collections.abc import Iterable, Iterator, Mapping

import simplefix
from simplefix.errors import ParsingError

from openbell.client._errors import Disconnected

# Pairs, where a tag must repeat. A value of None leaves the tag out.
Fields = Mapping[int, object] | Iterable[tuple[int, object]]

LARGEST_BODY = 16 << 20
SECRET_TAGS = frozenset({554, 925})
HEADER_TAGS = frozenset({
    34, 43, 49, 50, 52, 56, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 212, 213,
    347, 369, 370, 627, 628, 629, 630,
})  # fmt: skip
_START = re.compile(rb"8=FIX[^\x01]{1,8}\x019=(\d{1,9})\x01")
_LONGEST_START = 26
_TRAILER = len(b"10=000\x01")


class Message(Mapping[int, str]):
    """A message, read by tag: `message[11]`. Where a tag repeats, that is its first value."""

    __slots__ = ("_first", "outgoing", "pairs")

    def __init__(self, pairs: Iterable[tuple[int, str]], outgoing: bool = False) -> None:
        self.pairs = tuple(pairs)
        self.outgoing = outgoing
        self._first: dict[int, str] = {}
        for tag, value in self.pairs:
            self._first.setdefault(tag, value)

    @property
    def type(self) -> str:
        return self[35]

    def all(self, tag: int) -> list[str]:
        """Every value of a tag that repeats in a group."""
        return [value for each, value in self.pairs if each == tag]

    def __getitem__(self, tag: int) -> str:
        return self._first[tag]

    def __iter__(self) -> Iterator[int]:
        return iter(self._first)

    def __len__(self) -> int:
        return len(self._first)

    def __str__(self) -> str:
        """`8=FIX.4.2|9=…|`, with passwords masked."""
        return "".join(
            f"{tag}={'***' if tag in SECRET_TAGS else text}|" for tag, text in self.pairs
        )

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"


def as_pairs(fields: Fields) -> list[tuple[int, str]]:
    items = fields.items() if isinstance(fields, Mapping) else fields
    return [(int(tag), _text(value)) for tag, value in items if value is not None]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def encode(version: str, msg_type: str, pairs: Iterable[tuple[int, str]]) -> bytes:
    message = simplefix.FixMessage()
    message.append_pair(8, version)
    message.append_pair(35, msg_type)
    for tag, value in sorted(pairs, key=lambda pair: pair[0] not in HEADER_TAGS):
        try:
            message.append_pair(tag, value.encode("latin-1"))
        except UnicodeEncodeError:
            raise ValueError(f"tag {tag} has a character that is not in Latin-1") from None
    return bytes(message.encode())


def decode(frame: bytes) -> Message:
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(frame)
    try:
        parsed = parser.get_message()
    except ParsingError:
        parsed = None
    pairs = parsed.pairs if parsed is not None else ()
    message = Message((int(tag), value.decode("latin-1")) for tag, value in pairs)
    if 35 not in message or not message.get(34, "").isdecimal():
        raise Disconnected(f"the venue sent a garbled message: {frame[:200]!r}")
    return message


class Framer:
    """Cuts a stream into messages. simplefix checks neither BodyLength nor CheckSum."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[bytes]:
        self._buffer += data
        while start := _START.match(self._buffer):
            length = int(start[1])
            end = start.end() + length + _TRAILER
            if length > LARGEST_BODY:
                raise Disconnected(f"the venue announced a message of {length} bytes")
            if end > len(self._buffer):
                return
            frame = bytes(self._buffer[:end])
            del self._buffer[:end]
            # A message that fails its CheckSum is dropped, and the gap brings it again.
            if frame[-_TRAILER:] == b"10=%03d\x01" % (sum(frame[:-_TRAILER]) % 256):
                yield frame
        if len(self._buffer) > _LONGEST_START:
            raise Disconnected(f"the peer does not speak FIX: {bytes(self._buffer[:40])!r}")
