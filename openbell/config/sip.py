"""[sip]: the consolidated feeds."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from marketdata.sip.settings import SipSettings
from openbell.config.base import FilePath, Mic, Port, Section, matching
from openbell.config.feed import ChannelConfig, Destinations, FeedConfig
from openbell.model.sip import MARKETS

_IDS = "".join(MARKETS)
ParticipantId = Annotated[str, matching(f"[{_IDS}]", f"a Participant ID: one letter of {_IDS}")]


class ParticipantConfig(Section):
    mic: Mic
    id: ParticipantId


class SipConfig(Section):
    quotes_port: Port = 0
    trades_port: Port = 0
    quotes_udp: Destinations = ()
    trades_udp: Destinations = ()
    quotes_udp_b: Destinations = ()
    trades_udp_b: Destinations = ()
    delay_us: Annotated[int, Field(ge=0, le=60_000_000)] = 0
    pcap: FilePath | None = None
    participants: Annotated[tuple[ParticipantConfig, ...], Field(max_length=100)] = ()

    def settings(self, feed: FeedConfig) -> SipSettings:
        """The host, the interface and the limits are those of `feed`."""
        quotes = ChannelConfig(port=self.quotes_port, udp=self.quotes_udp, udp_b=self.quotes_udp_b)
        trades = ChannelConfig(port=self.trades_port, udp=self.trades_udp, udp_b=self.trades_udp_b)
        return SipSettings(
            network=feed.settings(),
            quotes=quotes.channel(),
            trades=trades.channel(),
            delay_ns=self.delay_us * 1000,
            participants={each.mic: each.id for each in self.participants},
            pcap=str(self.pcap or ""),
        )

    def check_apart_from(self, feeds: Sequence[FeedConfig]) -> None:
        """A block names its feed, so CQS and CTS may share an address with each other."""
        settings = self.settings(feeds[0])
        own = {to for each in (settings.quotes, settings.trades) for to in each.udp + each.udp_b}
        for feed in feeds:
            if self.pcap and self.pcap == feed.pcap:
                raise ValueError(f"sip and a feed both record to {self.pcap}")
            for each in (feed.channel(), feed.bbo.channel(), feed.summary.channel()):
                used = each.udp + each.udp_b + each.retransmission_udp + each.refresh_udp
                for host, port in own.intersection(used):
                    raise ValueError(f"sip and a feed both send to {host}:{port}")
