"""The venues behind the gateway, and the one that a request is for."""

from dataclasses import dataclass
from typing import Final

from gateway.dialects.common.reasons import fix_reason
from gateway.wire.text import printable
from openbell.model import codes
from openbell.model.reasons import Reason
from openbell.venue.fees import FeeTable

_NOT_ALLOWED: Final = fix_reason(
    "destination", "ExDestination (100) is {0}, and this session may use {1}", codes.NOT_OFFERED
)
OTHER_DESTINATION: Final = fix_reason(
    "other_destination", "ExDestination (100) is {0}, and the order is at {1}", codes.NOT_OFFERED
)


@dataclass(frozen=True)
class VenueSettings:
    key: str = ""  # empty for the first venue, and the MIC of another
    mic: str = "XNYS"
    comp_id: str = "XNYS"
    rules_mic: str = "XNYS"  # of the market whose rulebook it runs
    feed_market: int = 1
    fees: FeeTable | None = None


def destination(
    name: str, venues: dict[str, VenueSettings], allowed: list[VenueSettings]
) -> VenueSettings | Reason:
    """By its MIC or its CompID. A session of one venue passes over a name that is no venue's."""
    for venue in allowed:
        if name in (venue.mic, venue.comp_id):
            return venue
    names_a_venue = any(name in (venue.mic, venue.comp_id) for venue in venues.values())
    if len(allowed) == 1 and not names_a_venue:
        return allowed[0]
    return _NOT_ALLOWED.given(printable(name, 20), ", ".join([venue.mic for venue in allowed]))
