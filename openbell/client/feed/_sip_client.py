"""A blocking client of the consolidated feeds."""

import time
from collections.abc import Callable, Iterable
from typing import Self

from openbell.capture import FeedError
from openbell.client.feed._client import REORDER_WAIT_S
from openbell.client.feed._sip_handler import Consolidated, SipHandler
from openbell.client.feed._sip_messages import Block, SipMessage
from openbell.client.feed._sockets import Address, Receiver
from openbell.model.sip import CHANNELS


class SipClient:
    """Reads CQS and CTS from their TCP streams, from `udp` addresses and groups, or from both.

    A gap that no other line fills is counted in `missed`. If that feed has a stream, the client
    connects again, which sets right all but the trades.
    """

    def __init__(
        self,
        quotes: Address | None = None,
        trades: Address | None = None,
        *,
        udp: Iterable[Address] = (),
        interface: str = "127.0.0.1",
    ) -> None:
        udp = list(udp)
        self._streams = {feed: at for feed, at in (("cqs", quotes), ("cts", trades)) if at}
        if not self._streams and not udp:
            raise ValueError("give a stream to connect to, or UDP addresses to listen on")
        self.handler = SipHandler()
        self.malformed = 0  # datagrams that were not blocks
        self._give_up_at: dict[str, tuple[int, float]] = {}  # by feed, with its gap's first number
        self._receiver = Receiver(udp, interface)
        try:
            for feed in self._streams:
                self._connect(feed)
        except OSError:
            self.close()
            raise

    @property
    def symbols(self) -> dict[str, Consolidated]:
        return self.handler.symbols

    @property
    def synced(self) -> bool:
        return self.handler.synced

    @property
    def missed(self) -> int:
        return self.handler.missed

    @property
    def udp_addresses(self) -> list[Address]:
        """Where it listens, with the ports that 0 came to."""
        return self._receiver.udp_addresses

    def poll(self, timeout_s: float = 1.0) -> list[SipMessage]:
        """Wait at most this long for blocks, and return the messages that were taken in."""
        if self._give_up_at:
            timeout_s = min(timeout_s, REORDER_WAIT_S)
        applied: list[SipMessage] = []
        for source, data in self._receiver.read(timeout_s):
            if data or source == "udp":
                applied += self._take(source, data)
            else:
                self._connect(source)
        for feed in CHANNELS.values():
            applied += self._review_gap(feed)
        return applied

    def wait_for(
        self, condition: Callable[[], object] | None = None, timeout_s: float = 10
    ) -> None:
        """Poll until it is synced and `condition()` holds, or raise TimeoutError."""
        deadline = time.monotonic() + timeout_s
        while not (self.synced and (condition is None or condition())):
            if (left := deadline - time.monotonic()) <= 0:
                state = "the condition does not hold" if self.synced else "it is not synced"
                raise TimeoutError(f"after {timeout_s} s, {state}")
            self.poll(min(left, 0.1))

    def close(self) -> None:
        self._receiver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _connect(self, feed: str) -> None:
        host, port = self._streams[feed]
        self.handler.await_opening(feed)
        try:
            self._receiver.connect(feed, (host, port))
        except OSError as error:
            raise ConnectionError(f"cannot reach {feed.upper()} at {host}:{port}") from error

    def _take(self, source: str, data: bytes) -> list[SipMessage]:
        try:
            block = Block.decode(data)
        except FeedError:
            if source != "udp":
                raise
            self.malformed += 1
            return []
        if source not in ("udp", block.feed):
            raise FeedError(f"the stream given for {source.upper()} has {block.feed.upper()}")
        return self.handler.handle(block)

    def _review_gap(self, feed: str) -> list[SipMessage]:
        gap, waiting, now = self.handler.gap(feed), self._give_up_at, time.monotonic()
        if gap is None:
            waiting.pop(feed, None)
        elif feed not in waiting or waiting[feed][0] != gap[0]:
            waiting[feed] = gap[0], now + REORDER_WAIT_S
        elif now >= waiting[feed][1]:
            applied = []
            while self.handler.gap(feed):
                applied += self.handler.skip_gap(feed)
            if feed in self._streams:
                self._connect(feed)
            return applied
        return []
