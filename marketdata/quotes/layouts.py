"""The formats that have a header, and how each is told from the others."""

import re
from typing import Final

from msgspec import Struct

from marketdata.quotes.cells import tidy
from marketdata.quotes.options import QuoteFileError
from marketdata.quotes.table import SEPARATORS, TITLE_LINES, Table, split
from marketdata.quotes.times import EPOCH, NEW_YORK, PACKED
from marketdata.quotes.venues import DATABENTO_IDS, POLYGON_IDS

# The names that each column goes by, best first, in lower case and without punctuation.
NAMES: Final = {
    "time": ("siptimestamp", "tsrecv", "tsevent", "timem", "dt", "time", "timestamp", "datetime"),
    "date": ("date", "tradedate", "quotedate", "day"),
    "symbol": ("symbol", "symroot", "ticker", "sym"),
    "suffix": ("symsuffix",),
    "venue": ("bidexchange", "publisherid", "venue", "exchange", "ex", "mic", "market"),
    "ask_venue": ("askexchange",),
    "bid": ("bidpx00", "bid", "bidprice"),
    "bid_size": ("bidsz00", "bidsize", "bidsiz"),
    "ask": ("askpx00", "ask", "askprice", "offerprice", "offer", "ofr"),
    "ask_size": ("asksz00", "asksize", "offersize", "asksiz", "ofrsiz"),
    "condition": ("quotecondition", "qucond", "mode"),
}
REQUIRED: Final = ("time", "venue", "bid", "bid_size", "ask", "ask_size")
_KNOWN: Final = frozenset(name for names in NAMES.values() for name in names)


class Layout(Struct, frozen=True):
    name: str
    marks: tuple[str, ...]  # the column names that identify it
    from_sip: bool = False  # its sizes are round lots until the SIPs went over to shares
    numbers: str = EPOCH
    zone: str = NEW_YORK
    market_ids: dict[int, str] | None = None
    nanodollars: bool = False  # its raw exports multiply prices by 10^9


LAYOUTS: Final = (
    Layout("Polygon", ("bidexchange", "askexchange"), True, zone="UTC", market_ids=POLYGON_IDS),
    Layout("Databento", ("bidpx00",), zone="UTC", market_ids=DATABENTO_IDS, nanodollars=True),
    Layout("Daily TAQ", ("exchange", "bidprice", "offerprice"), True, PACKED),
    Layout("highfrequency TAQ", ("dt", "bidsiz"), True),
    Layout("WRDS TAQ", ("bidsiz",), True, PACKED),
    Layout("plain", ()),
)


class Header(Struct, frozen=True):
    layout: Layout
    line: int
    separator: str
    titles: list[str]  # as the file spells them
    places: dict[str, int]  # for each key of NAMES that the file has

    def column(self, role: str) -> str:
        place = self.places[role]
        return f"column {place + 1} ({tidy(self.titles[place])})"


def plain_names(titles: list[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", tidy(title).lower()) for title in titles]


def find_header(table: Table) -> Header | None:
    """The first of the lines that name the most known columns, if any names three."""
    found = [
        (len(_KNOWN.intersection(plain_names(titles))), -line, -order, separator, titles)
        for line, text in enumerate(table.head[:TITLE_LINES], start=1)
        for order, separator in enumerate(SEPARATORS)
        for titles in [split(text, separator)]
    ]
    count, minus_line, _, separator, titles = max(found, default=(0, 0, 0, "", []))
    if count < 3:
        return None
    while not titles[-1].strip():
        titles.pop()
    names = plain_names(titles)
    layout = next(layout for layout in LAYOUTS if set(layout.marks) <= set(names))
    where = f"{table.path}, line {-minus_line}"
    return Header(layout, -minus_line, separator, titles, _places(names, where))


def _places(names: list[str], where: str) -> dict[str, int]:
    places = {}
    for role, known in NAMES.items():
        name = next((name for name in known if name in names), None)
        if name is not None:
            if names.count(name) > 1:
                raise QuoteFileError(f"{where}: the header has two columns for {role}; remove one")
            places[role] = names.index(name)
    if "time" not in places and "date" in places:
        places["time"] = places.pop("date")
    if missing := [role for role in REQUIRED if role not in places]:
        raise QuoteFileError(f"{where}: the header has no column for {', '.join(missing)}")
    return places
