"""The participants' state as plain data."""

from marketdata.away.saving import Record, SavedTimers


class Resting(Record, frozen=True):
    cl_ord_id: str
    side: int
    price: int


class SavedTraders(Record, frozen=True):
    """The orders of the participants in one symbol."""

    symbol: str
    placed: int
    maker: list[Resting]
    depth: list[Resting]


class SavedBackground(Record, frozen=True):
    """A snapshot, or what has changed since the last one."""

    timers: SavedTimers
    reviews: list[tuple[int, str]]
    symbols: list[SavedTraders]
