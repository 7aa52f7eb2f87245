"""The participants' state as plain data."""

from marketdata.away.saving import Record, SavedTimetable


class Resting(Record, frozen=True):
    cl_ord_id: str
    side: int
    price: int


class SavedPost(Record, frozen=True):
    """The orders of the participants in one symbol."""

    symbol: str
    placed: int
    maker: list[Resting]
    depth: list[Resting]


class SavedCrowd(Record, frozen=True):
    """A snapshot, or what has changed since the last one."""

    timetable: SavedTimetable
    reviews: list[tuple[int, str]]
    posts: list[SavedPost]
