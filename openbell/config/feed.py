"""[feed], [feed.bbo] and [feed.summary]."""

import re
from ipaddress import ip_address
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from marketdata.feed.settings import Address, ChannelSettings, FeedSettings
from openbell.config.base import LOOPBACK, FilePath, Host, Port, Section, matching

STREAM_PORT = 9879
REQUESTS_PORT = 9881
LABEL = r"[A-Za-z0-9_-]{1,63}"


def _address(text: str) -> Address:
    match = re.fullmatch(
        rf"(?:\[([0-9A-Fa-f:.]+)\]|({LABEL}(?:\.{LABEL})*\.?)):([0-9]{{1,5}})", text
    )
    if not match or not 0 < int(match[3]) < 65536:
        raise ValueError(f'{text!r} should be a host and a port above 0, such as "127.0.0.1:9880"')
    host = match[1] or match[2]
    if match[1] or host.replace(".", "").isdigit():
        ip = ip_address(host)
        if ip.is_unspecified or (ip.version == 6 and ip.is_multicast):
            raise ValueError(f"{text!r} should be one machine, or an IPv4 multicast group")
    return host, int(match[3])


def _check_destination(text: str) -> str:
    _address(text)
    return str(text)


def _addresses(texts: tuple[str, ...]) -> tuple[Address, ...]:
    return tuple(dict.fromkeys(map(_address, texts)))


Destinations = Annotated[
    tuple[Annotated[str, AfterValidator(_check_destination)], ...], Field(max_length=64)
]
SourceId = Annotated[str, matching(r"[!-~]{1,10}", "1 to 10 ASCII characters, without spaces")]
Interface = Annotated[
    str, matching(r"[A-Za-z0-9_.:@-]{1,32}", "an interface's name or its IPv4 address")
]


class ChannelConfig(Section):
    """A channel is published if it has a port or a live destination."""

    port: Port | None = None
    udp: Destinations = ()
    udp_b: Destinations = ()
    retransmission_udp: Destinations = ()
    refresh_udp: Destinations = ()

    def channel(self) -> ChannelSettings:
        lists = self.udp, self.udp_b, self.retransmission_udp, self.refresh_udp
        return ChannelSettings(self.port, *map(_addresses, lists))


class FeedConfig(ChannelConfig):
    host: Host = LOOPBACK
    port: Port = STREAM_PORT
    requests_port: Port | None = None  # 9881 beside the default stream port, else a free one
    source_ids: tuple[SourceId, ...] = ()
    strict_sessions: bool = False
    interface: Interface | None = None
    ttl: Annotated[int, Field(ge=0, le=255)] = 1
    history: Annotated[int, Field(ge=0, le=10_000_000)] = 100_000
    max_backlog_bytes: Annotated[int, Field(ge=4096)] = 8 << 20
    pcap: FilePath | None = None
    max_pcap_bytes: Annotated[int, Field(ge=4096)] = 1 << 30
    bbo: ChannelConfig = Field(default_factory=ChannelConfig)
    summary: ChannelConfig = Field(default_factory=ChannelConfig)

    @model_validator(mode="after")
    def _channels_are_apart(self) -> Self:
        """A packet does not name its channel, so a reader could not tell two of them apart."""
        owners: dict[Address, str] = {}
        for name, section in (
            ("feed", self),
            ("feed.bbo", self.bbo),
            ("feed.summary", self.summary),
        ):
            own = section.channel()
            recovery = own.retransmission_udp + own.refresh_udp
            if recovery and not own.used:
                raise ValueError(f"{name} has recovery destinations, but neither udp nor port")
            for host, port in own.udp + own.udp_b + recovery:
                if (other := owners.setdefault((host, port), name)) != name:
                    raise ValueError(f"{other} and {name} both send to {host}:{port}")
        return self

    def settings(self) -> FeedSettings:
        usual_requests_port = REQUESTS_PORT if self.port == STREAM_PORT else 0
        return FeedSettings(
            host=self.host,
            integrated=self.channel(),
            bbo=self.bbo.channel(),
            summary=self.summary.channel(),
            requests_port=usual_requests_port if self.requests_port is None else self.requests_port,
            source_ids=self.source_ids,
            strict_sessions=self.strict_sessions,
            interface=self.interface or "",
            ttl=self.ttl,
            history=self.history,
            max_backlog_bytes=self.max_backlog_bytes,
            pcap=str(self.pcap or ""),
            max_pcap_bytes=self.max_pcap_bytes,
        )
