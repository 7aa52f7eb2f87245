"""The away markets' state as plain data."""

from msgspec import Struct

from exchange.commands import AwayQuote, CorporateAction, LastSale


class Record(Struct, frozen=True, gc=False):
    pass


class Standing(Record, frozen=True):
    symbol: str
    quote: AwayQuote
    firm: bool = True


class Route(Record, frozen=True, order=True):
    """A routed order on its way. `side` is the order's own."""

    due_ns: int
    route_id: int
    symbol: str
    market: str
    side: int
    quantity: int
    price: int


class Anchor(Record, frozen=True):
    """A symbol's random price passes through `price` at `time_ns`."""

    price: int
    time_ns: int
    actions: tuple[CorporateAction, ...] = ()  # to apply when the next day starts


class SavedTimers(Record, frozen=True):
    through_ns: int
    day: tuple[int, int] | None


class SavedRandomQuotes(Record, frozen=True):
    timers: SavedTimers
    stale: list[str]
    anchors: dict[str, Anchor]


class SavedReplay(Record, frozen=True):
    row: int
    catch_up_ns: int
    shift_ns: int
    checksum: int


class SavedAway(Record, frozen=True):
    """A snapshot, or what has changed since the last one."""

    answers: int
    quotes: list[Standing]
    sent: list[Route]
    returned: list[int]
    queued: list[tuple[str, AwayQuote | LastSale]]
    queued_ns: int
    source: SavedRandomQuotes | SavedReplay | None
