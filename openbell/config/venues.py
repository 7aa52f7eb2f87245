"""[[venues]]: the venues beside [venue], and the checks that span them."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field, field_validator

from openbell.config.base import CompId, Mic, check_unique
from openbell.config.feed import FeedConfig
from openbell.config.fees import FeesConfig
from openbell.config.fix import SessionConfig
from openbell.config.venue import VenueConfig, VenueRules
from openbell.model.tags import Tag

MOST_VENUES = 16


class OtherVenueConfig(VenueRules):
    mic: Mic
    comp_id: CompId | None = None  # None: its MIC
    feed: FeedConfig = Field(default_factory=lambda: FeedConfig(port=0))
    fees: FeesConfig | None = None

    @field_validator("feed", mode="before")
    @classmethod
    def _takes_a_free_port(cls, feed: Any) -> Any:
        return {"port": 0} | feed if isinstance(feed, dict) else feed

    def target(self) -> str:
        return self.comp_id or self.mic


def check_venues(first: VenueConfig, feed: FeedConfig, others: Sequence[OtherVenueConfig]) -> None:
    mics = [first.own_mic(), *(each.mic for each in others)]
    check_unique("venues", mics)
    owners: dict[object, str] = {}
    for mic, comp_id, own in zip(
        mics,
        [first.comp_id, *(each.target() for each in others)],
        [feed, *(each.feed for each in others)],
        strict=True,
    ):
        channels = [section.channel() for section in (own, own.bbo, own.summary)]
        taken = [f"the name {name}" for name in (mic, comp_id)]
        taken += [f"the file {own.pcap}"] if own.pcap else []
        for channel in channels:
            lines = channel.udp + channel.udp_b + channel.retransmission_udp + channel.refresh_udp
            taken += [f"the feed's address {host}:{port}" for host, port in lines]
        for what in taken:
            if (other := owners.setdefault(what, mic)) != mic:
                raise ValueError(f"venues: {other} and {mic} both have {what}")


def check_session_venues(session: SessionConfig, mics: Sequence[str]) -> None:
    name = f"session {session.comp_id}"
    for mic in filter(None, (session.venue, *session.venues)):
        if mic not in mics:
            raise ValueError(f"{name}: {mic} is no venue; choose from {', '.join(mics)}")
    if session.dialect == "pillar" and len({*session.venues, session.home(mics[0])}) > 1:
        raise ValueError(f"{name}: the pillar dialect has no ExDestination, so it has one venue")
    if len(mics) > 1 and Tag.EX_DESTINATION in session.ignore_tags:
        raise ValueError(f"{name}: with several venues, ExDestination (100) cannot be ignored")
