"""The request server: retransmissions, refreshes and symbol mappings."""

import asyncio
import struct
from collections import Counter
from collections.abc import Callable
from typing import Final, NamedTuple

from marketdata.feed import wire
from marketdata.feed.book import Book
from marketdata.feed.publisher import Publisher
from marketdata.feed.refresh import retransmit
from marketdata.feed.sender import Sender
from marketdata.feed.settings import FeedSettings
from marketdata.feed.tcp import Connection

RETRANSMIT: Final = 10
HEARTBEAT_REPLY: Final = 12
MAPPING: Final = 13
REFRESH: Final = 15

ACCEPTED: Final = b"0"
BAD_SOURCE: Final = b"1"
RANGE_TOO_LONG: Final = b"3"
TOO_MANY_REQUESTS: Final = b"4"
TOO_MANY_REFRESHES: Final = b"5"
TOO_OLD: Final = b"6"
BAD_CHANNEL: Final = b"7"
BAD_PRODUCT: Final = b"8"
BAD_MESSAGE: Final = b"9"

MAX_RANGE: Final = 1000
MAX_SOURCES: Final = 10_000  # that are counted in one day
# For each source and day, by request type and whether it asks for all symbols.
DAILY_LIMITS: Final = {
    (RETRANSMIT, False): 10_000,
    (REFRESH, False): 5_000,
    (REFRESH, True): 500,
    (MAPPING, False): 5_000,
    (MAPPING, True): 500,
}


class Request(NamedTuple):
    kind: int = 0  # 0: not a request that this server knows
    source: bytes = b""
    product: int = 0
    channel: int = 0
    begin: int = 0
    end: int = 0
    symbol: int = 0  # its index; 0: all


def parse(message: bytes) -> Request:
    shape = int.from_bytes(message[2:4], "little"), len(message)
    if shape == (RETRANSMIT, wire.RETRANSMISSION_REQUEST.size):
        _, _, begin, end, source, product, channel = wire.RETRANSMISSION_REQUEST.unpack(message)
        return Request(RETRANSMIT, source, product, channel, begin, end)
    if shape == (REFRESH, wire.REFRESH_REQUEST.size):
        _, _, index, source, product, channel = wire.REFRESH_REQUEST.unpack(message)
        return Request(REFRESH, source, product, channel, symbol=index)
    if shape == (MAPPING, wire.MAPPING_REQUEST.size):
        _, _, index, source, product, channel, method = wire.MAPPING_REQUEST.unpack(message)
        return Request(0 if method else MAPPING, source, product, channel, symbol=index)
    return Request()


class RequestHandler:
    """Judges and serves the requests of all connections."""

    def __init__(
        self, publisher: Publisher, senders: list[Sender], source_ids: tuple[str, ...]
    ) -> None:
        self._publisher = publisher
        self._senders = {(o.channel.product, o.channel.number): o for o in senders}
        self._source_ids = {source.encode() for source in source_ids}
        self._used: dict[bytes, Counter[tuple[int, bool]]] = {}

    def new_day(self) -> None:
        self._used.clear()

    def serve(self, request: Request, now_ns: int) -> tuple[bytes, list[bytes]]:
        """The status, and the packets that have no UDP destination and so go to the requester."""
        status = self._check(request)
        if status == ACCEPTED:
            status = self._count(request)
        if status != ACCEPTED:
            return status, []
        sender = self._senders[request.product, request.channel]
        destinations = sender.refresh
        if request.kind == RETRANSMIT:
            destinations = sender.retransmission
            packets = retransmit(sender.channel, request.begin, request.end, now_ns)
        elif request.kind == REFRESH:
            packets = sender.refresher.refresh(self._book(request.symbol), now_ns)
        else:
            packets = sender.refresher.mappings(self._book(request.symbol), now_ns)
        for destination in destinations:
            destination.send(packets)
        return status, [] if destinations else packets

    def _book(self, index: int) -> Book | None:
        return list(self._publisher.books.values())[index - 1] if index else None

    def _check(self, request: Request) -> bytes:
        if not request.kind:
            return BAD_MESSAGE
        source = request.source.rstrip(b"\0")
        known = source in self._source_ids or not self._source_ids
        if not (known and source and source.isascii() and source.decode().isprintable()):
            return BAD_SOURCE
        if all(product != request.product for product, _ in self._senders):
            return BAD_PRODUCT
        sender = self._senders.get((request.product, request.channel))
        if sender is None:
            return BAD_CHANNEL
        if request.kind != RETRANSMIT:
            if sender.channel is self._publisher.summary and request.kind == REFRESH:
                return BAD_CHANNEL
            return ACCEPTED if request.symbol <= len(self._publisher.books) else BAD_MESSAGE
        if not 0 <= request.end - request.begin < MAX_RANGE:
            return RANGE_TOO_LONG
        return ACCEPTED if request.begin >= sender.channel.oldest_seq() else TOO_OLD

    def _count(self, request: Request) -> bytes:
        if request.source not in self._used and len(self._used) >= MAX_SOURCES:
            return BAD_SOURCE
        used = self._used.setdefault(request.source, Counter())
        key = request.kind, request.kind != RETRANSMIT and not request.symbol
        if used[key] >= DAILY_LIMITS[key]:
            return TOO_MANY_REFRESHES if request.kind == REFRESH else TOO_MANY_REQUESTS
        used[key] += 1
        return ACCEPTED


class Requester(Connection):
    """One client of the request server."""

    def __init__(
        self,
        peers: list[Connection],
        settings: FeedSettings,
        handler: RequestHandler,
        now_ns: Callable[[], int],
    ) -> None:
        super().__init__(peers, settings.max_backlog_bytes)
        self._settings = settings
        self._handler = handler
        self._now_ns = now_ns
        self._input = bytearray()
        self._seq = 1
        self._timer: asyncio.TimerHandle | None = None
        self._serving = False

    def greet(self) -> None:
        self._after(self._settings.request_heartbeat_s, self._send_heartbeat)

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._timer is not None:
            self._timer.cancel()

    def data_received(self, data: bytes) -> None:
        self._input += data
        if not self._serving:
            self._serve_next()

    def _serve_next(self) -> None:
        """One packet in each turn of the loop, so that a burst does not hold up trading."""
        transport = self._transport
        if transport is None or transport.is_closing():
            return
        size = int.from_bytes(self._input[:2], "little")
        if len(self._input) >= 2 and not wire.HEADER_SIZE <= size <= wire.MAX_PACKET:
            self._answer(0, Request())
            self.close()  # Nothing tells where the next packet starts.
        elif len(self._input) >= max(size, 2):
            packet = bytes(self._input[:size])
            del self._input[:size]
            self._read_packet(packet)
            if self._input and not self._serving and self.connected:
                self._serving = True
                transport.pause_reading()
            if self._serving:
                asyncio.get_running_loop().call_soon(self._serve_next)
        elif self._serving:
            self._serving = False
            transport.resume_reading()

    def _read_packet(self, packet: bytes) -> None:
        count, seq = struct.unpack_from("<BI", packet, 3)
        offset = wire.HEADER_SIZE
        for _ in range(count):
            size = int.from_bytes(packet[offset : offset + 2], "little")
            message = packet[offset : offset + size]
            if size < 4 or len(message) < size or not self.connected:
                self._answer(seq, Request())
                return
            if message[:4] == struct.pack("<HH", 14, HEARTBEAT_REPLY):
                self.greet()
            else:
                self._answer(seq, parse(message))
            offset += size
            seq = (seq + 1) & wire.MAX_U32

    def _answer(self, seq: int, request: Request) -> None:
        now_ns = self._now_ns()
        status, packets = self._handler.serve(request, now_ns)
        response = wire.RESPONSE.pack(
            29, 11, seq, request.begin, request.end, request.source, request.product,
            request.channel, status,
        )  # fmt: skip
        packet = wire.packet(wire.ORIGINAL, self._seq, now_ns, [response])
        self._seq = (self._seq + 1) & wire.MAX_U32
        self.write(packet + b"".join(packets), refresh=True)

    def _send_heartbeat(self) -> None:
        self.write(wire.packet(wire.HEARTBEAT, self._seq, self._now_ns(), []))
        self._after(self._settings.request_reply_s, lambda: self.drop("no reply to a heartbeat"))

    def _after(self, delay_s: float, action: Callable[[], None]) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(delay_s, action)
