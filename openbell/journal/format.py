"""The journal's records. docs/journal.md describes them.

Journals store these tags and field positions: add to them, and never rename or reorder.
"""

from typing import Any, Final

from exchange.saving import Saved
from msgspec import Raw, Struct

from exchange.commands import Security
from gateway.session.saving import GatewayChanges, GatewaySnapshot
from marketdata.away.saving import SavedAway
from marketdata.feed.saving import SavedFeed
from marketdata.participants.saving import SavedCrowd
from openbell.faults.kinds import SavedFaults
from openbell.venue.entries import Entry, SavedBlotter

FORMAT: Final = "openbell-journal"
VERSION: Final = 1

# The kinds of frame. The last two both hold a Batch.
HEADER: Final = ord("H")
BATCH: Final = ord("B")
SNAPSHOT: Final = ord("S")


class Header(Struct, frozen=True):
    """Opens each segment, as JSON."""

    format: str
    version: int
    release: str = ""
    segment: int = 0
    previous_bytes: int = 0  # the length of the segment before, less any torn record
    config: dict[str, Any] = {}


class Snapshot(Struct):
    start_ns: int
    securities: list[Security]
    engines: list[Saved]
    breaker: tuple[int, int]  # today's level, and when it was reached
    blotter: SavedBlotter
    away: SavedAway
    crowd: SavedCrowd
    feed: SavedFeed
    gateway: GatewaySnapshot
    faults: SavedFaults


class Batch(Struct, array_like=True, omit_defaults=True, gc=False):
    """The entries of one commit, and the state that they left."""

    time_ns: int
    order_id: int  # the last given out, as are the next two
    trade_id: int
    exec_id: int
    entries: list[Entry]
    gateway: GatewayChanges | None = None
    engines: list[tuple[int, Saved]] = []  # by the symbol's place in the order of listing
    feed: SavedFeed | None = None
    away: SavedAway | None = None
    crowd: SavedCrowd | None = None
    faults: SavedFaults | None = None
    snapshot: Snapshot | None = None


class Played(Struct, array_like=True, gc=False):
    """The front of a Batch: all that replay and diff read of it."""

    time_ns: int
    order_id: int
    trade_id: int
    exec_id: int
    entries: list[Entry]
    gateway: Raw = Raw()
