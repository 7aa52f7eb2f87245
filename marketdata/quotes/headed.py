"""Reads the formats that have a header: a row of the file becomes a row of a QuoteStore."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Final

from marketdata.quotes import cells
from marketdata.quotes.cells import MISSING, MOST_SHARES, Memo
from marketdata.quotes.layouts import Header, plain_names
from marketdata.quotes.nbbo import Splitter
from marketdata.quotes.options import QuoteFileError, option_hint, quoted
from marketdata.quotes.reading import LEFT_OUT, Reading, check_cell
from marketdata.quotes.store import LOT, ROW
from marketdata.quotes.table import is_filler, split
from marketdata.quotes.times import PACKED, Times, five_digit_times
from marketdata.quotes.venues import is_eligible, read_market
from openbell.model.terms import BUY, SELL
from openbell.model.times import at_time

SHARES_FROM: Final = date(2025, 11, 3)  # when the SIPs stopped counting sizes in round lots

_FOREVER: Final = 1 << 63
_ENOUGH_SIZES: Final = 20  # a smaller sample is no reason to doubt the format's unit
_UNDEFINED_NANODOLLARS: Final = Decimal(2**63 - 1)


def _read_nanodollars(text: str, mark: str) -> int:
    """No price reaches a million dollars, so a larger number is in billionths."""
    number = cells.read_number(text, mark)
    if number is not None and number >= 1_000_000:
        number = None if number >= _UNDEFINED_NANODOLLARS - 1024 else number.scaleb(-9)
    return cells.to_price(number)


class HeadedRows:
    def __init__(self, reading: Reading, header: Header) -> None:
        self._reading, self._header, self._table = reading, header, reading.table
        layout, places = header.layout, header.places
        rows = (split(line, header.separator) for line in self._table.head[header.line :])
        self._sample = [row for row in rows if len(row) >= len(header.titles)]
        self._times = Times(self._numbers(), layout.zone, self._table.path.name, reading.options)
        reading.recognise(layout.name, self._times)
        mark = cells.decimal_mark(row[places[r]] for row in self._sample for r in ("bid", "ask"))
        read_price = _read_nanodollars if layout.nanodollars else cells.read_price
        self._bids = Memo(lambda text: reading.on_tick(read_price(text, mark), BUY))
        self._asks = Memo(lambda text: reading.on_tick(read_price(text, mark), SELL))
        sizes = (row[places[r]].strip() for row in self._sample for r in ("bid_size", "ask_size"))
        bare = any(size.isdigit() and size != "0" for size in sizes)
        self._sizes = Memo(partial(cells.read_size, mark=mark, bare=bare))
        self._symbols = Memo(reading.symbol_number)
        self._markets = Memo(self._market_number)
        self._conditions = Memo(is_eligible)
        self._suffixes = Memo(lambda text: "" if cells.is_nothing(text) else " " + text)
        self._splitter = Splitter() if "ask_venue" in places else None
        if "symbol" not in places:
            self._check_sole_symbol()
        elif reading.options.ticker:
            reading.unused("ticker", "the file has a column of symbols")

    def __iter__(self) -> Iterator[bytes]:
        header, reading = self._header, self._reading
        time_at, date_at, symbol_at, suffix_at, venue_at, condition_at = (
            header.places.get(role, -1)
            for role in ("time", "date", "symbol", "suffix", "venue", "condition")
        )
        bid_at, bid_size_at, ask_at, ask_size_at = (
            header.places[role] for role in ("bid", "bid_size", "ask", "ask_size")
        )
        width, sole_symbol = len(header.titles), reading.options.ticker or ""
        bids, asks, sizes = self._bids, self._asks, self._sizes
        symbols, markets, read_time, pack = self._symbols, self._markets, self._times.read, ROW.pack
        reading.lots_until_ns = shares_from_ns = self._shares_from_ns()
        for place, row in enumerate(self._table.rows(header.line, header.separator)):
            try:
                if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
                    raise ValueError
                day = (row[date_at] or " ") if date_at >= 0 else ""
                time_ns = read_time(row[time_at], day)
                name = row[symbol_at] if symbol_at >= 0 else sole_symbol
                symbol = symbols[name + self._suffixes[row[suffix_at]] if suffix_at >= 0 else name]
                if symbol == LEFT_OUT:
                    continue
                bid, bid_size = bids[row[bid_at]], sizes[row[bid_size_at]]
                ask, ask_size = asks[row[ask_at]], sizes[row[ask_size_at]]
                if bid <= 0 or bid_size <= 0:
                    bid = bid_size = self._empty(row, "bid", bid, bid_size)
                if ask <= 0 or ask_size <= 0:
                    ask = ask_size = self._empty(row, "ask", ask, ask_size)
                if time_ns < shares_from_ns:
                    bid_size, ask_size = bid_size * LOT, ask_size * LOT
                    if bid_size > MOST_SHARES or ask_size > MOST_SHARES:
                        raise ValueError(f"is too large for round lots: {option_hint('sizes')}")
                if condition_at >= 0 and not self._conditions[row[condition_at]]:
                    reading.ineligible += bool(bid or ask)
                    bid = bid_size = ask = ask_size = 0
                if self._splitter:
                    buy = (markets[row[venue_at]] if bid else LEFT_OUT, bid, bid_size)
                    seller = markets[row[header.places["ask_venue"]]] if ask else LEFT_OUT
                    yield from self._splitter.rows(time_ns, symbol, buy, (seller, ask, ask_size))
                elif (market := markets[row[venue_at]]) != LEFT_OUT:
                    if bid > ask > 0:
                        reading.warn_once("crossed", "a market's bid is above its own offer")
                    yield pack(time_ns, place, symbol, market, bid, bid_size, ask, ask_size)
            except ValueError as error:
                self._explain(row, error)

    def _check_sole_symbol(self) -> None:
        header = self._header
        lacks = f"{self._table.path}, line {header.line}: the header has no column for symbol"
        names = plain_names(header.titles)
        if "instrumentid" in names:
            # One symbol's ID differs by market and by day, but two of its IDs never take turns.
            at, venue_at = names.index("instrumentid"), header.places["venue"]
            rows = sorted(self._sample, key=itemgetter(venue_at))
            turns = [key for key, _ in groupby(rows, itemgetter(venue_at, at))]
            if len(turns) > len(set(turns)):
                raise QuoteFileError(
                    f"{lacks}, and instrument_id shows several: export it with map_symbols"
                )
        if not self._reading.options.ticker:
            raise QuoteFileError(f"{lacks}; add one, or {option_hint('ticker')}")

    def _numbers(self) -> str:
        """What a bare number in the time column counts."""
        header = self._header
        if header.layout.numbers != PACKED:
            return header.layout.numbers
        try:
            return five_digit_times(row[header.places["time"]] for row in self._sample)
        except ValueError as error:
            where = f"{self._table.path}, line {header.line + 1}, {header.column('time')}"
            raise QuoteFileError(f"{where}: {error}") from None

    def _market_number(self, text: str) -> int:
        return self._reading.market_number(read_market(text, self._header.layout.market_ids))

    def _empty(self, row: list[str], side: str, price: int, size: int) -> int:
        """A side is empty if either half is 0 or both are missing. One missing is an error."""
        if price > 0 and size == MISSING:
            role, other = f"{side}_size", "price"
        elif size > 0 and price == MISSING:
            role, other = side, "size"
        else:
            return 0
        cell = quoted(row[self._header.places[role]])
        text = f"{cell} is no value, but the {side} has a {other}; an empty side has 0 in both"
        raise self._table.problem(text, self._header.column(role))

    def _explain(self, row: list[str], error: ValueError) -> None:
        """Skip a row that is not meant as a quote, or else raise what is wrong with it."""
        header, table = self._header, self._table
        if isinstance(error, QuoteFileError):
            raise error
        width = len(header.titles)
        if is_filler(row) or plain_names(row[:width]) == plain_names(header.titles):
            return
        time_at = header.places["time"]
        if time_at < len(row) and cells.tidy(row[time_at]).upper() == "END":  # Daily TAQ's trailer
            return
        if len(row) < width or "".join(row[width:]).strip():
            raise table.problem(
                f"has {len(row)} of the header's {width} columns"
                if len(row) < width
                else f"has {len(row)} columns, where the header has {width}",
                f"column {min(len(row), width) + 1}",
            )
        day = row[header.places["date"]] if "date" in header.places else ""
        parsers: dict[str, Callable[[str], object]] = {
            "date": self._times.read_date,
            "time": lambda text: self._times.read(text, day),
            "symbol": self._symbols.__getitem__,
            "bid": self._bids.__getitem__,
            "ask": self._asks.__getitem__,
            **dict.fromkeys(("bid_size", "ask_size"), self._sizes.__getitem__),
            **dict.fromkeys(("venue", "ask_venue"), self._markets.__getitem__),
            "condition": is_eligible,
        }
        for role, parse in parsers.items():
            if role in header.places:
                check_cell(table, header.column(role), row[header.places[role]], parse)
        raise table.problem(f"the quote {error}")

    def _shares_from_ns(self) -> int:
        """The time before which sizes are round lots."""
        reading = self._reading
        unit: str | None = reading.options.sizes
        if unit is None and not self._header.layout.from_sip:
            unit = "shares"
        if unit is None and self._is_undated():
            unit = _unit_by_look(self._sample_sizes())
            if not unit:
                raise QuoteFileError(
                    f"{self._table.path}: has no date, so its sizes may be shares or round lots: "
                    f"put the date in its name, or {option_hint('date')}, or {option_hint('sizes')}"
                )
        reading.sizes = unit or ""
        if unit is None:
            sizes = self._sample_sizes()
            reading.sizes_look = _unit_by_look(sizes) if len(sizes) >= _ENOUGH_SIZES else ""
            return at_time(SHARES_FROM, 0)
        return 0 if unit == "shares" else _FOREVER

    def _is_undated(self) -> bool:
        if "date" in self._header.places:
            return False
        for row in self._sample:
            try:
                self._times.read(row[self._header.places["time"]])
            except ValueError:
                continue
            break
        return self._times.undated

    def _sample_sizes(self) -> list[int]:
        places = self._header.places
        found = [row[places[role]] for row in self._sample for role in ("bid_size", "ask_size")]
        sizes = [int(float(text)) for text in found if text.replace(".", "", 1).isdecimal()]
        return [size for size in sizes if size]


def _unit_by_look(sizes: list[int]) -> str:
    """Protected quotes are whole round lots, so in shares nearly all sizes end in 0."""
    if sum(size % 10 == 0 and size >= 40 for size in sizes) >= 0.9 * len(sizes):
        return "shares"
    return "lots" if sum(size % 10 != 0 for size in sizes) >= 0.5 * len(sizes) else ""
