"""The journal's files and records. docs/journal.md describes them, and schema.py their values."""

from typing import Any, Final

from msgspec import Raw, Struct

FORMAT: Final = "openbell-journal"
VERSION: Final = 2
# Add one whenever a release corrects which reports a dialect sends, or what they hold.
REPORTS_REVISION: Final = 1

# The kinds of record. A snapshot is a batch that also has the whole state.
HEADER: Final = ord("H")
BATCH: Final = ord("B")
SNAPSHOT: Final = ord("S")
PAGE: Final = ord("P")

# A batch's position is its segment's number, shifted by this, plus its offset in the file.
# The first batch of a segment has offset 0, so that its position is known before the header is.
OFFSET_BITS: Final = 40


class Header(Struct, frozen=True):
    """Opens each segment, as JSON."""

    format: str
    version: int
    release: str = ""
    segment: int = 0
    previous_bytes: int = 0  # the length of the segment before, less any torn record
    config: dict[str, Any] = {}
    reports_revision: int = 0
    incidents: bool = False  # whether its batches have the sessions' incidents and KEPT_TAGS


class Page(Struct, array_like=True):
    """A record of an index file. The Raw parts are decoded only when they are needed."""

    order_ids: list[int]
    feed_ids: list[int]  # a feed ID, its order's ID, and so on
    labels: set[str]  # each symbol, session and status on the page
    last_trade_id: int
    cl_ord_ids: Raw  # two arrays: the keys, and the IDs of the orders that they name
    trades: Raw
    orders: Raw
