"""The asyncio shell: it moves bytes between a socket and its connection, and decides nothing."""

import asyncio
import os
from contextlib import suppress
from typing import Protocol, cast

from gateway.session.connection import Connection
from gateway.session.link import Link


class Acceptor(Protocol):
    """The gateway, as a socket sees it."""

    def connect(self, link: Link, peer: str) -> Connection: ...

    def receive(self, connection: Connection, data: bytes) -> None: ...

    def disconnect(self, connection: Connection) -> None: ...


class Socket(asyncio.Protocol):
    _transport: asyncio.Transport
    _connection: Connection

    def __init__(self, gateway: Acceptor) -> None:
        self._gateway = gateway
        self._timer: asyncio.Handle | None = None
        self._timer_at = 0.0
        self._descriptor = -1

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if os.name == "posix":
            self._descriptor = transport.get_extra_info("socket").fileno()
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._connection = self._gateway.connect(self, f"{host}:{port}")

    def data_received(self, data: bytes) -> None:
        self._gateway.receive(self._connection, data)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._gateway.disconnect(self._connection)

    def write(self, data: bytes) -> None:
        """uvloop would keep it until the loop's turn ends, behind the feed and the next batches."""
        transport = self._transport
        if transport.is_closing():
            return
        if self._descriptor >= 0 and not transport.get_write_buffer_size():
            try:
                data = data[os.write(self._descriptor, data) :]
            except OSError:  # The transport will wait for room, or meet the same error.
                transport.write(data)
                return
        if data:
            transport.write(data)

    def unsent_bytes(self) -> int:
        return self._transport.get_write_buffer_size()

    def finish(self) -> None:
        # Closing with input unread would reset the connection, and could cost the last message.
        if not self._transport.is_closing():
            with suppress(OSError):
                self._transport.write_eof()

    def abort(self) -> None:
        self._transport.abort()

    def set_reading(self, reading: bool) -> None:
        if not self._transport.is_closing():
            (self._transport.resume_reading if reading else self._transport.pause_reading)()

    def wake_in(self, seconds: float) -> None:
        loop = asyncio.get_running_loop()
        when = loop.time() + seconds
        if self._timer is not None:
            if self._timer_at <= when:
                return
            self._timer.cancel()
        self._timer, self._timer_at = loop.call_later(seconds, self._wake), when

    def _wake(self) -> None:
        self._timer = None
        self._gateway.receive(self._connection, b"")
