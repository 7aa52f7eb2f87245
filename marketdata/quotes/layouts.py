"""The formats that have a header, and how each is told from the others.

A file is a vendor's only if it has all of that vendor's columns, under the vendor's names. Any
other header is read by the usual names for its columns, and nothing is assumed about its units.
"""

import re
from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from marketdata.quotes.cells import tidy
from marketdata.quotes.options import QuoteFileError
from marketdata.quotes.table import SEPARATORS, TITLE_LINES, Table, split
from marketdata.quotes.times import EPOCH, MILLISECONDS_OF_DAY, NEW_YORK, PACKED
from marketdata.quotes.venues import DATABENTO_IDS, POLYGON_IDS, THETADATA_IDS

# What a format's quote sizes count.
SHARES: Final = "shares"
BY_DATE: Final = "by date"  # round lots until the SIPs went over to shares
REWRITTEN: Final = "rewritten"  # likewise, but the vendor has since put its old files in shares
UNKNOWN: Final = "unknown"


class Layout(Struct, frozen=True):
    name: str
    # Each is `role=Name`, with `/` between other names, and `?` after a role that may be absent.
    columns: str
    sizes: str = SHARES
    numbers: str = EPOCH
    zone: str = NEW_YORK  # empty: the user must say
    market_ids: dict[int, str] | None = None
    nanodollars: bool = False  # its raw exports multiply prices by 10^9

    def roles(self) -> list[tuple[str, bool, list[str]]]:
        """Each role, whether it is required, and its names."""
        pairs = (column.split("=") for column in self.columns.split())
        return [(role.rstrip("?"), role[-1] != "?", names.split("/")) for role, names in pairs]


_TAQ: Final = "time=Time symbol=Symbol sequence?=Sequence_Number date?=Date"
_WRDS: Final = (
    "date=DATE time=TIME_M/TIME symbol=SYM_ROOT/SYMBOL suffix?=SYM_SUFFIX "
    "sequence?=QU_SEQNUM/TR_SEQNUM/QSEQ/TSEQ"
)
_MASSIVE: Final = "time=sip_timestamp symbol?=ticker sequence?=sequence_number"
_DATABENTO: Final = (
    "time=ts_recv symbol?=symbol bid=bid_px_00 bid_size=bid_sz_00 ask=ask_px_00 ask_size=ask_sz_00"
)
_THETADATA: Final = (
    "symbol?=symbol/root venue=bid_exchange bid=bid bid_size=bid_size ask_venue=ask_exchange "
    "ask=ask ask_size=ask_size bid_condition=bid_condition ask_condition=ask_condition"
)
_PLAIN: Final = "time=time date?=date/trade_date/quote_date/day symbol?=symbol venue=venue"
_ANY: Final = (
    "time=sip_timestamp/ts_recv/ts_event/time_m/dt/time/timestamp/datetime/date "
    "date?=date/trade_date/quote_date/day symbol?=symbol/sym_root/ticker/sym suffix?=sym_suffix "
    "sequence?=sequence_number "
    "venue=bid_exchange/bid_venue/publisher_id/venue/exchange/ex/mic/market"
)

# A layout comes before any whose columns are among its own.
LAYOUTS: Final = (
    Layout(
        "Daily TAQ NBBO",
        f"{_TAQ} venue=Best_Bid_Exchange bid=Best_Bid_Price bid_size=Best_Bid_Size "
        "ask_venue=Best_Offer_Exchange ask=Best_Offer_Price ask_size=Best_Offer_Size",
        BY_DATE, PACKED,
    ),
    Layout(
        "Daily TAQ",
        f"{_TAQ} venue=Exchange bid=Bid_Price bid_size=Bid_Size ask=Offer_Price "
        "ask_size=Offer_Size condition=Quote_Condition source?=Source_Of_Quote",
        BY_DATE, PACKED,
    ),
    Layout(
        "Daily TAQ trades",
        f"{_TAQ} venue=Exchange price=Trade_Price size=Trade_Volume condition=Sale_Condition "
        "correction=Trade_Correction_Indicator",
        numbers=PACKED,
    ),
    Layout(
        "WRDS TAQ NBBO",
        f"{_WRDS} venue=BEST_BIDEX bid=BEST_BID bid_size=BEST_BIDSIZ ask_venue=BEST_ASKEX "
        "ask=BEST_ASK ask_size=BEST_ASKSIZ",
        BY_DATE, PACKED,
    ),
    Layout(
        "WRDS TAQ",
        f"{_WRDS} venue=EX bid=BID bid_size=BIDSIZ ask=ASK/OFR ask_size=ASKSIZ/OFRSIZ "
        "condition?=QU_COND/MODE source?=QU_SOURCE",
        BY_DATE, PACKED,
    ),
    Layout(
        "WRDS TAQ trades",
        f"{_WRDS} venue=EX price=PRICE size=SIZE condition=TR_SCOND/COND correction=TR_CORR/CORR",
        numbers=PACKED,
    ),
    Layout(
        "highfrequency TAQ",
        "time=DT symbol=SYMBOL venue=EX bid=BID bid_size=BIDSIZ ask=OFR ask_size=OFRSIZ "
        "condition?=QU_COND/MODE",
        BY_DATE,
    ),
    Layout(
        "highfrequency TAQ trades",
        "time=DT symbol=SYMBOL venue=EX price=PRICE size=SIZE condition=COND correction=CORR",
    ),
    Layout(
        "Polygon",
        f"{_MASSIVE} venue=bid_exchange bid=bid_price bid_size=bid_size ask_venue=ask_exchange "
        "ask=ask_price ask_size=ask_size",
        REWRITTEN, zone="UTC", market_ids=POLYGON_IDS,
    ),
    Layout(
        "Polygon trades",
        f"{_MASSIVE} venue=exchange price=price size=size condition=conditions "
        "correction?=correction",
        zone="UTC", market_ids=POLYGON_IDS,
    ),
    Layout(
        "Databento consolidated",
        f"{_DATABENTO} venue=bid_pb_00 ask_venue=ask_pb_00",
        zone="UTC", market_ids=DATABENTO_IDS, nanodollars=True,
    ),
    Layout(
        "Databento",
        f"{_DATABENTO} venue=publisher_id",
        zone="UTC", market_ids=DATABENTO_IDS, nanodollars=True,
    ),
    Layout("ThetaData", f"time=timestamp {_THETADATA}", BY_DATE, market_ids=THETADATA_IDS),
    Layout(
        "ThetaData",
        f"time=ms_of_day date=date {_THETADATA}",
        BY_DATE, MILLISECONDS_OF_DAY, market_ids=THETADATA_IDS,
    ),
    Layout(
        "plain",
        f"{_PLAIN} bid=bid bid_size=bid_size ask=ask ask_size=ask_size condition?=quote_condition",
    ),
    Layout(
        "plain trades",
        f"{_PLAIN} price=price size=size condition?=condition correction?=correction",
    ),
)  # fmt: skip
OTHER_QUOTES: Final = Layout(
    "quotes of no known vendor",
    f"{_ANY} ask_venue?=ask_exchange/offer_exchange/ask_venue bid=bid_px_00/bid/bid_price "
    "bid_size=bid_sz_00/bid_size/bidsiz ask=ask_px_00/ask/ask_price/offer_price/offer/ofr "
    "ask_size=ask_sz_00/ask_size/offer_size/asksiz/ofrsiz condition?=quote_condition/qu_cond/mode",
    UNKNOWN,
    zone="",
)
OTHER_TRADES: Final = Layout(
    "trades of no known vendor",
    f"{_ANY} price=price/trade_price size=size/trade_volume/volume/shares/quantity "
    "condition?=condition/conditions/sale_condition/tr_scond/cond "
    "correction?=correction/trade_correction_indicator/tr_corr/corr",
    zone="",
)


def plain_names(titles: list[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", tidy(title).lower()) for title in titles]


_KNOWN: Final = frozenset(
    name
    for layout in (*LAYOUTS, OTHER_QUOTES, OTHER_TRADES)
    for _, _, names in layout.roles()
    for name in plain_names(names)
)
_QUOTE_ROLES: Final = frozenset(("bid", "bid_size", "ask", "ask_size"))
_NOT_STOCK_TICKS: Final = {
    "bars, not quotes or trades": {"open", "high", "low", "close"},
    "options, not stocks": {"strike"},
}


class Header(Struct, frozen=True):
    layout: Layout
    line: int
    separator: str
    titles: list[str]  # as the file spells them
    places: dict[str, int]  # for each of the layout's roles that the file has
    unlike: str = ""  # for a header that is no vendor's: what it lacks of the nearest

    def column(self, role: str) -> str:
        place = self.places[role]
        return f"column {place + 1} ({tidy(self.titles[place])})"


def find_header(table: Table) -> Header | None:
    """The first of the lines that name the most known columns, if any names three."""
    found = [
        (len(_KNOWN.intersection(plain_names(titles))), -line, -order, separator, titles)
        for line, text in enumerate(table.head[:TITLE_LINES], start=1)
        for order, separator in enumerate(SEPARATORS)
        if separator in text and re.search("[a-z]{2}", text, re.IGNORECASE)
        for titles in [split(text, separator)]
    ]
    # Titles with spaces in them, as Daily TAQ has, fall into more known names than they are.
    found = [each for each in found if each[0] >= 3 and each[3] != " "] or found
    count, minus_line, _, separator, titles = max(found, default=(0, 0, 0, "", []))
    names, where = plain_names(titles), f"{table.path}, line {-minus_line}"
    for what, marks in _NOT_STOCK_TICKS.items():
        if marks <= set(names):
            raise QuoteFileError(f"{where}: the header is that of {what}")
    if count < 3:
        return None
    while not titles[-1].strip():
        titles.pop()
    layout, unlike = _layout(names)
    places = _places(layout, names, where, unlike)
    if "ask_venue" not in places and any(name.startswith("bestbid") for name in names):
        nbbo = _nearest(names, [each for each in LAYOUTS if "NBBO" in each.name])
        raise QuoteFileError(
            f"{where}: the header has a best bid, as an NBBO file does, but {nbbo}"
        )
    return Header(layout, -minus_line, separator, titles, places, unlike)


def _layout(names: list[str]) -> tuple[Layout, str]:
    has_quotes = any(
        role in _QUOTE_ROLES and set(plain_names(known)) & set(names)
        for role, _, known in OTHER_QUOTES.roles()
    )
    for layout in LAYOUTS:
        if not _lacking(layout, names) and not (has_quotes and "price=" in layout.columns):
            return _with_other_roles(layout) if layout.name.startswith("plain") else layout, ""
    is_trades = not has_quotes and len(_lacking(OTHER_TRADES, names)) < 3
    alike = [layout for layout in LAYOUTS if ("price=" in layout.columns) == is_trades]
    return OTHER_TRADES if is_trades else OTHER_QUOTES, _nearest(names, alike)


def _with_other_roles(layout: Layout) -> Layout:
    """A plain file's symbols or conditions are not passed over for having another name."""
    other = OTHER_TRADES if "price=" in layout.columns else OTHER_QUOTES
    required = [column for column in layout.columns.split() if "?" not in column]
    optional = [column for column in other.columns.split() if "?" in column]
    return replace(layout, columns=" ".join(required + optional))


def _lacking(layout: Layout, names: list[str]) -> list[str]:
    return [
        known[0]
        for _, required, known in layout.roles()
        if required and not set(plain_names(known)) & set(names)
    ]


def _nearest(names: list[str], layouts: list[Layout]) -> str:
    nearest = min(layouts, key=lambda layout: len(_lacking(layout, names)))
    return f"to be read as {nearest.name} it lacks {', '.join(_lacking(nearest, names))}"


def _places(layout: Layout, names: list[str], where: str, unlike: str) -> dict[str, int]:
    places: dict[str, int] = {}
    missing: list[str] = []
    for role, required, known in layout.roles():
        name = next((name for name in plain_names(known) if name in names), None)
        if name is None:
            missing += [role] * required
        elif names.count(name) > 1:
            raise QuoteFileError(f"{where}: the header has two columns for {role}; remove one")
        elif names.index(name) not in places.values():
            places[role] = names.index(name)
    if missing:
        raise QuoteFileError(
            f"{where}: the header has no column for {', '.join(missing)}; {unlike}"
        )
    return places
