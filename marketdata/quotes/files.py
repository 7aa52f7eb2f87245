"""Reads a quote file of any known format into a QuoteStore, and says what was understood."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Final

from msgspec import Struct

from marketdata.quotes.headed import SHARES_FROM, HeadedRows
from marketdata.quotes.layouts import find_header
from marketdata.quotes.lobster import find_shape, lobster_rows
from marketdata.quotes.options import QuoteFileError, ReadOptions, option_hint
from marketdata.quotes.reading import Reading
from marketdata.quotes.store import LOT, QuoteStore
from marketdata.quotes.table import TITLE_LINES, open_table
from openbell.model.times import to_date, to_datetime

Progress = Callable[[int], None]  # takes the bytes read so far

_ROWS_PER_REPORT: Final = 4_096
_UNIT_NAMES: Final = {"shares": "shares", "lots": f"round lots of {LOT}"}


class QuoteFile(Struct, frozen=True):
    store: QuoteStore
    format: str
    sizes: str  # the unit that the file counts in; the store has shares
    time_zone: str  # the one assumed, or empty if every time said its own
    dated: bool
    warnings: list[str]


def load(path: Path, options: ReadOptions, progress: Progress | None = None) -> QuoteFile:
    """Reads and checks every row, in bounded memory. Raises QuoteFileError."""
    try:
        with open_table(path) as table, table.guard():
            reading = Reading(table, options)
            rows = iter(_rows(reading))
            if progress:
                rows = chain.from_iterable(_reported(rows, lambda: progress(table.bytes_read)))
            store = QuoteStore(str(path), rows, reading.symbols, reading.markets)
    except OSError as error:
        raise QuoteFileError(f"{path}: cannot be read into a temporary file: {error}") from None
    if not store.rows:
        wanted = f" for {', '.join(sorted(options.only)[:10])}" if options.only else ""
        raise QuoteFileError(f"{path}: has no quotes{wanted}")
    assert reading.times
    zone = reading.times.zone if reading.times.zone_assumed else ""
    store.lots_until_ns = reading.lots_until_ns
    if options.time_zone and not zone:
        reading.unused("time_zone", "every time has a zone of its own")
    first, last = to_date(store.first_ns), to_date(store.last_ns)
    if options.day and not reading.times.day_assumed and not first <= options.day <= last:
        reading.unused("date", "the rows have dates of their own")
    warnings = list(reading.warnings.values())
    if zone and not options.time_zone and _has_night_hours(store):
        warnings.append(
            f"read as {zone} time, some quotes fall outside 04:00 to 20:00 in New York; if the "
            f"file keeps another zone, {option_hint('time_zone')}"
        )
    if reading.ineligible:
        warnings.append(f"{reading.ineligible:,} closed or non-firm quotes count as withdrawn")
    sizes, dated = _unit(reading, store), not reading.times.undated
    other = {"shares": "lots", "lots": "shares"}.get(reading.sizes_look)
    if other and sizes == _UNIT_NAMES[other]:
        warnings.append(
            f"by their date the sizes are {sizes}, but they look like {reading.sizes_look}; to "
            f"say which, {option_hint('sizes')}"
        )
    return QuoteFile(store, reading.format, sizes, zone, dated, warnings)


def _rows(reading: Reading) -> Iterable[bytes]:
    table = reading.table
    if header := find_header(table):
        return HeadedRows(reading, header)
    if shape := find_shape(table):
        return lobster_rows(reading, shape)
    if not "".join(table.head).strip():
        raise QuoteFileError(f"{table.path}: is empty")
    raise QuoteFileError(
        f"{table.path}: none of the first {TITLE_LINES} lines is the header of Daily TAQ, "
        "WRDS TAQ, Databento or Polygon quotes, a row of LOBSTER, or the plain header "
        "time,symbol,venue,bid,bid_size,ask,ask_size"
    )


def _reported(rows: Iterator[bytes], report: Callable[[], None]) -> Iterator[list[bytes]]:
    while batch := list(islice(rows, _ROWS_PER_REPORT)):
        report()
        yield batch


def _has_night_hours(store: QuoteStore) -> bool:
    """The limits have a margin, as markets send empty quotes just outside their hours."""
    ends = (to_datetime(store.first_ns), to_datetime(store.last_ns))
    return any(not (3, 0) <= (end.hour, end.minute) <= (20, 15) for end in ends)


def _unit(reading: Reading, store: QuoteStore) -> str:
    if reading.sizes:
        return _UNIT_NAMES[reading.sizes]
    if to_date(store.first_ns) >= SHARES_FROM:
        return _UNIT_NAMES["shares"]
    if to_date(store.last_ns) < SHARES_FROM:
        return _UNIT_NAMES["lots"]
    return f"{_UNIT_NAMES['lots']} before {SHARES_FROM}, then shares"
