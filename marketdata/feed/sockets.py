"""Opens and closes all that a feed sends on, and keeps the time of its heartbeats."""

import asyncio
from collections.abc import Callable, Sequence
from typing import NamedTuple

from marketdata.feed.pcap import Recorder
from marketdata.feed.sender import Lines
from marketdata.feed.settings import FeedSettings
from marketdata.feed.tcp import Connection, open_listener
from openbell.listening import Listener


class Port(NamedTuple):
    name: str  # in the ready file
    key: str  # the setting, for an error to name
    number: int
    protocol: Callable[[], Connection]


class FeedSockets:
    def __init__(
        self, settings: FeedSettings, channels: Sequence[Lines], recorder: Recorder | None
    ) -> None:
        self._settings, self._channels, self._recorder = settings, channels, recorder
        self.requesters: list[Connection] = []
        self._servers: list[Listener] = []
        self._timer: asyncio.TimerHandle | None = None

    async def open(self, ports: list[Port], heartbeat: Callable[[], None]) -> dict[str, int]:
        """Gives the ready file's ports. An OSError names the setting."""
        bound: dict[str, int] = {}
        try:
            for name, key, number, protocol in ports:
                server, bound[name] = open_listener(key, protocol, self._settings.host, number)
                self._servers.append(server)
            for lines in self._channels:
                for destination in lines.destinations():
                    destination.open()
            if self._recorder is not None:
                self._recorder.open()
        except OSError:
            await self.close()
            raise
        self._schedule(heartbeat)
        return bound

    async def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        for server in self._servers:
            server.close()
            await server.wait_closed()
        self._servers.clear()
        for connection in list(self.requesters):
            connection.close()
        for lines in self._channels:
            lines.close()
        if self._recorder is not None:
            self._recorder.close()
        await asyncio.sleep(0)  # Transports close in the loop's next turn.

    def _schedule(self, heartbeat: Callable[[], None]) -> None:
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(self._settings.heartbeat_s, self._tick, heartbeat)

    def _tick(self, heartbeat: Callable[[], None]) -> None:
        self._schedule(heartbeat)
        heartbeat()
