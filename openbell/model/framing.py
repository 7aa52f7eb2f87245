"""FIX framing: a byte stream in, whole messages out, and back again.

Text is Latin-1, which maps each byte to one character, so lengths and checksums carry over.
"""

import re
from typing import Final
from zlib import adler32

try:
    from openbell.model._codec import cut
    from openbell.model._codec import frame as native_frame

    _native = True
except ImportError:
    _native = False

NATIVE: Final = _native
SOH: Final = "\x01"
TRAILER_BYTES: Final = 7  # 10=nnn and its separator

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[!-~]{0,8}\x019=([0-9]{1,20})\x01")
_HEAD_SO_FAR: Final = re.compile(rb"8=FIX[!-~]{0,8}(\x01(9(=[0-9]{0,20})?)?)?")
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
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
