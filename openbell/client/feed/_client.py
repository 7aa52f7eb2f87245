"""A blocking feed client that recovers what it misses."""

import time
from collections.abc import Callable, Iterable
from typing import Any, Self

from openbell.client.feed._book import Book
from openbell.client.feed._handler import FeedHandler
from openbell.client.feed._messages import FeedError, Message, Packet
from openbell.client.feed._sockets import Address, Receiver
from openbell.model import feed
from openbell.model.feed import MAX_RANGE
from openbell.model.layout import Layout

MAX_RANGES_AT_ONCE = 20
MAX_SINGLE_REFRESHES = 50
REORDER_WAIT_S = 0.02  # A late packet or the other line may yet fill the gap.
RETRY_S = 0.25
RETRANSMISSION_TRIES = 20
REFUSALS = {
    feed.BAD_SOURCE: "the source ID is not allowed",
    feed.RANGE_TOO_LONG: "the range is too long",
    feed.TOO_MANY_REQUESTS: "today's requests are used up",
    feed.TOO_MANY_REFRESHES: "today's refreshes are used up",
    feed.TOO_OLD: "the messages are too old",
    feed.BAD_CHANNEL: "there is no such channel",
    feed.BAD_PRODUCT: "there is no such product",
    feed.BAD_MESSAGE: "the request is malformed",
}


class FeedClient:
    """Reads one channel from the TCP `stream`, or from `udp` addresses and multicast groups.

    With `requests`, gaps are healed by retransmission, or failing that by refresh. Without it, a
    stream is healed by connecting again, and a gap on UDP leaves `synced` false.
    """

    def __init__(
        self,
        stream: Address | None = None,
        *,
        udp: Iterable[Address] = (),
        requests: Address | None = None,
        interface: str = "127.0.0.1",
        source_id: str = "OPENBELL",
        product: int | None = None,
        channel: int = 1,
    ) -> None:
        udp = list(udp)
        if stream is None and not udp:
            raise ValueError("give a stream to connect to, or UDP addresses to listen on")
        if not (source_id.isascii() and 0 < len(source_id) <= 10):
            raise ValueError(f"the source ID {source_id!r} is not 1 to 10 ASCII characters")
        self.handler = FeedHandler()
        self.requests = requests  # may be set later
        self.retransmissions = 0  # asked for
        self.refreshes = 0
        self.malformed = 0  # datagrams that were not feed packets
        self._stream = stream
        self._source_id = source_id
        self._products = [product] if product else list(feed.INTEGRATED_PRODUCTS.values())
        self._channel = channel
        self._request_seq = 1
        self._heal_at: float | None = None
        self._heard_at = time.monotonic()  # the last sign of recovered data
        self._stuck = (0, 0)  # the gap's first number, and the tries that it has had
        self._receiver = Receiver(udp, interface)
        try:
            for name, address in (("stream", stream), ("requests", requests)):
                if address is not None:
                    self._receiver.connect(name, address)
        except OSError:
            self.close()
            raise

    @property
    def books(self) -> dict[str, Book]:
        return self.handler.books

    @property
    def synced(self) -> bool:
        return self.handler.synced

    @property
    def udp_addresses(self) -> list[Address]:
        """Where it listens, with the ports that 0 came to."""
        return self._receiver.udp_addresses

    def poll(self, timeout_s: float = 1.0) -> list[Message]:
        """Wait at most this long for packets, and return the messages that the books took in."""
        if self._heal_at is not None:
            timeout_s = min(timeout_s, self._heal_at - time.monotonic())
        applied: list[Message] = []
        for source, data in self._receiver.read(timeout_s):
            if data or source == "udp":
                applied += self._take(source, data)
            else:
                self._lost(source)
        now = time.monotonic()
        if self.synced:
            self._heal_at = None
        elif self._heal_at is None:
            # A stream opens with a refresh of its own, and seldom has a gap.
            self._heal_at = now + (RETRY_S if self._stream else REORDER_WAIT_S)
        elif now >= self._heal_at:
            self._heal_at = now + RETRY_S
            if now - self._heard_at >= REORDER_WAIT_S:
                self._heal()
        return applied

    def wait_for(
        self, condition: Callable[[], object] | None = None, timeout_s: float = 10
    ) -> None:
        """Poll until the books are synced and `condition()` holds, or raise TimeoutError."""
        deadline = time.monotonic() + timeout_s
        while not (self.synced and (condition is None or condition())):
            if (left := deadline - time.monotonic()) <= 0:
                state = "the condition does not hold" if self.synced else self._why_not_synced()
                raise TimeoutError(f"after {timeout_s} s, {state}")
            self.poll(min(left, 0.1))

    def close(self) -> None:
        self._receiver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _why_not_synced(self) -> str:
        state = "the books are not synced"
        if self.requests is None:
            return state + ("" if self._stream else ": UDP needs `requests` to join late or heal")
        if not self._receiver.connected("requests"):
            return f"{state}: there is no connection to the request server"
        if self.refreshes or self.retransmissions:
            return f"{state}: check `product`, and that `udp` lists the venue's recovery groups"
        return state

    def _take(self, source: str, data: bytes) -> list[Message]:
        try:
            packet = Packet.decode(data)
        except FeedError:
            if source != "udp":
                raise
            self.malformed += 1
            return []
        if source == "requests" and packet.flag == feed.HEARTBEAT:
            self._send(feed.HEARTBEAT_RESPONSE, {"source_id": self._source_id})
        elif source == "requests" and packet.flag == feed.ORIGINAL:
            for response in packet.messages:
                self._answered(response)
        else:
            if packet.flag not in (feed.HEARTBEAT, feed.ORIGINAL):
                self._heard_at = time.monotonic()
            return self.handler.handle(packet)
        return []

    def _lost(self, source: str) -> None:
        """The venue may have restarted, and with that its numbering."""
        self.handler.resync()
        if source == "stream":
            self._reconnect()

    def _reconnect(self) -> None:
        assert self._stream is not None
        self.refreshes += 1
        try:
            self._receiver.connect("stream", self._stream)
        except OSError as error:
            host, port = self._stream
            raise ConnectionError(f"the feed at {host}:{port} has closed") from error

    def _answered(self, response: Message) -> None:
        if response.type != feed.RESPONSE.type or response.status == feed.ACCEPTED:
            return
        if response.status == feed.BAD_PRODUCT and self._products != [response.product]:
            self._products = [each for each in self._products if each != response.product]
            self._heal_at = 0.0
        elif response.end_seq and response.status in (feed.TOO_MANY_REQUESTS, feed.TOO_OLD):
            if response.begin_seq <= self.handler.next_seq <= response.end_seq:
                self.handler.resync()
                self._heal_at = 0.0
        else:
            raise FeedError(f"a request was refused: {REFUSALS.get(response.status, 'no reason')}")

    def _heal(self) -> None:
        gap = self.handler.gap()
        if self.requests is None:
            if gap and self._stream:
                self.handler.resync()
                self._reconnect()
            return
        if not self._receiver.connected("requests"):
            try:
                self._receiver.connect("requests", self.requests)
            except OSError:
                return  # It is tried again: a UDP reader outlasts a restart of the venue.
        if gap:
            self._ask_retransmission(*gap)
        wanted = self.handler.wanted_refreshes()
        for index in wanted if len(wanted) <= MAX_SINGLE_REFRESHES else [0]:
            self.refreshes += 1
            self._request(feed.REFRESH_REQUEST, {"symbol_index": index})

    def _ask_retransmission(self, first: int, last: int) -> None:
        self._stuck = (first, self._stuck[1] + 1 if self._stuck[0] == first else 1)
        if self._stuck[1] > RETRANSMISSION_TRIES:
            self.handler.resync()
            return
        for begin in range(first, last + 1, MAX_RANGE)[:MAX_RANGES_AT_ONCE]:
            self.retransmissions += 1
            end = min(last, begin + MAX_RANGE - 1)
            self._request(feed.RETRANSMISSION_REQUEST, {"begin_seq": begin, "end_seq": end})

    def _request(self, layout: Layout, fields: dict[str, Any]) -> None:
        product = self.handler.product or self._products[0]
        origin = {"source_id": self._source_id, "product": product, "channel": self._channel}
        self._send(layout, fields | origin)

    def _send(self, layout: Layout, fields: dict[str, Any]) -> None:
        if self._receiver.connected("requests"):
            message = Message(layout.type, fields)
            packet = Packet(feed.ORIGINAL, self._request_seq, time.time_ns(), [message])
            self._request_seq += 1
            self._receiver.send("requests", packet.encode())
