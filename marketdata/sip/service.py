"""The consolidated feeds' sockets, recording and line integrity.

In a batch: `publisher.release`, then journal its `changes()`, and then `flush`.
"""

from collections.abc import Callable
from functools import partial
from typing import Final

from marketdata.feed.faults import FaultSource
from marketdata.feed.pcap import Recorder
from marketdata.feed.sender import Lines
from marketdata.feed.sockets import FeedSockets, Port
from marketdata.feed.tcp import StreamReader
from marketdata.sip.channel import SipChannel
from marketdata.sip.publisher import SipPublisher
from marketdata.sip.settings import SipSettings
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
        self._sockets = FeedSockets(network, list(self._lines.values()), self._recorder)

    def flush(self) -> None:
        for channel, lines in self._lines.items():
            if channel.ready:
                blocks, channel.ready = channel.ready, []
                lines.send(blocks, self.fault)
        if self._recorder is not None:
            self._recorder.flush()

    async def listen(self, read_clock: Callable[[], int]) -> dict[str, int]:
        """Open every socket, and give the ready file's ports. An OSError names the setting."""
        most_bytes, ports = self.settings.network.max_backlog_bytes, []
        for channel, lines in self._lines.items():
            if lines.port is not None:
                opening = partial(_opening, channel, read_clock)
                reader = partial(StreamReader, lines.readers, most_bytes, opening)
                ports.append(Port(channel.name, _PORT_KEYS[channel.name], lines.port, reader))
        return await self._sockets.open(ports, partial(self._tick, read_clock))

    async def close(self) -> None:
        await self._sockets.close()

    def _tick(self, read_clock: Callable[[], int]) -> None:
        for channel, lines in self._lines.items():
            lines.send([channel.line_integrity(read_clock())], None)
        self.flush()


def _opening(channel: SipChannel, read_clock: Callable[[], int]) -> list[bytes]:
    return channel.opening(read_clock())
