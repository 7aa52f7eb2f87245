"""The consolidated feeds' sockets, recording and line integrity.

In a batch: `publisher.release`, then journal its `changes()`, and then `flush`.
"""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Final

from marketdata.feed.faults import FaultSource
from marketdata.feed.pcap import Recorder
from marketdata.feed.sender import Lines
from marketdata.feed.tcp import StreamReader, open_listener
from marketdata.sip.channel import SipChannel
from marketdata.sip.publisher import SipPublisher
from marketdata.sip.settings import SipSettings
from openbell.listening import Listener
from openbell.model.sip import BLOCK_TIME

_PORT_KEYS: Final = {"cqs": "sip.quotes_port", "cts": "sip.trades_port"}


class Sip:
    def __init__(self, settings: SipSettings) -> None:
        self.settings = settings
        self.fault: FaultSource | None = None
        self.publisher = publisher = SipPublisher(settings)
        network, pcap = settings.network, settings.pcap
        self._recorder = Recorder(pcap, network.max_pcap_bytes, "sip.pcap") if pcap else None
        self._lines = {
            channel: Lines(channel.name, own, network, self._recorder, BLOCK_TIME)
            for channel, own in ((publisher.cqs, settings.quotes), (publisher.cts, settings.trades))
        }
        self._servers: list[Listener] = []
        self._timer: asyncio.TimerHandle | None = None

    def flush(self) -> None:
        for channel, lines in self._lines.items():
            if channel.ready:
                blocks, channel.ready = channel.ready, []
                lines.send(blocks, self.fault)
        if self._recorder is not None:
            self._recorder.flush()

    async def listen(self, read_clock: Callable[[], int]) -> dict[str, int]:
        """Open every socket, and give the ready file's ports. An OSError names the setting."""
        network, ports = self.settings.network, {}
        try:
            for channel, lines in self._lines.items():
                if lines.port is not None:
                    opening = partial(_opening, channel, read_clock)
                    reader = partial(
                        StreamReader, lines.readers, network.max_backlog_bytes, opening
                    )
                    key = _PORT_KEYS[channel.name]
                    server, ports[channel.name] = open_listener(
                        key, reader, network.host, lines.port
                    )
                    self._servers.append(server)
                for destination in lines.destinations():
                    destination.open()
            if self._recorder is not None:
                self._recorder.open()
        except OSError:
            await self.close()
            raise
        self._schedule(read_clock)
        return ports

    async def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        for server in self._servers:
            server.close()
            await server.wait_closed()
        self._servers.clear()
        for lines in self._lines.values():
            lines.close()
        if self._recorder is not None:
            self._recorder.close()
        await asyncio.sleep(0)  # Transports close in the loop's next turn.

    def _schedule(self, read_clock: Callable[[], int]) -> None:
        wait_s = self.settings.network.heartbeat_s
        self._timer = asyncio.get_running_loop().call_later(wait_s, self._tick, read_clock)

    def _tick(self, read_clock: Callable[[], int]) -> None:
        self._schedule(read_clock)
        for channel, lines in self._lines.items():
            lines.send([channel.line_integrity(read_clock())], None)
        self.flush()


def _opening(channel: SipChannel, read_clock: Callable[[], int]) -> list[bytes]:
    return channel.opening(read_clock())
