"""What the readers of quotes and of trades share: a row's time, symbol, market and place."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count, groupby, pairwise
from operator import itemgetter
from typing import Final

from marketdata.quotes import cells
from marketdata.quotes.cells import Memo
from marketdata.quotes.layouts import Header, plain_names
from marketdata.quotes.options import QuoteFileError, option_hint
from marketdata.quotes.reading import LEFT_OUT, PLACES_IN_A_FILE, Reading, check_cell
from marketdata.quotes.table import is_filler, split
from marketdata.quotes.times import PACKED, Times, five_digit_times

Parsers = dict[str, Callable[[str], object]]  # by role

_NEW: Final = -2  # a name that becomes a symbol only once its row has a time
_SEQUENCE_SHIFT: Final = 24  # the bits below it keep the file's order among equal numbers


def _read_sequence(text: str) -> int:
    number = cells.read_number(text, ".") or 0
    if not 0 <= number < 1 << 64 - _SEQUENCE_SHIFT:
        raise ValueError("is not a sequence number")
    return int(number)


class Columns:
    def __init__(self, reading: Reading, header: Header) -> None:
        self._reading, self._header, self._table = reading, header, reading.table
        rows = (split(line, header.separator) for line in self._table.head[header.line :])
        self._sample = [row for row in rows if len(row) >= len(header.titles)]
        name, zone = self._table.path.name, header.layout.zone
        self._times = Times(self._numbers(), zone, name, reading.options)
        reading.recognise(header.layout.name, self._times)
        self._symbols = Memo(reading.symbol_number)
        self._markets = Memo(lambda text: reading.read_market(text, header.layout.market_ids))
        self._suffixes = Memo(lambda text: "" if cells.is_nothing(text) else " " + text)
        if "symbol" not in header.places:
            self._check_sole_symbol()
        elif reading.options.ticker:
            reading.unused("ticker", "the file has a column of symbols")

    def _parsers(self) -> Parsers:
        """For the reader's other columns, to find the one at fault."""
        raise NotImplementedError

    def _rows(self) -> Iterator[tuple[list[str], int, int, int]]:
        """The rows of the wanted symbols, each with its time, place and symbol."""
        header = self._header
        time_at, date_at, symbol_at, suffix_at, sequence_at = (
            header.places.get(role, -1) for role in ("time", "date", "symbol", "suffix", "sequence")
        )
        width, name = len(header.titles), self._reading.options.ticker or ""
        symbols, suffixes, read_time = self._symbols, self._suffixes, self._times.read
        # Rows of one time keep the file's order, unless the file has been put in another.
        rises, falls = self._order()
        first = self._reading.first_place
        places = count(first + PLACES_IN_A_FILE - 1, -1) if falls and not rises else count(first)
        by_sequence, day = falls and sequence_at >= 0, ""
        for row, place in zip(self._table.rows(header.line, header.separator), places):  # noqa: B905
            try:
                if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
                    raise ValueError
                if symbol_at >= 0:
                    name = row[symbol_at]
                    if suffix_at >= 0:
                        name += suffixes[row[suffix_at]]
                symbol = symbols.get(name, _NEW)
                if symbol == LEFT_OUT:
                    continue
                if date_at >= 0:
                    day = row[date_at] or " "
                time_ns = read_time(row[time_at], day)
                if symbol == _NEW and (symbol := symbols[name]) == LEFT_OUT:
                    continue
                if by_sequence:
                    place %= 1 << _SEQUENCE_SHIFT
                    place += _read_sequence(row[sequence_at]) << _SEQUENCE_SHIFT
            except ValueError as error:
                self._explain(row, error)
            else:
                yield row, time_ns, place, symbol

    def _sample_times(self) -> Iterator[tuple[list[str], int]]:
        places = self._header.places
        for row in self._sample:
            with suppress(ValueError):
                day = (row[places["date"]] or " ") if "date" in places else ""
                yield row, self._times.read(row[places["time"]], day)

    def _order(self) -> tuple[bool, bool]:
        """Whether the first rows' times ever rise, and ever fall, for one symbol on one market."""
        places = self._header.places
        roles = ("symbol", "suffix") if "ask_venue" in places else ("symbol", "suffix", "venue")
        ats = [places[role] for role in roles if role in places]
        keyed = [([row[at] for at in ats], time_ns) for row, time_ns in self._sample_times()]
        keyed.sort(key=itemgetter(0))
        steps = [b[1] - a[1] for a, b in pairwise(keyed) if a[0] == b[0]]
        return any(step > 0 for step in steps), any(step < 0 for step in steps)

    def _sample_cells(self, *roles: str) -> list[str]:
        return [row[self._header.places[role]] for row in self._sample for role in roles]

    def _has_bare_sizes(self, *roles: str) -> bool:
        return any(
            size.isdigit() and size != "0" for size in map(str.strip, self._sample_cells(*roles))
        )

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
            return five_digit_times(self._sample_cells("time"))
        except ValueError as error:
            where = f"{self._table.path}, line {header.line + 1}, {header.column('time')}"
            raise QuoteFileError(f"{where}: {error}") from None

    def _explain(self, row: list[str], error: ValueError) -> None:
        """Skip a row that is not meant as data, or else raise what is wrong with it."""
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
        parsers: Parsers = {
            "date": self._times.read_date,
            "time": lambda text: self._times.read(text, day),
            "symbol": self._symbols.__getitem__,
            **self._parsers(),
            **dict.fromkeys(("venue", "ask_venue"), self._markets.__getitem__),
            "sequence": _read_sequence,
        }
        try:
            for role, parse in parsers.items():
                if role in header.places:
                    check_cell(table, header.column(role), row[header.places[role]], parse)
            raise table.problem(f"the row {error}")
        except QuoteFileError as problem:
            raise QuoteFileError(f"{problem}{header.unlike and '; '}{header.unlike}") from None
