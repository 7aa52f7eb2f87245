"""Why a connection's first bytes are no whole FIX message. No cause quotes the client's bytes."""

import re
from typing import Final

from openbell.model import protocols

_VISIBLE_SEPARATOR: Final = re.compile(rb"8=FIXT?\.\d\.\d(\||\^A|\^|;|,| |\\x01|\\u0001|<SOH>)")
_BODY_LENGTH: Final = re.compile(rb"8=FIX[!-~]{0,8}\x019=([0-9]{1,20})\x01")


def why_garbled(first: bytes, fault: str) -> str:
    """`fault` is what the framer found."""
    if cause := protocols.misdirected(first, protocols.FIX):
        return cause
    if visible := _VISIBLE_SEPARATOR.match(first):
        return f"fields must be separated by the byte 0x01 (SOH), not by '{visible[1].decode()}'"
    if (start := first.find(b"8=FIX")) > 0:
        return f"garbled input: the message has {start} bytes before its 8=FIX"
    return f"garbled input: {fault}"


def why_incomplete(first: bytes, received: int) -> str:
    """For a connection that has sent `received` bytes, and no more are awaited."""
    if not received:
        return "the client sent nothing, as a feed reader would, which belongs on feed.port"
    head = _BODY_LENGTH.match(first)
    if head is None:
        return "the first message stops within its first two fields"
    return (
        f"BodyLength (9) is {int(head[1])}, but the {received - head.end()} bytes after it are"
        " not that many and a CheckSum (10) field"
    )
