"""The consolidated feeds' state as plain data. Quotes and statistics follow from the venue's."""

from dataclasses import dataclass


@dataclass
class SavedChannel:
    """A snapshot adds all that waits. A batch lets the oldest go, and adds to the rest."""

    last_seq: int
    started_ns: int
    added: list[tuple[int, bytes]]  # each message after the time at which it is due
    removed: int


@dataclass
class SavedSip:
    quotes: SavedChannel
    trades: SavedChannel
    end_ns: int
