"""Serves the control API on the running loop, and leaves signals to the caller."""

import asyncio
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import structlog
import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from openbell.api.app import create_app
from openbell.config import Config
from openbell.facade import Venue
from openbell.model import protocols

MOST_CONNECTIONS = 1024
IDLE_TIMEOUT_S = 120
LARGEST_WEBSOCKET_MESSAGE = 1 << 16


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.listening = asyncio.Event()

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.listening.set()


class _Http(H11Protocol):
    """Names the protocol of a client that speaks no HTTP, where uvicorn would only say that."""

    _has_spoken = False

    def data_received(self, data: bytes) -> None:
        first, self._has_spoken = not self._has_spoken, True
        if first and (cause := protocols.misdirected(data, protocols.HTTP)):
            peer = self.transport.get_extra_info("peername")
            structlog.get_logger().warning("control connection refused", peer=peer, cause=cause)
            self.send_400_response(cause)
        else:
            super().data_received(data)


class ControlListener:
    def __init__(self, venue: Venue, config: Config) -> None:
        self._control = config.control
        self._app = create_app(venue, config)
        self._task: asyncio.Task[None] | None = None
        self._server = _Server(
            uvicorn.Config(
                self._app,
                lifespan="off",
                http=_Http,
                ws="websockets-sansio",
                ws_max_size=LARGEST_WEBSOCKET_MESSAGE,
                ws_per_message_deflate=False,
                log_config=None,
                access_log=False,  # a WebSocket's address may hold the token
                proxy_headers=False,
                server_header=False,
                limit_concurrency=MOST_CONNECTIONS,
                timeout_keep_alive=IDLE_TIMEOUT_S,
                timeout_graceful_shutdown=2,
            )
        )

    async def start(self) -> int:
        """Returns the port. Raises OSError if it cannot listen."""
        listener = _bind(self._control.host, self._control.port)
        self._task = asyncio.create_task(self._server.serve([listener]))
        self._task.add_done_callback(lambda _: self._server.listening.set())
        await self._server.listening.wait()
        if self._task.done():
            self._task.result()
        return int(listener.getsockname()[1])

    async def stop(self) -> None:
        if self._task is not None:
            self._app.state.closing.set()
            self._server.should_exit = True
            await self._task


def _bind(host: str, port: int) -> socket.socket:
    # IPv4 first; and with the protocol named, as asyncio needs to turn Nagle's algorithm off.
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
    family, kind, protocol, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    listener = socket.socket(family, kind, protocol)
    try:
        if os.name == "posix":  # on Windows this option lets two servers share a port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except OSError:
        listener.close()
        raise
    return listener
