"""What a user can say about a quote file, and what is said back when it cannot be read."""

from datetime import date, datetime, time
from pathlib import Path
from typing import Literal

from msgspec import Struct

from openbell.model.prices import PENNY

Paths = Path | tuple[Path, ...]


class ReadOptions(Struct, frozen=True):
    """Each supplies what a file leaves out. With None it is inferred, or the file is refused."""

    day: date | None = None  # of a file whose rows have only a time of day
    ticker: str | None = None  # of a file that has no symbol column
    sizes: Literal["shares", "lots"] | None = None
    time_zone: str | None = None  # of times that carry no offset
    date_order: Literal["day-first", "month-first"] | None = None
    only: frozenset[str] | None = None  # the symbols to keep
    trades: bool = False  # whether to read the trades of a file that has both those and quotes
    book: bool = False  # whether to read its orders or levels too
    since: time | datetime | None = None  # the stretch to keep, in New York time
    until: time | datetime | None = None
    book_of: str = ""  # the one market whose book is wanted; empty: every market's
    mpv: int = PENNY  # the finest tick that a quote of $1.00 or more keeps

    def wants_book(self, market: str) -> bool:
        return self.book and self.book_of in ("", market)


class QuoteFileError(ValueError):
    """Its text names the file, the place in it, the cause and, where there is one, the fix."""


def option_hint(name: str) -> str:
    return f"set away.{name} (for `openbell quotes`, --{name.replace('_', '-')})"


def quoted(text: str) -> str:
    """A cell for a message: short, and with nothing in it that a terminal would obey."""
    return repr(text if len(text) <= 40 else text[:40] + "...")
