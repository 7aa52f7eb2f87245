"""UDP datagrams out of a pcap or pcapng file, plain or gzipped."""

import gzip
import struct
import zlib
from collections.abc import Iterator
from io import BufferedIOBase
from ipaddress import ip_address
from os import PathLike
from typing import NamedTuple

from openbell.client.feed._messages import FeedError

LARGEST_RECORD = 1 << 24
PCAP_BYTE_ORDERS = {
    b"\xd4\xc3\xb2\xa1": "<",
    b"\x4d\x3c\xb2\xa1": "<",
    b"\xa1\xb2\xc3\xd4": ">",
    b"\xa1\xb2\x3c\x4d": ">",
}
PCAPNG_SECTION = b"\x0a\x0d\x0d\x0a"
ETHERNET = 1
# Bytes before the IP header: BSD loopback, Ethernet, raw IP, and Linux's "any" device.
LINK_HEADERS = {0: 4, 108: 4, ETHERNET: 14, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}
VLAN_TAGS = (b"\x81\x00", b"\x88\xa8")
UDP = 17

Frame = tuple[int, bytes]  # its link type, and its bytes


class Datagram(NamedTuple):
    frame: int  # counted from 1, as Wireshark does
    host: str  # the destination
    port: int
    payload: bytes


def read_capture(path: str | PathLike[str]) -> Iterator[Datagram]:
    """Other traffic is passed over. Damage raises FeedError after all that came before it."""
    with open(path, "rb") as raw:
        file: BufferedIOBase = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        number = 0
        try:
            for number, (link, frame) in enumerate(_frames(file), 1):
                if datagram := _datagram(number, link, frame):
                    yield datagram
        except EOFError:
            raise FeedError(f"the capture is cut short after frame {number}") from None
        except (struct.error, IndexError, zlib.error, gzip.BadGzipFile):
            raise FeedError(f"the capture is damaged near frame {number + 1}") from None


def _read(file: BufferedIOBase, size: int, or_nothing: bool = False) -> bytes:
    if not 0 <= size <= LARGEST_RECORD:
        raise IndexError(size)
    data = file.read(size)
    if len(data) < size and (data or not or_nothing):
        raise EOFError
    return data


def _frames(file: BufferedIOBase) -> Iterator[Frame]:
    magic = file.read(4)
    if magic == PCAPNG_SECTION:
        return _pcapng_frames(file)
    if magic in PCAP_BYTE_ORDERS:
        return _pcap_frames(file, PCAP_BYTE_ORDERS[magic])
    raise FeedError("this is neither a pcap nor a pcapng file" if magic else "the file is empty")


def _pcap_frames(file: BufferedIOBase, order: str) -> Iterator[Frame]:
    link = struct.unpack(order + "16xI", _read(file, 20))[0] & 0xFFFF
    while header := _read(file, 16, or_nothing=True):
        yield link, _read(file, struct.unpack(order + "8xI4x", header)[0])


def _pcapng_frames(file: BufferedIOBase) -> Iterator[Frame]:
    kind, order = PCAPNG_SECTION, "<"
    links: list[int] = []
    while kind:
        start = _read(file, 8)  # The length, and the first word of the body.
        if kind == PCAPNG_SECTION:
            order, links = "<" if start[4:] == b"\x4d\x3c\x2b\x1a" else ">", []
        body = (start[4:] + _read(file, struct.unpack(order + "I", start[:4])[0] - 12))[:-4]
        match struct.unpack(order + "I", kind)[0]:
            case 1:  # an interface
                links.append(struct.unpack_from(order + "H", body)[0])
            case 3:  # a simple packet
                yield links[0], body[4:]
            case 6:  # an enhanced packet
                interface, size = struct.unpack_from(order + "I8xI", body)
                yield links[interface], body[20 : 20 + size]
        kind = _read(file, 4, or_nothing=True)


def _datagram(number: int, link: int, frame: bytes) -> Datagram | None:
    if link not in LINK_HEADERS:
        raise FeedError(
            f"frame {number} has link type {link}, which is not Ethernet, IP or Linux's"
        )
    start = LINK_HEADERS[link]
    if link == ETHERNET:
        while frame[start - 2 : start] in VLAN_TAGS:
            start += 4
        if frame[start - 2 : start] not in (b"\x08\x00", b"\x86\xdd"):
            return None
    ip = frame[start:]
    if len(ip) >= 20 and ip[0] >> 4 == 4 and ip[9] == UDP:
        if int.from_bytes(ip[6:8]) & 0x3FFF:
            return None  # A fragment, and feed packets are too small to be split.
        host, udp = ip[16:20], ip[(ip[0] & 15) * 4 :]
    elif len(ip) >= 40 and ip[0] >> 4 == 6 and ip[6] == UDP:
        host, udp = ip[24:40], ip[40:]
    else:
        return None
    size = int.from_bytes(udp[4:6])
    if len(udp) < max(size, 8):
        raise FeedError(f"frame {number} was not captured whole: raise the snapshot length")
    return Datagram(number, str(ip_address(host)), int.from_bytes(udp[2:4]), udp[8:size])
