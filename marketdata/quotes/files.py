"""Reads files of any known format into one QuoteStore, and says what was understood."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Final

from msgspec import Struct

from marketdata.quotes import integrated
from marketdata.quotes.databento_book import databento_rows
from marketdata.quotes.headed import HeadedRows
from marketdata.quotes.layouts import find_header
from marketdata.quotes.lobster import find_shape, lobster_rows
from marketdata.quotes.options import QuoteFileError, ReadOptions, option_hint
from marketdata.quotes.reading import Reading
from marketdata.quotes.store import LOT, QuoteStore
from marketdata.quotes.table import TITLE_LINES, Table, open_table
from marketdata.quotes.trades import TradeRows
from marketdata.quotes.units import SHARES_FROM
from marketdata.quotes.window import within
from openbell.model.times import to_date, to_datetime
from openbell.unpacking import Delivered, UnpackError, gather

Progress = Callable[[int, int], None]  # takes the bytes read so far, and all that there are

_ROWS_PER_REPORT: Final = 4_096
_IN_LOTS: Final = f"round lots of {LOT}"
_NOT_READ: Final = {
    r"\d{9,15}[A-Z][A-Za-z][A-Za-z. ]{9,15}[ @A-Z0-9]{4}\d{7}|\s*\d{8}\s+Record Count": (
        "Daily TAQ in its old fixed-width form, which is not read: export the day from WRDS"
    ),
    r"\s*(\[\s*)?\{\s*(\"|$)": "JSON, which is not read: ask the vendor for CSV",
    r"\s*<(!DOCTYPE|html|\?xml)": "a web page or XML, as a download that failed leaves",
    r"version https://git-lfs": "a Git LFS pointer: fetch the file that it stands for",
}


class QuoteFile(Struct, frozen=True):
    store: QuoteStore
    format: str
    sizes: str  # the unit that the file counts in; the store has shares
    time_zone: str  # the one assumed, or empty if every time said its own
    dated: bool
    warnings: list[str]


class _UnknownFormatError(QuoteFileError):
    pass


def load(
    paths: Path | Sequence[Path], options: ReadOptions, progress: Progress | None = None
) -> QuoteFile:
    """Reads and checks every wanted row, in bounded memory. Raises QuoteFileError."""
    paths = [paths] if isinstance(paths, Path) else paths
    name, reading = ", ".join(map(str, paths)), Reading(options)
    try:
        with gather(paths) as files:
            rows: Iterable[bytes] = chain.from_iterable(_parts(reading, files, progress))
            if options.since or options.until:
                rows = within(rows, options.since, options.until)
            store = QuoteStore(name, rows, reading.symbols, reading.markets)
    except UnpackError as error:
        raise QuoteFileError(str(error)) from None
    except OSError as error:
        raise QuoteFileError(f"{name}: cannot be read into a temporary file: {error}") from None
    if not store.rows and not store.events.rows:
        wanted = f" for {', '.join(sorted(options.only)[:10])}" if options.only else ""
        wanted += " at the times asked for" if options.since or options.until else ""
        raise QuoteFileError(f"{name}: has no quotes or trades{wanted}")
    store.lots_until_ns = reading.lots_until_ns or 0
    return _understood(reading, store)


def span(store: QuoteStore) -> tuple[int, int]:
    """The first and the last time, of quotes and events together."""
    parts = [part for part in (store, store.events) if part.rows]
    return min(part.first_ns for part in parts), max(part.last_ns for part in parts)


def _parts(
    reading: Reading, files: list[Delivered], progress: Progress | None
) -> Iterator[Iterable[bytes]]:
    """The rows, in batches."""
    names, total = _distinct(files), sum(file.size for file in files)
    passed_over = []
    for file in files:
        message = re.sub("orderbook(?=[^/]*$)", "message", _bare_path(file))
        if message != _bare_path(file) and message in names:
            continue  # LOBSTER's pair is read from its other half.
        try:
            with open_table(file, files) as table, table.guard():
                reading.begin(table, several=len(files) > 1)
                rows = iter(_rows(reading))
                while batch := list(islice(rows, _ROWS_PER_REPORT)):
                    if progress:
                        progress(sum(each.bytes_read for each in files), total)
                    yield batch
        except _UnknownFormatError as error:
            if file.named:
                raise
            passed_over.append((file.path.name, error))
    if passed_over and not reading.formats:
        raise passed_over[0][1]
    if passed_over:
        some = ", ".join(name for name, _ in passed_over[:10])
        reading.warnings["passed over"] = f"passed over, as neither quotes nor trades: {some}"
    yield reading.best.rows()


def _bare_path(file: Delivered) -> str:
    """As it would be once unpacked in place."""
    return re.sub(r"\.(gz|zst|bz2|xz)$|[^/]*\.zip/", "", file.path.as_posix().lower())


def _distinct(files: list[Delivered]) -> set[str]:
    """A file beside its unpacked copy would have every trade count twice."""
    seen: dict[str, Delivered] = {}
    for file in files:
        other = seen.setdefault(_bare_path(file), file)
        if other is not file and (
            other.path.parent == file.path.parent or other.is_member != file.is_member
        ):
            raise QuoteFileError(f"{file.path}: is {other.path} in another packing: give only one")
    return set(seen)


def _rows(reading: Reading) -> Iterable[bytes]:
    table = reading.table
    if rows := databento_rows(reading):
        return rows
    if integrated.is_integrated_csv(reading):
        return integrated.csv_rows(reading)
    if table.capture:
        return integrated.capture_rows(reading, table.capture)
    if header := find_header(table):
        return (TradeRows if "price" in header.places else HeadedRows)(reading, header)
    if shape := find_shape(table):
        return lobster_rows(reading, shape)
    raise _UnknownFormatError(f"{table.path}: {_why_unknown(table)}")


def _why_unknown(table: Table) -> str:
    if not "".join(table.head).strip():
        return "is empty"
    for pattern, what in _NOT_READ.items():
        if any(re.match(pattern, line) for line in table.head[:3]):
            return f"is {what}"
    return (
        f"none of the first {TITLE_LINES} lines is the header of Daily TAQ, WRDS TAQ, "
        "highfrequency, Databento, Massive (Polygon) or ThetaData, a row of LOBSTER, or the plain "
        "header time,symbol,venue,bid,bid_size,ask,ask_size or time,symbol,venue,price,size"
    )


def _understood(reading: Reading, store: QuoteStore) -> QuoteFile:
    options, clocks, (first_ns, last_ns) = reading.options, reading.clocks, span(store)
    zone = ", ".join(dict.fromkeys(times.zone for times in clocks if times.zone_assumed))
    if options.time_zone and not zone:
        reading.unused("time_zone", "every time has a zone of its own")
    day = None if any(times.day_assumed for times in clocks) else options.day
    if day and not to_date(first_ns) <= day <= to_date(last_ns):
        reading.unused("date", "the rows have dates of their own")
    dated = not any(times.undated for times in clocks)
    if not dated and len(clocks) > 1:
        raise QuoteFileError(
            f"{store.path}: has several files, and not all have a date: put it in their names, or "
            + option_hint("date")
        )
    warnings = list(reading.warnings.values())
    if zone and not options.time_zone and (_is_night(first_ns) or _is_night(last_ns)):
        warnings.append(
            f"read as {zone} time, some rows fall outside 04:00 to 20:00 in New York; if the "
            f"file keeps another zone, {option_hint('time_zone')}"
        )
    if reading.ineligible:
        warnings.append(f"{reading.ineligible:,} closed or non-firm quotes count as withdrawn")
    if reading.no_volume:
        warnings.append(
            f"{reading.no_volume:,} rows are not volume, such as official opens and closes and "
            "cancelled trades, and are left out"
        )
    return QuoteFile(store, ", ".join(reading.formats), _unit(store), zone, dated, warnings)


def _is_night(time_ns: int) -> bool:
    """The limits have a margin, as markets send empty quotes just outside their hours."""
    moment = to_datetime(time_ns)
    return not (3, 0) <= (moment.hour, moment.minute) <= (20, 15)


def _unit(store: QuoteStore) -> str:
    if not store.rows or store.first_ns >= store.lots_until_ns:
        return "shares"
    if store.last_ns < store.lots_until_ns:
        return _IN_LOTS
    return f"{_IN_LOTS} before {SHARES_FROM}, then shares"
