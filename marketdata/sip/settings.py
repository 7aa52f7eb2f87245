"""Where the consolidated feeds go, as plain values."""

from msgspec import Struct

from marketdata.feed.settings import ChannelSettings, FeedSettings


class SipSettings(Struct, frozen=True):
    network: FeedSettings = FeedSettings()  # for the host, the interface and the limits
    quotes: ChannelSettings = ChannelSettings()
    trades: ChannelSettings = ChannelSettings()
    delay_ns: int = 0
    participants: dict[str, str] = {}  # by MIC: Participant IDs other than the plan's
    pcap: str = ""
