"""Serves the control API on the running loop, and leaves signals to the caller."""

import asyncio
import json
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

import structlog
import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from openbell.api.app import create_app
from openbell.config import Config
from openbell.facade import Venue
from openbell.listening import Listener
from openbell.model import protocols

if TYPE_CHECKING:
    from openbell.api.inspection import Inspection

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

    def protocol(self) -> asyncio.Protocol:
        """For a connection that uvicorn did not accept itself."""
        kind: Any = self.config.http_protocol_class
        made = kind(config=self.config, server_state=self.server_state, app_state={})
        # uvicorn starts this timer only after an answer, and so keeps a silent client for ever.
        made.timeout_keep_alive_task = asyncio.get_running_loop().call_later(
            IDLE_TIMEOUT_S, made.timeout_keep_alive_handler
        )
        return cast(asyncio.Protocol, made)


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
    def __init__(
        self, venue: Venue, config: Config, inspection: "Inspection | None" = None
    ) -> None:
        self._control = config.control
        self._app = create_app(venue, config, inspection)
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
                timeout_keep_alive=IDLE_TIMEOUT_S,
                timeout_graceful_shutdown=2,
            )
        )
        self._listener = Listener("control", self._server.protocol, _unavailable, MOST_CONNECTIONS)

    async def start(self) -> int:
        """Returns the port. Raises OSError if it cannot listen."""
        self._task = asyncio.create_task(self._server.serve([]))
        self._task.add_done_callback(lambda _: self._server.listening.set())
        await self._server.listening.wait()
        if self._task.done():
            self._task.result()
        try:
            return self._listener.open(self._control.host, self._control.port, dual_stack=True)
        except OSError:
            await self.stop()
            raise

    async def stop(self) -> None:
        if self._task is not None:
            self._listener.close()
            self._app.state.closing.set()
            self._server.should_exit = True
            await self._task


def _unavailable(_peer: str, why: str) -> bytes:
    body = json.dumps({"detail": why})
    head = f"content-type: application/json\r\ncontent-length: {len(body)}\r\nconnection: close"
    return f"HTTP/1.1 503 Service Unavailable\r\n{head}\r\n\r\n{body}".encode()
