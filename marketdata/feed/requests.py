"""The request server: retransmissions, refreshes and symbol mappings."""

import asyncio
from collections import Counter
from collections.abc import Callable
from typing import Final, NamedTuple

from marketdata.feed.book import Book
from marketdata.feed.publisher import Publisher
from marketdata.feed.refresh import retransmit
from marketdata.feed.sender import Sender
from marketdata.feed.sessions import Sessions
from marketdata.feed.settings import FeedSettings
from marketdata.feed.tcp import Connection
from openbell.model import feed
from openbell.model.protocols import FEED_REQUESTS

RETRANSMIT: Final = feed.RETRANSMISSION_REQUEST.type
MAPPING: Final = feed.MAPPING_REQUEST.type
REFRESH: Final = feed.REFRESH_REQUEST.type
_HEARTBEAT_RESPONSE: Final = feed.HEARTBEAT_RESPONSE.pack(b"")[: feed.MESSAGE_HEADER.size]

MAX_SOURCES: Final = 10_000  # source IDs whose requests are counted in one day
# The most requests of a type for each source and day: in all, and (True) those for all symbols.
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
    size, kind = feed.MESSAGE_HEADER.unpack_from(message)
    if kind not in (RETRANSMIT, MAPPING, REFRESH) or size != feed.LAYOUTS[kind].size:
        return Request()
    values = feed.LAYOUTS[kind].body.unpack_from(message, feed.MESSAGE_HEADER.size)
    if kind == RETRANSMIT:
        begin, end, source, product, channel = values
        return Request(kind, source, product, channel, begin, end)
    index, source, product, channel, *method = values
    # A mapping request's only delivery method is 0.
    return Request(0 if any(method) else kind, source, product, channel, symbol=index)


class RequestHandler:
    """Checks and serves the requests of all connections."""

    def __init__(self, publisher: Publisher, senders: list[Sender], settings: FeedSettings) -> None:
        self.sessions = Sessions(settings.lockout_s) if settings.strict_sessions else None
        self._publisher = publisher
        self._senders = {(o.channel.product, o.channel.number): o for o in senders}
        self._source_ids = {source.encode() for source in settings.source_ids}
        self._used: dict[bytes, Counter[tuple[int, bool]]] = {}

    def new_day(self) -> None:
        self._used.clear()
        if self.sessions is not None:
            self.sessions.new_day()

    def serve(self, request: Request, now_ns: int) -> tuple[str, list[bytes]]:
        """The status, and the packets that have no UDP destination and so go to the requester."""
        status = self._check(request)
        if status == feed.ACCEPTED:
            status = self._count(request)
        if status != feed.ACCEPTED:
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

    def knows(self, padded: bytes) -> bool:
        source = padded.rstrip(b"\0")
        known = source in self._source_ids or not self._source_ids
        return known and source != b"" and source.isascii() and source.decode().isprintable()

    def _book(self, index: int) -> Book | None:
        return list(self._publisher.books.values())[index - 1] if index else None

    def _check(self, request: Request) -> str:
        if not request.kind:
            return feed.BAD_MESSAGE
        if not self.knows(request.source):
            return feed.BAD_SOURCE
        if all(product != request.product for product, _ in self._senders):
            return feed.BAD_PRODUCT
        sender = self._senders.get((request.product, request.channel))
        if sender is None:
            return feed.BAD_CHANNEL
        if request.kind != RETRANSMIT:
            if sender.channel is self._publisher.summary and request.kind == REFRESH:
                return feed.BAD_CHANNEL
            return (
                feed.ACCEPTED if request.symbol <= len(self._publisher.books) else feed.BAD_MESSAGE
            )
        if not 0 <= request.end - request.begin < feed.MAX_RANGE:
            return feed.RANGE_TOO_LONG
        return feed.ACCEPTED if request.begin >= sender.channel.oldest_seq() else feed.TOO_OLD

    def _count(self, request: Request) -> str:
        if request.source not in self._used and len(self._used) >= MAX_SOURCES:
            return feed.BAD_SOURCE
        used = self._used.setdefault(request.source, Counter())
        keys = {
            (request.kind, False),
            (request.kind, request.kind != RETRANSMIT and not request.symbol),
        }
        if any(used[key] >= DAILY_LIMITS[key] for key in keys):
            return feed.TOO_MANY_REFRESHES if request.kind == REFRESH else feed.TOO_MANY_REQUESTS
        used.update(keys)
        return feed.ACCEPTED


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
        self._source = b""  # under `strict_sessions`, the ID that it has logged in with

    def greet(self) -> None:
        self._after(self._settings.request_heartbeat_s, self._send_heartbeat)

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._timer is not None:
            self._timer.cancel()

    def data_received(self, data: bytes) -> None:
        if cause := self.misdirected(data, FEED_REQUESTS):
            self._answer(0, Request())
            self.drop(cause)
            return
        self._input += data
        if not self._serving:
            self._serve_next()

    def _serve_next(self) -> None:
        """One packet in each turn of the loop, so that a burst does not hold up trading."""
        transport = self._transport
        if transport is None or transport.is_closing():
            return
        size = int.from_bytes(self._input[:2], "little")
        if len(self._input) >= 2 and not feed.PACKET_HEADER_SIZE <= size <= feed.MAX_PACKET:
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
        _, _, count, seq, _, _ = feed.PACKET_HEADER.unpack_from(packet)
        offset = feed.PACKET_HEADER_SIZE
        for _ in range(count):
            size = int.from_bytes(packet[offset : offset + 2], "little")
            message = packet[offset : offset + size]
            if size < 4 or len(message) < size or not self.connected:
                self._answer(seq, Request())
                return
            if message.startswith(_HEARTBEAT_RESPONSE):
                self.greet()
            else:
                self._answer(seq, parse(message))
            offset += size
            seq = (seq + 1) & feed.MAX_U32

    def _answer(self, seq: int, request: Request) -> None:
        now_ns = self._now_ns()
        sessions = self._handler.sessions
        if sessions is not None and not self._source and self._handler.knows(request.source):
            self._source = request.source
            if not sessions.log_in(self._source, self):
                return
        status, packets = self._handler.serve(request, now_ns)
        if sessions is not None and self._source and status != feed.ACCEPTED:
            sessions.count_reject(self._source)
        response = feed.RESPONSE.pack(
            seq, request.begin, request.end, request.source, request.product,
            request.channel, status.encode(),
        )  # fmt: skip
        packet = feed.packet(feed.ORIGINAL, self._seq, now_ns, [response])
        self._seq = (self._seq + 1) & feed.MAX_U32
        self.write(packet + b"".join(packets))

    def _send_heartbeat(self) -> None:
        self.write(feed.packet(feed.HEARTBEAT, self._seq, self._now_ns(), []))
        self._after(self._settings.request_reply_s, lambda: self.drop("no reply to a heartbeat"))

    def _after(self, delay_s: float, action: Callable[[], None]) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(delay_s, action)
