"""Tells from a connection's first bytes what it speaks, so that a refusal can name the cause."""

import re
from typing import Final

from openbell.model import feed

FIRST_BYTES: Final = 64  # enough to tell

FIX: Final = "FIX, which belongs on fix.port"
HTTP: Final = "HTTP, which belongs on control.port"
FEED_REQUESTS: Final = "the feed's request protocol, which belongs on feed.requests_port"

_METHODS: Final = b"GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE"
_SIGNATURES: Final = [
    (re.compile(rb"8=FIX"), FIX),
    (re.compile(b"(?:" + _METHODS + b") "), HTTP),
    (re.compile(rb"PRI \* HTTP/2"), "HTTP/2, which no port of the venue takes"),
    (
        re.compile(rb"\x16\x03[\x00-\x04]..\x01|[\x80-\xff].\x01\x03[\x00-\x03]", re.DOTALL),
        "TLS, which no port of the venue takes: turn it off, or end it at a proxy",
    ),
    (re.compile(rb"SSH-\d"), "SSH"),
    (
        re.compile(rb"PROXY (?:TCP|UNKNOWN)|\r\n\r\n\x00\r\nQUIT\n"),
        "a load balancer's PROXY protocol, which no port of the venue takes",
    ),
    # A Login: type 0x0201, 76 bytes.
    (re.compile(rb"\x01\x02\x4c\x00"), "NYSE's binary gateway protocol, which is not offered"),
    (re.compile(rb"\x00[\x2f\x31\x34]L"), "SoupBinTCP, as for OUCH or ITCH, which is not offered"),
    (re.compile(rb"\s*<[?A-Za-z]"), "XML, such as FIXML, which is not offered"),
    (re.compile(rb'\s*[{\[]\s*["{]'), "JSON, which only the control API takes, over HTTP"),
]


def spoken(first: bytes) -> str:
    """Words to follow "the client speaks", or nothing if the bytes are of no known protocol."""
    for signature, name in _SIGNATURES:
        if signature.match(first):
            return name
    return FEED_REQUESTS if _is_feed_packet(first) else ""


def misdirected(first: bytes, expected: str) -> str:
    """The cause, if these bytes are of a known protocol that is not the port's own."""
    name = spoken(first)
    return f"the client speaks {name}" if name and name != expected else ""


def _is_feed_packet(first: bytes) -> bool:
    """A packet's size and count, and its first message's size, agree."""
    header = feed.PACKET_HEADER_SIZE
    if len(first) < header + 4:
        return False
    size = int.from_bytes(first[:2], "little")
    inner = int.from_bytes(first[header : header + 2], "little")
    return first[3] > 0 and 4 <= inner <= size - header and size <= feed.MAX_PACKET
