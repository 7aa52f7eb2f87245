"""TCP connections whose readers may be slow, and the live stream that is served over them."""

import asyncio
import os
from collections.abc import Callable
from typing import Final, cast

import structlog

from openbell.listening import Listener
from openbell.model import protocols

MAX_CONNECTIONS: Final = 256  # to one listener

log = structlog.get_logger()


class Connection(asyncio.Protocol):
    """A member of `peers` while it lasts. It is dropped when it falls too far behind."""

    def __init__(self, peers: list["Connection"], max_backlog_bytes: int) -> None:
        self._peers = peers
        self._max_backlog_bytes = max_backlog_bytes
        self._allowance = 0  # bytes over the limit, for the largest write that is still being sent
        self._has_spoken = False
        self._transport: asyncio.Transport | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if len(self._peers) >= MAX_CONNECTIONS:
            self.drop(f"there are {MAX_CONNECTIONS} connections already")
        else:
            self._peers.append(self)
            self.greet()

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        if self in self._peers:
            self._peers.remove(self)

    @property
    def connected(self) -> bool:
        return self._transport is not None and not self._transport.is_closing()

    def greet(self) -> None:
        """The connection has been accepted."""

    def misdirected(self, data: bytes, expected: str) -> str:
        """Why the client belongs elsewhere, if these are its first bytes and they show that."""
        first, self._has_spoken = not self._has_spoken, True
        return protocols.misdirected(data, expected) if first else ""

    def write(self, data: bytes) -> None:
        """The largest refresh or batch in the backlog does not count against the limit."""
        transport = self._transport
        if transport is None or transport.is_closing():
            return
        backlog = transport.get_write_buffer_size()
        self._allowance = max(min(self._allowance, backlog), len(data))
        if backlog + len(data) > self._max_backlog_bytes + self._allowance:
            self.drop(f"it is more than {self._max_backlog_bytes} bytes behind")
            return
        transport.write(data)

    def drop(self, why: str) -> None:
        if self._transport is not None:
            peer = self._transport.get_extra_info("peername")
            log.warning("feed client dropped", peer=peer, cause=why)
            self._transport.abort()
            self._transport = None

    def close(self) -> None:
        transport, self._transport = self._transport, None
        if transport is not None and transport.get_write_buffer_size():
            transport.abort()
        elif transport is not None:
            transport.close()


class StreamReader(Connection):
    """Gets a refresh and then the live packets. What it sends is discarded, unless that shows
    that it has come to the wrong port."""

    def __init__(
        self, peers: list[Connection], max_backlog_bytes: int, refresh: Callable[[], list[bytes]]
    ) -> None:
        super().__init__(peers, max_backlog_bytes)
        self._refresh = refresh

    def data_received(self, data: bytes) -> None:
        if cause := self.misdirected(data, ""):
            self.drop(cause)

    def greet(self) -> None:
        self.write(b"".join(self._refresh()))

    def eof_received(self) -> bool:
        return True  # A reader may shut its sending side. If it has left, the next write fails.


def open_listener(
    key: str, protocol: Callable[[], Connection], host: str, port: int
) -> tuple[Listener, int]:
    """With the port that it has bound. An OSError names the setting `key`."""
    server = Listener(key, protocol)
    try:
        return server, server.open(host, port)
    except OSError as error:
        number = error.errno or 0
        cause = os.strerror(number) if number > 0 else error.strerror or error
        raise OSError(f"{key}: cannot listen on {host}:{port}: {cause}") from None
