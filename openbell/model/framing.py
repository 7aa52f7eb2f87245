"""FIX framing: from a byte stream to whole messages and their fields, and back again.

Text is Latin-1, which maps each byte to one character, so lengths and checksums carry over.
native/codec.c does the same faster for well-formed messages, and leaves all others to this code.
simplefix does not serve here: it checks neither BodyLength nor CheckSum, is quadratic on a full
buffer, and is too slow for the order path. The tests use it as an independent codec.
"""

import re
from typing import Final
from zlib import adler32

from openbell.model.compiling import i64

try:
    from openbell.model import _codec

    _native = True
except ImportError:
    _native = False

NATIVE: Final = _native
_cut: Final = _codec.cut if NATIVE else None
_frame: Final = _codec.frame if NATIVE else None
SOH: Final = "\x01"
TRAILER_BYTES: Final = 7  # 10=nnn and its separator

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[!-~]{0,8}\x019=([0-9]{1,20})\x01")
_HEAD_SO_FAR: Final = re.compile(rb"8=FIX[!-~]{0,8}(\x01(9(=[0-9]{0,20})?)?)?")
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_TAG: Final = re.compile(r"0|-?[1-9][0-9]{0,8}")

# Each data field may hold any byte, and is measured by the length field that comes before it.
LENGTH_OF: Final = {
    89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 353: 352, 355: 354, 357: 356,
    359: 358, 361: 360, 363: 362, 365: 364, 446: 445, 619: 618, 622: 621,
}  # fmt: skip
# Looking a tag up is several times as fast as checking and converting its digits.
_COMMON_TAGS: Final = {str(tag): tag for tag in range(1, 1000) if tag not in LENGTH_OF}


def checksum(data: bytes) -> int:
    # Adler-32 adds the bytes in C, and is exact while their sum stays below its modulus, 65521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return adler32(data, 0) & 0xFF
    return sum(data) & 0xFF


def frame(version: str, body: str) -> bytes:
    """A whole message, from its fields between BodyLength and CheckSum."""
    raw = b"" if _frame is None else _frame(version, body)
    if raw:
        return raw
    data = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return data + _TRAILERS[checksum(data)]


def frame_numbered(version: str, msg_type: str, seq: int, header: str, body: str) -> bytes:
    """As `frame`, from the pieces. `header` starts with the separator after MsgSeqNum."""
    raw = b"" if _frame is None else _frame(version, "35=", msg_type, "\x0134=", seq, header, body)
    return raw or frame(version, f"35={msg_type}\x0134={seq}{header}{body}")


class Garbled(Exception):
    """Bytes that are no message have been skipped. `data` has them if they looked like one."""

    def __init__(self, reason: str, data: bytes = b"") -> None:
        super().__init__(reason)
        self.data = data


class Oversized(Exception):
    """The stream announces a message over the limit, and cannot be followed any further."""

    def __init__(self, length: int, limit: int) -> None:
        super().__init__(f"BodyLength {length} is over the limit of {limit} bytes")
        self.length = length


class Framer:
    """Cuts a stream into messages whose BodyLength and CheckSum are right."""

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
        if _cut is not None:
            raw = _cut(buffer, at, self._most)
            if raw:
                self._at = at + len(raw)
                return raw
        head = _HEAD.match(buffer, at)
        if head is None:
            self._skip_junk()
            return b""
        length, start = int(head[1]), head.end()
        if length > self._most:
            raise Oversized(length, self._most)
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


def split_sent(data: bytes) -> list[tuple[int, bytes]]:
    """Each of the venue's own messages in `data`, after its MsgSeqNum, the fourth field."""
    framer = Framer(len(data))
    framer.feed(data)
    return [(int(raw.split(b"\x01", 4)[3][3:]), raw) for raw in iter(framer.take, b"")]


def whole_number(text: str) -> int:
    """The value of up to 18 plain digits, or else -1."""
    if not 0 < len(text) <= 18:
        return -1
    if not NATIVE:
        return int(text) if text.isascii() and text.isdigit() else -1
    number: i64 = 0  # Compiled, this loop beats the three calls above.
    for at in range(i64(len(text))):
        digit = i64(ord(text[at])) - ord("0")
        if not 0 <= digit <= 9:
            return -1
        number = number * 10 + digit
    return number


class Fields:
    """The tags and values of a whole message, in order, without its CheckSum."""

    def __init__(self, raw: bytes) -> None:
        self.tags: list[int] = []
        self.values: list[str] = []
        self.bad_tag = False  # a field without a tag number was left out
        self.bad_length = 0  # the tag of a length field that does not measure its data field
        parts = raw[: -TRAILER_BYTES - 1].decode("latin-1").split(SOH)
        for part in parts:
            name, equals, value = part.partition("=")
            tag = _COMMON_TAGS.get(name, 0)
            if not tag or not equals:
                self._read_rest(parts, len(self.tags))
                break
            self.tags.append(tag)
            self.values.append(value)

    def _read_rest(self, parts: list[str], at: int) -> None:
        """The slower way, which also reads rare tags, data fields and malformed fields."""
        earlier = dict(zip(self.tags, self.values, strict=True))
        while at < len(parts):
            name, equals, value = parts[at].partition("=")
            at += 1
            if not equals or not _TAG.fullmatch(name):
                self.bad_tag = True
                continue
            tag = int(name)
            if tag not in LENGTH_OF:
                earlier[tag] = value
            elif not self.bad_length:
                # The data may hold separators, so join parts until it has its stated length.
                wanted = whole_number(earlier.pop(LENGTH_OF[tag], ""))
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
