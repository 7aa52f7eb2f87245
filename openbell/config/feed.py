"""[feed]."""

from openbell.config.base import LOOPBACK, Host, Port, Section


class FeedConfig(Section):
    host: Host = LOOPBACK
    port: Port = 9879
    udp: tuple[str, ...] = ()
