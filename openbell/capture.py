"""UDP datagrams out of a pcap or pcapng file, in any packing, or out of several."""

import heapq
import struct
from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from ipaddress import ip_address
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from openbell.unpacking import (
    PCAP_BYTE_ORDERS,
    PCAPNG_SECTION,
    CutShortError,
    Delivered,
    UnpackError,
    gather,
    is_capture,
)

LARGEST_RECORD = 1 << 24
NANOSECOND_PCAP = (b"\x4d\x3c\xb2\xa1", b"\xa1\xb2\x3c\x4d")
TIME_RESOLUTION = 9  # an option of a pcapng interface
ETHERNET = 1
# Bytes before the IP header: BSD loopback, Ethernet, raw IP, and Linux's "any" device.
LINK_HEADERS = {0: 4, 108: 4, ETHERNET: 14, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}
VLAN_TAGS = (b"\x81\x00", b"\x88\xa8")
UDP = 17

Frame = tuple[int, int, bytes]  # when it was captured, its link type, and its bytes
PathName = str | PathLike[str]


class FeedError(ValueError):
    """The bytes are not what the feed or a capture of it holds, or a request was refused."""


class Datagram(NamedTuple):
    frame: int  # counted from 1, as Wireshark does
    host: str  # the destination
    port: int
    payload: bytes


def read_capture(path: PathName | Iterable[PathName]) -> Iterator[Datagram]:
    """Other traffic is passed over. Damage raises FeedError after all that came before it.

    Several files, or those of a folder or a zip archive, are merged by their frames' times.
    """
    paths = [Path(path)] if isinstance(path, str | PathLike) else list(map(Path, path))
    for each in paths:
        if each.name != "-" and not set(str(each)) & set("*?"):
            each.stat()  # A missing file is an OSError.
    try:
        with gather(paths) as files:
            captures = [file for file in files if file.named or _is_capture(file)] or files
            timed = (
                _of_file(file, named=file.path not in paths[:1] or len(files) > 1)
                for file in captures
            )
            yield from map(itemgetter(1), heapq.merge(*timed, key=itemgetter(0)))
    except UnpackError as error:
        raise FeedError(error.cause if [error.path] == paths else str(error)) from None


def datagrams(file: BufferedIOBase) -> Iterator[tuple[int, Datagram]]:
    """Those of one open capture, each with the time of its frame."""
    number = 0
    try:
        for number, (time_ns, link, frame) in enumerate(_frames(file), 1):
            if datagram := _datagram(number, link, frame):
                yield time_ns, datagram
    except (EOFError, CutShortError):
        raise FeedError(f"the capture is cut short after frame {number}") from None
    except (struct.error, IndexError, UnpackError):
        raise FeedError(f"the capture is damaged near frame {number + 1}") from None


def _is_capture(file: Delivered) -> bool:
    with file.open() as data:
        return is_capture(data.peek(4))


def _of_file(file: Delivered, named: bool) -> Iterator[tuple[int, Datagram]]:
    try:
        with file.open() as data:
            yield from datagrams(data)
    except FeedError as error:
        raise FeedError(f"{file.path.name}: {error}") if named else error from None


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
        return _pcap_frames(file, PCAP_BYTE_ORDERS[magic], 1 if magic in NANOSECOND_PCAP else 1000)
    raise FeedError("this is neither a pcap nor a pcapng file" if magic else "the file is empty")


def _pcap_frames(file: BufferedIOBase, order: str, unit_ns: int) -> Iterator[Frame]:
    link = struct.unpack(order + "16xI", _read(file, 20))[0] & 0xFFFF
    while header := _read(file, 16, or_nothing=True):
        seconds, part, size = struct.unpack(order + "III4x", header)
        yield seconds * 10**9 + part * unit_ns, link, _read(file, size)


def _pcapng_frames(file: BufferedIOBase) -> Iterator[Frame]:
    kind, order = PCAPNG_SECTION, "<"
    links: list[tuple[int, int]] = []  # each interface's link type, and its ticks in a second
    time_ns = 0
    while kind:
        start = _read(file, 8)  # The length, and the first word of the body.
        if kind == PCAPNG_SECTION:
            order, links = "<" if start[4:] == b"\x4d\x3c\x2b\x1a" else ">", []
        body = (start[4:] + _read(file, struct.unpack(order + "I", start[:4])[0] - 12))[:-4]
        match struct.unpack(order + "I", kind)[0]:
            case 1:  # an interface
                links.append((struct.unpack_from(order + "H", body)[0], _ticks(body[8:], order)))
            case 3:  # a simple packet
                yield time_ns, links[0][0], body[4:]
            case 6:  # an enhanced packet
                interface, high, low, size = struct.unpack_from(order + "4I", body)
                link, ticks = links[interface]
                time_ns = (high << 32 | low) * 10**9 // ticks
                yield time_ns, link, body[20 : 20 + size]
        kind = _read(file, 4, or_nothing=True)


def _ticks(options: bytes, order: str) -> int:
    at = 0
    while at + 4 < len(options):
        code, size = struct.unpack_from(order + "HH", options, at)
        if code == TIME_RESOLUTION:
            return int((2 if options[at + 4] & 128 else 10) ** (options[at + 4] & 127))
        at += 4 + (size + 3) // 4 * 4
    return 10**6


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
