"""Sends one channel's packets to its UDP destinations, its TCP readers and the recording."""

from typing import Final

from marketdata.feed.channel import Channel
from marketdata.feed.faults import FaultSource, Line
from marketdata.feed.pcap import Framer, Recorder
from marketdata.feed.publisher import Publisher
from marketdata.feed.refresh import Refresher
from marketdata.feed.settings import Address, ChannelSettings, FeedSettings
from marketdata.feed.tcp import Connection
from marketdata.feed.udp import Destination

# The port under which a recording shows a channel that has no UDP destination.
NOMINAL_PORTS: Final = {"integrated": 9880, "bbo": 9882, "summary": 9884}


def _multicast_interface(settings: FeedSettings) -> str:
    """By default, multicast uses the interface that the TCP listeners are bound to."""
    if settings.interface:
        return settings.interface
    if settings.host in ("localhost", "::1") or settings.host.startswith("127."):
        return "127.0.0.1"
    specific = settings.host != "0.0.0.0" and settings.host.replace(".", "").isdigit()
    return settings.host if specific else ""


class Sender:
    def __init__(
        self,
        publisher: Publisher,
        channel: Channel,
        own: ChannelSettings,
        settings: FeedSettings,
        recorder: Recorder | None,
    ) -> None:
        def destinations(addresses: tuple[Address, ...]) -> list[Destination]:
            interface = _multicast_interface(settings)
            return [Destination(address, interface, settings.ttl) for address in addresses]

        self.channel = channel
        self.port = own.port
        self.refresher = Refresher(publisher, channel)
        self.retransmission = destinations(own.retransmission_udp)
        self.refresh = destinations(own.refresh_udp)
        self.readers: list[Connection] = []
        lines = {"A": destinations(own.udp), "B": destinations(own.udp_b)}
        self._lines = [(Line(channel.name, name), to) for name, to in lines.items() if to]
        self._stream = Line(channel.name, "tcp")
        self._recorder = recorder
        self._framer = Framer(own.udp[0] if own.udp else ("", NOMINAL_PORTS[channel.name]))

    def destinations(self) -> list[Destination]:
        live = [destination for _, to in self._lines for destination in to]
        return live + self.retransmission + self.refresh

    def heartbeat(self, now_ns: int) -> None:
        """On the recovery channels too. One number serves all, for handlers that merge them."""
        packets = [self.channel.heartbeat(now_ns)]
        self.send(packets, None)
        reached = {destination.address for _, to in self._lines for destination in to}
        for destination in self.retransmission + self.refresh:
            if destination.address not in reached:
                reached.add(destination.address)
                destination.send(packets)

    def send(self, packets: list[bytes], fault: FaultSource | None) -> None:
        """Every live packet passes here. Faults do not affect the history or the recording."""
        for line, to in self._lines:
            sent = line.carry(packets, fault)
            for destination in to:
                destination.send(sent)
        streamed = self._stream.carry(packets, fault)
        if self.readers:
            data = b"".join(streamed)
            for reader in self.readers:
                reader.write(data)
        if self._recorder is not None:
            self._recorder.add(self._framer, packets)
