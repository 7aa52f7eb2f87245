"""Reads LOBSTER's pair of headerless files: times from the one, Nasdaq's book from the other."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from itertools import takewhile
from typing import Final

from msgspec import Struct

from marketdata.quotes import cells
from marketdata.quotes.options import QuoteFileError, option_hint
from marketdata.quotes.reading import LEFT_OUT, Reading, check_cell
from marketdata.quotes.store import ROW
from marketdata.quotes.table import SEPARATORS, TITLE_LINES, Table, is_filler, open_table, split
from marketdata.quotes.times import NEW_YORK, SECONDS_OF_DAY, Times
from openbell.model.terms import BUY, SELL
from openbell.unpacking import Delivered, on_disk

_MESSAGE: Final = "message"
_BOOK: Final = "orderbook"
_EMPTY_SIDE: Final = 9_999_999_999


class Shape(Struct, frozen=True):
    kind: str
    skip: int  # lines before the first row
    separator: str
    first: int  # 1 if a dataframe has put its index in front
    width: int


def find_shape(table: Table) -> Shape | None:
    """Judges by the first valid row, which is a message, or levels of ask, size, bid and size.

    The table starts at the first row that is mostly numbers, so a damaged one is not a title.
    """
    starts: dict[str, int] = {}
    for line, text in enumerate(table.head[:TITLE_LINES]):
        for separator in SEPARATORS:
            row = split(text.rstrip("\r\n" + separator), separator)
            found = [_number(cell) for cell in row]
            if found in (list(range(len(row))), [None, *range(len(row) - 1)]):
                continue  # a dataframe's column numbers
            if len(row) - found.count(None) >= max(3, len(row) - 2):
                starts.setdefault(separator, line)
            numbers = list(takewhile(lambda number: number is not None, found))
            first = int(bool(numbers) and numbers[0] in (0, 1))
            if kind := _kind(numbers[first:]):
                return Shape(kind, starts.get(separator, line), separator, first, len(row))
    return None


def _kind(numbers: list[Decimal | None]) -> str:
    if len(numbers) in (6, 7) and numbers[1] in range(1, 8) and numbers[5] in (1, -1):
        return _MESSAGE
    whole = not any(number and number % 1 for number in numbers)
    return _BOOK if numbers and len(numbers) % 4 == 0 and whole else ""


def _number(cell: str) -> Decimal | None:
    try:
        number = cells.read_number(cell, _mark(cell))
    except ValueError:
        return None
    return number if number is None or abs(number) < 10**20 else None


def _mark(cell: str) -> str:
    """Prices and sizes are whole, so a mark with three digits after it separates thousands."""
    return cells.decimal_mark([cell]) or ("," if re.search(r"\.\d{3}$", cell) else ".")


def partner_of(table: Table, kind: str) -> Delivered:
    path = table.path
    other = _BOOK if kind == _MESSAGE else _MESSAGE
    name = re.sub(kind, other, path.name.lower())
    if kind not in path.name.lower():
        raise QuoteFileError(
            f"{path}: has no header, and looks like a LOBSTER {kind} file, but its name lacks "
            f"'{kind}', so its {other} file cannot be found"
        )
    siblings = [file for file in table.others if file.path.parent == path.parent]
    if path.parent.is_dir():
        siblings += [on_disk(file) for file in path.parent.iterdir() if file.is_file()]
    # The halves may be packed differently.
    for key in (str, partial(re.sub, r"\.(gz|zst|bz2|xz)$", "")):
        for sibling in siblings:
            if key(sibling.path.name.lower()) == key(name):
                return sibling
    name = re.sub(kind, other, path.name, flags=re.IGNORECASE)
    raise QuoteFileError(f"{path}: is a LOBSTER {kind} file, and needs {name} beside it")


def lobster_rows(reading: Reading, shape: Shape) -> Iterator[bytes]:
    table = reading.table
    times = Times(SECONDS_OF_DAY, NEW_YORK, table.path.name, reading.options)
    reading.recognise("LOBSTER", times)
    if reading.options.sizes == "lots":
        reading.unused("sizes", "LOBSTER counts in shares")
    with open_table(partner_of(table, shape.kind), []) as other:
        other_shape = find_shape(other)
        if other_shape is None or other_shape.kind == shape.kind:
            raise QuoteFileError(f"{other.path}: is not the other half of {table.path.name}")
        halves = {shape.kind: (table, shape), other_shape.kind: (other, other_shape)}
        symbol, market = _symbol(reading), reading.market_number("XNAS")
        stamps, quotes = _times(*halves[_MESSAGE], times), _quotes(*halves[_BOOK], reading)
        place = 0
        for place, time_ns in enumerate(stamps, start=1):
            quote = next(quotes, None)
            if quote is None:
                raise _unpaired(halves[_BOOK][0], place - 1)
            if symbol != LEFT_OUT:
                yield ROW.pack(time_ns, place, symbol, market, *quote)
        if next(quotes, None):
            raise _unpaired(halves[_MESSAGE][0], place)


def _unpaired(short: Table, rows: int) -> QuoteFileError:
    return short.problem(f"ends after {rows:,} rows, but the other LOBSTER file has more")


def _symbol(reading: Reading) -> int:
    path = reading.table.path
    named = re.match(r"([A-Za-z][A-Za-z.]*)_(?=\d{4}-?\d\d)", path.name)
    symbol = reading.options.ticker or (named[1].rstrip(".")[:17] if named else None)
    if symbol is None:
        raise QuoteFileError(
            f"{path}: its name does not begin like AMZN_2012-06-21_, so the symbol is unknown: "
            + option_hint("ticker")
        )
    return reading.symbol_number(symbol)


def _times(table: Table, shape: Shape, times: Times) -> Iterator[int]:
    with table.guard():
        for row in table.rows(shape.skip, shape.separator):
            try:
                if len(row) != shape.width and not _fits(row, shape):
                    raise ValueError
                yield times.read(row[shape.first])
            except ValueError as error:
                _explain(table, shape, row, {"time": times.read}, error)


def _quotes(table: Table, shape: Shape, reading: Reading) -> Iterator[tuple[int, int, int, int]]:
    bids = cells.Memo(lambda text: reading.on_tick(_read_price(text), BUY))
    asks = cells.Memo(lambda text: reading.on_tick(_read_price(text), SELL))
    sizes = cells.Memo(_read_size)
    with table.guard():
        for row in table.rows(shape.skip, shape.separator):
            try:
                if len(row) != shape.width and not _fits(row, shape):
                    raise ValueError
                at = shape.first
                ask, ask_size = asks[row[at]], sizes[row[at + 1]]
                bid, bid_size = bids[row[at + 2]], sizes[row[at + 3]]
                if ask and bid >= ask:
                    raise ValueError("the bid is not below the ask, which LOBSTER puts first")
                bid, ask = bid_size and bid, ask_size and ask
                yield bid, bid and bid_size, ask, ask and ask_size
            except ValueError as error:
                names = ("ask", "ask size", "bid", "bid size")
                parsers = dict(zip(names, (_read_price, _read_size) * 2, strict=True))
                _explain(table, shape, row, parsers, error)


def _fits(row: list[str], shape: Shape) -> bool:
    return len(row) >= shape.width and not "".join(row[shape.width :]).strip()


def _explain(
    table: Table,
    shape: Shape,
    row: list[str],
    parsers: Mapping[str, Callable[[str], int]],
    error: ValueError,
) -> None:
    if is_filler(row):
        return
    if not _fits(row, shape):
        column = f"column {min(len(row), shape.width) + 1}"
        raise table.problem(f"has {len(row)} columns, where the first has {shape.width}", column)
    for place, (name, parse) in enumerate(parsers.items(), start=shape.first):
        check_cell(table, f"column {place + 1} ({name})", row[place], parse)
    raise table.problem(str(error), f"column {shape.first + 3} (bid)")


def _read_price(text: str) -> int:
    number = cells.read_number(text, _mark(text))
    if number is None or abs(number) > _EMPTY_SIDE or number % 1:
        raise ValueError("is not a price in ten-thousandths of a dollar")
    return 0 if abs(number) == _EMPTY_SIDE else cells.to_price(number.scaleb(-4))


def _read_size(text: str) -> int:
    if re.fullmatch(r"\d+\.000", text.strip()):
        raise ValueError("may have a decimal point or a thousands point: save it without either")
    size = cells.read_size(text, _mark(text))
    if size == cells.MISSING:
        raise ValueError("is not a number of shares")
    return size
