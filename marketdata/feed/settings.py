"""Where the feed goes, as plain values."""

from msgspec import Struct

Address = tuple[str, int]


class ChannelSettings(Struct, frozen=True):
    port: int | None = None  # of the TCP stream; None: there is none
    udp: tuple[Address, ...] = ()  # line A
    udp_b: tuple[Address, ...] = ()
    retransmission_udp: tuple[Address, ...] = ()  # with none, it goes to the requester over TCP
    refresh_udp: tuple[Address, ...] = ()  # likewise

    @property
    def used(self) -> bool:
        return self.port is not None or bool(self.udp or self.udp_b)


class FeedSettings(Struct, frozen=True):
    host: str = "127.0.0.1"
    integrated: ChannelSettings = ChannelSettings(port=0)
    bbo: ChannelSettings = ChannelSettings()
    summary: ChannelSettings = ChannelSettings()
    requests_port: int = 0
    source_ids: tuple[str, ...] = ()  # with none, any well-formed ID may make requests
    strict_sessions: bool = False  # one connection for each source ID, and NYSE's lockout
    lockout_s: float = 60.0
    interface: str = ""  # for multicast; empty: that of `host`
    ttl: int = 1
    history: int = 100_000  # messages of each channel that can be retransmitted
    max_backlog_bytes: int = 8 << 20  # for one TCP reader, beyond its refresh
    heartbeat_s: float = 1.0
    request_heartbeat_s: float = 60.0
    request_reply_s: float = 5.0
    pcap: str = ""
    max_pcap_bytes: int = 1 << 30
