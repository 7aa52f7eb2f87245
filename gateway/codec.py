"""FIX framing: a byte stream in, messages out, and back again.

Text is Latin-1, which maps each byte to one character, so lengths and checksums carry over.
"""

import re
from typing import Final
from zlib import adler32

try:
    from gateway._codec import cut, reread, tag_sequence
    from gateway._codec import frame as native_frame

    _native = True
except ImportError:
    _native = False

NATIVE: Final = _native
SOH: Final = "\x01"
TRAILER_BYTES: Final = 7  # 10=nnn and its separator

# Each data field may hold any byte, and is measured by the length field that comes before it.
LENGTH_OF: Final = {
    89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 353: 352, 355: 354, 357: 356,
    359: 358, 361: 360, 363: 362, 365: 364, 446: 445, 619: 618, 622: 621,
}  # fmt: skip

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[!-~]{0,8}\x019=([0-9]{1,20})\x01")
_HEAD_SO_FAR: Final = re.compile(rb"8=FIX[!-~]{0,8}(\x01(9(=[0-9]{0,20})?)?)?")
_TAG: Final = re.compile(r"0|-?[1-9][0-9]{0,8}")
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_PLAIN_TAGS: Final = {str(tag): tag for tag in range(1, 1000) if tag not in LENGTH_OF}
_MOST_PLAIN_TAGS: Final = 4096
_MOST_SHAPES: Final = 2048
_MOST_SHAPE_TAGS: Final = 100
_ORDER_TYPES: Final = ("D", "F", "G")
_SECRET_TAGS: Final = frozenset((91, 96, 554, 925))
_PASSWORDS: Final = re.compile(rb"(\x010*(?:554|925|91)=)[^\x01]*")
# Before FIX 4.3 a password travels in RawData. Pillar's three option letters are no secret.
_RAW_DATA: Final = re.compile(rb"(\x010*96=)(?![0-2][01][TNOCD]\x01)[^\x01]*")
_PRINTABLE: Final = re.compile(r"[^ -~]")


def checksum(data: bytes) -> int:
    # Adler-32 adds the bytes in C, and is exact while their sum stays below its modulus, 65521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return adler32(data, 0) & 0xFF
    return sum(data) & 0xFF


def frame(version: str, body: str, more: str = "", rest: str = "") -> bytes:
    """A whole message, from its fields between BodyLength and CheckSum, in up to three pieces."""
    if NATIVE:
        raw = native_frame(version, body, more, rest)
        if raw:
            return raw
    body = f"{body}{more}{rest}"
    data = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return data + _TRAILERS[checksum(data)]


def printable(text: str, most: int = 400) -> str:
    """Text that is safe in a field or a log line, whoever wrote it."""
    text = text[:most]
    return text if text.isascii() and text.isprintable() else _PRINTABLE.sub("?", text)


def masked(data: bytes) -> bytes:
    return _RAW_DATA.sub(rb"\1***", _PASSWORDS.sub(rb"\1***", data))


def whole_number(text: str) -> int:
    """The value of up to 18 plain digits, or else -1."""
    if not 0 < len(text) <= 18:
        return -1
    if not NATIVE:
        return int(text) if text.isascii() and text.isdigit() else -1
    number = 0  # Compiled, this loop beats the three calls above.
    for at in range(len(text)):
        digit = ord(text[at]) - 48
        if not 0 <= digit <= 9:
            return -1
        number = number * 10 + digit
    return number


class Garbled(Exception):
    """Bytes that are no message have been skipped. `data` has them if they looked like one."""

    def __init__(self, reason: str, data: bytes = b"") -> None:
        super().__init__(reason)
        self.data = data


class Oversized(Exception):
    """The stream announces a message over the limit, and cannot be followed any further."""


class Framer:
    """Cuts a stream into messages whose BodyLength and CheckSum are right."""

    __slots__ = ("_at", "_buffer", "_most")

    def __init__(self, most_body_bytes: int) -> None:
        self._most = most_body_bytes
        self._buffer = b""
        self._at = 0

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._at :] + data
        self._at = 0

    def waiting_bytes(self) -> int:
        return len(self._buffer) - self._at

    def take(self) -> bytes:
        """The next message, or nothing until more is fed. After Garbled, call it again."""
        buffer, at = self._buffer, self._at
        if at == len(buffer):
            return b""
        if NATIVE:
            raw = cut(buffer, at, self._most)
            if raw:
                self._at = at + len(raw)
                return raw
        head = _HEAD.match(buffer, at)
        if head is None:
            self._skip_junk()
            return b""
        length, start = int(head[1]), head.end()
        if length > self._most:
            raise Oversized(f"BodyLength {length} is over the limit of {self._most} bytes")
        end = start + length
        if end + TRAILER_BYTES > len(buffer):
            return b""
        raw = buffer[at : end + TRAILER_BYTES]
        if (
            raw.endswith(_TRAILERS[checksum(raw[:-TRAILER_BYTES])])
            and buffer[end - 1] == 1
            and buffer.startswith(b"35=", start)
        ):
            self._at = end + TRAILER_BYTES
            return raw
        self._skip_message(start, end)
        return b""

    def _skip_junk(self) -> None:
        buffer, at = self._buffer, self._at
        if _START.startswith(buffer[at : at + 6]) or _HEAD_SO_FAR.fullmatch(buffer, at):
            return
        resume = buffer.find(_START, at + 1)
        if resume < 0:  # keep what may be the first bytes of the next message
            resume = buffer.find(b"8", max(at + 1, len(buffer) - len(_START) + 1))
        self._at = resume if resume >= 0 else len(buffer)
        raise Garbled("a message must start with tags 8 and 9, as in 8=FIX.4.2|9=65|")

    def _skip_message(self, start: int, end: int) -> None:
        """Drop all up to the first CheckSum field at or after the announced end."""
        buffer, at = self._buffer, self._at
        horizon = end + self._most
        mark = buffer.find(b"\x0110=", end - 1, horizon)
        stop = buffer.find(b"\x01", mark + 1, horizon) + 1 if mark >= 0 else 0
        if not stop:
            if len(buffer) < horizon:
                return
            stop = horizon
        self._at = stop
        if mark != end - 1:
            reason = f"BodyLength {end - start} does not end where the CheckSum field starts"
        elif not buffer.startswith(b"35=", start):
            reason = "the third field must be MsgType (35)"
        else:
            reason = f"CheckSum should be {checksum(buffer[at:end]):03d}"
        raise Garbled(reason, buffer[at:stop])


class Shape:
    """A MsgType and a sequence of tags. What follows from these alone is worked out once."""

    __slots__ = ("fields", "is_kept", "is_public", "tags", "values")

    def __init__(self, tags: list[int], is_kept: bool) -> None:
        self.tags = tags
        self.is_kept = is_kept  # so later messages may share it
        self.is_public = _SECRET_TAGS.isdisjoint(tags)
        # The latest order of this shape. The next differs from it in only a few values.
        self.values: list[str] = []
        self.fields: dict[int, str] = {}


_SHAPES: Final[dict[tuple[str, tuple[int, ...]], Shape]] = {}
_ORDER_SHAPES: Final[dict[bytes, Shape]] = {}  # by `tag_sequence`


def _shape_of(msg_type: str, tags: list[int]) -> Shape:
    if len(tags) > _MOST_SHAPE_TAGS or len(msg_type) > 2:
        return Shape(tags, False)
    key = (msg_type, tuple(tags))
    shape = _SHAPES.get(key)
    if shape is None:
        if len(_SHAPES) >= _MOST_SHAPES:
            _SHAPES.clear()
            _ORDER_SHAPES.clear()
        shape = _SHAPES[key] = Shape(tags, True)
    return shape


class Message:
    """The fields of a framed message but its CheckSum. `fields` has each tag's last value.

    Messages share these lists and dicts: read them, and never change them.
    """

    __slots__ = ("bad_length", "bad_tag", "fields", "raw", "seq", "shape", "tags", "type", "values")

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self.bad_tag = False  # a field without a tag number was left out
        self.bad_length = 0  # a length field that does not measure its data field
        sequence = tag_sequence(raw) if NATIVE else b""
        shape = _ORDER_SHAPES.get(sequence)
        if shape is None:
            self._read(sequence)
        else:
            self.shape = shape
            self.tags = shape.tags
            self.values = shape.values = shape.values.copy()
            self.fields = shape.fields = shape.fields.copy()
            reread(raw, shape.tags, shape.values, shape.fields)
        self.type: str = self.values[2]
        self.seq: int = whole_number(self.fields.get(34, ""))

    def _read(self, sequence: bytes) -> None:
        tags: list[int] = []
        values: list[str] = []
        self.tags, self.values = tags, values
        is_plain = True
        parts = self.raw[: -TRAILER_BYTES - 1].decode("latin-1").split(SOH)
        for part in parts:
            name, equals, value = part.partition("=")
            tag = _PLAIN_TAGS.get(name, 0)
            if not tag or not equals:
                self._read_with_care(parts, len(tags))
                is_plain = False
                break
            tags.append(tag)
            values.append(value)
        self.fields = dict(zip(tags, values, strict=False))
        self.shape = shape = _shape_of(values[2], tags)
        is_order = is_plain and values[2] in _ORDER_TYPES and len(self.fields) == len(tags)
        if sequence and is_order and shape.is_kept and shape.is_public:
            shape.values, shape.fields = values, self.fields
            _ORDER_SHAPES[sequence] = shape

    def is_public(self) -> bool:
        """Whether it is sure to hold no password."""
        return self.shape.is_public and not self.bad_tag and not self.bad_length

    def _read_with_care(self, parts: list[str], at: int) -> None:
        lengths = dict(zip(self.tags, self.values, strict=True))
        while at < len(parts):
            name, equals, value = parts[at].partition("=")
            at += 1
            if not equals or not _TAG.fullmatch(name):
                self.bad_tag = True
                continue
            tag = int(name)
            if tag not in LENGTH_OF:
                if tag > 0 and len(_PLAIN_TAGS) < _MOST_PLAIN_TAGS:
                    _PLAIN_TAGS[name] = tag
                lengths[tag] = value
            elif self.bad_length == 0:
                wanted = whole_number(lengths.pop(LENGTH_OF[tag], ""))
                size, stop = len(value), at
                while size < wanted and stop < len(parts):
                    size += 1 + len(parts[stop])
                    stop += 1
                if size == wanted:
                    value, at = SOH.join([value, *parts[at:stop]]), stop
                else:
                    self.bad_length = LENGTH_OF[tag]
            self.tags.append(tag)
            self.values.append(value)

    def drop(self, unwanted: frozenset[int]) -> None:
        if not unwanted.isdisjoint(self.fields):
            kept = [at for at, tag in enumerate(self.tags) if tag not in unwanted]
            self.tags = [self.tags[at] for at in kept]
            self.values = [self.values[at] for at in kept]
            self.fields = dict(zip(self.tags, self.values, strict=True))
            self.shape = _shape_of(self.type, self.tags)


def split_sent(data: bytes) -> list[tuple[int, bytes]]:
    """Each of the venue's own messages in `data`, after its number. Tag 34 is their fourth."""
    messages = []
    at = 0
    while at < len(data):
        length_at = data.index(b"\x01", at) + 3
        start = data.index(b"\x01", length_at) + 1
        end = start + int(data[length_at : start - 1]) + TRAILER_BYTES
        seq_at = data.index(b"\x01", start) + 4
        messages.append((int(data[seq_at : data.index(b"\x01", seq_at)]), data[at:end]))
        at = end
    return messages
