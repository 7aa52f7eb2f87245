"""Sends one channel's packets to its UDP destinations, its TCP readers and the recording."""

from struct import Struct
from typing import Final

from marketdata.feed.channel import Channel
from marketdata.feed.faults import FaultSource, Line
from marketdata.feed.pcap import PACKET_TIME, Framer, Recorder
from marketdata.feed.publisher import Publisher
from marketdata.feed.refresh import Refresher
from marketdata.feed.settings import Address, ChannelSettings, FeedSettings
from marketdata.feed.tcp import Connection
from marketdata.feed.udp import Destination

# The port under which a recording shows a channel that has no UDP destination.
NOMINAL_PORTS: Final = {"integrated": 9880, "bbo": 9882, "summary": 9884, "cqs": 9886, "cts": 9887}


def _multicast_interface(settings: FeedSettings) -> str:
    """By default, multicast uses the interface that the TCP listeners are bound to."""
    if settings.interface:
        return settings.interface
    if settings.host in ("localhost", "::1") or settings.host.startswith("127."):
        return "127.0.0.1"
    specific = settings.host != "0.0.0.0" and settings.host.replace(".", "").isdigit()
    return settings.host if specific else ""


def _destinations(addresses: tuple[Address, ...], settings: FeedSettings) -> list[Destination]:
    interface = _multicast_interface(settings)
    return [Destination(address, interface, settings.ttl) for address in addresses]


class Lines:
    """A channel's lines A and B, and its stream. `time` reads a packet's time for the recording."""

    def __init__(
        self, name: str, own: ChannelSettings, settings: FeedSettings, recorder: Recorder | None,
        time: Struct,
    ) -> None:  # fmt: skip
        self.port = own.port
        self.readers: list[Connection] = []
        lines = {"A": _destinations(own.udp, settings), "B": _destinations(own.udp_b, settings)}
        self._lines = [(Line(name, line), to) for line, to in lines.items() if to]
        self._stream = Line(name, "tcp")
        self._recorder = recorder
        self._framer = Framer(own.udp[0] if own.udp else ("", NOMINAL_PORTS[name]), time)

    def destinations(self) -> list[Destination]:
        return [destination for _, to in self._lines for destination in to]

    def close(self) -> None:
        for reader in list(self.readers):
            reader.close()
        for destination in self.destinations():
            destination.close()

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


class Sender(Lines):
    """A direct feed's channel, which has recovery channels too."""

    def __init__(
        self,
        publisher: Publisher,
        channel: Channel,
        own: ChannelSettings,
        settings: FeedSettings,
        recorder: Recorder | None,
    ) -> None:
        super().__init__(channel.name, own, settings, recorder, PACKET_TIME)
        self.channel = channel
        self.refresher = Refresher(publisher, channel)
        self.retransmission = _destinations(own.retransmission_udp, settings)
        self.refresh = _destinations(own.refresh_udp, settings)

    def destinations(self) -> list[Destination]:
        return super().destinations() + self.retransmission + self.refresh

    def heartbeat(self, now_ns: int) -> None:
        """On the recovery channels too. One number serves all, for handlers that merge them."""
        packets = [self.channel.heartbeat(now_ns)]
        self.send(packets, None)
        reached = {destination.address for _, to in self._lines for destination in to}
        for destination in self.retransmission + self.refresh:
            if destination.address not in reached:
                reached.add(destination.address)
                destination.send(packets)
