"""Reads LOBSTER's pair of headerless files: times from the one, Nasdaq's book from the other.

Messages beyond the files' depth are left out, so the orderbook file settles each level's size.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from itertools import takewhile
from typing import Final

from msgspec import Struct

from marketdata.quotes import cells
from marketdata.quotes import events as e
from marketdata.quotes.book_rows import BookRows
from marketdata.quotes.options import QuoteFileError, option_hint, quoted
from marketdata.quotes.reading import LEFT_OUT, Reading, check_cell
from marketdata.quotes.store import ROW
from marketdata.quotes.table import SEPARATORS, TITLE_LINES, Table, is_filler, open_table, split
from marketdata.quotes.times import NEW_YORK, SECONDS_OF_DAY, Times
from openbell.model.durations import MINUTE
from openbell.model.terms import BUY, SELL
from openbell.model.times import at_time, to_date
from openbell.unpacking import Delivered, on_disk

_MESSAGE: Final = "message"
_BOOK: Final = "orderbook"
_EMPTY_SIDE: Final = 9_999_999_999
_CHANGES: Final = {1: e.ADD, 2: e.REDUCE, 3: e.DELETE, 4: e.REDUCE}  # by message type
_EXECUTIONS: Final = {4: e.REGULAR, 5: e.REGULAR | e.HIDDEN}
_CROSS: Final = 6
_HALT: Final = 7

_Quote = tuple[int, int, int, int]
_Message = tuple[int, int, int, int, int]  # type, order ID, shares, price and the order's side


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
        wanted = symbol != LEFT_OUT and (reading.options.trades or reading.options.book)
        events = _Events(reading, halves, symbol, market) if wanted else None
        place = 0
        for place, (time_ns, message) in enumerate(stamps, start=1):
            quote, levels = next(quotes, (None, []))
            if quote is None:
                raise _unpaired(halves[_BOOK][0], place - 1)
            if events:
                yield from events.rows(time_ns, message, levels)
            if symbol != LEFT_OUT:
                yield ROW.pack(time_ns, place, symbol, market, *quote)
        if next(quotes, None):
            raise _unpaired(halves[_MESSAGE][0], place)


class _Events:
    def __init__(
        self, reading: Reading, halves: dict[str, tuple[Table, Shape]], symbol: int, market: int
    ) -> None:
        self._halves, self._reads_book = halves, reading.options.wants_book("XNAS")
        self._rows = reading.books
        self._book = self._rows.book(symbol, market)
        self._prices, self._sizes = cells.Memo(_read_price), cells.Memo(_read_size)

    def rows(self, time_ns: int, message: list[str], levels: list[str]) -> list[bytes]:
        (table, shape), book = self._halves[_MESSAGE], self._book
        try:
            if self._reads_book:
                book.at(time_ns)
            book.time_ns = time_ns
            self._follow(book, self._message(message[shape.first :]))
        except ValueError as error:
            raise table.problem(f"the message {error}") from None
        if self._reads_book:
            table, shape = self._halves[_BOOK]
            levels = levels[shape.first : shape.width]
            try:
                bids, asks = self._side(levels, 2, BUY), self._side(levels, 0, SELL)
            except ValueError as error:
                raise table.problem(f"a level's price or size {error}") from None
            book.both_sides(bids, asks, len(levels) // 4)
        return self._rows.take()

    def _message(self, row: list[str]) -> _Message:
        kind, order_id, side = _whole(row[1]), _whole(row[2]), _whole(row[5])
        if kind == _HALT:
            return kind, 0, 0, 0, 0
        if not 1 <= kind <= _CROSS or (side not in (BUY, SELL) and kind != _CROSS):
            raise ValueError("has no type from 1 to 7, or no direction of 1 or -1")
        return kind, max(0, order_id), self._sizes[row[3]], self._prices[row[4]], side

    def _follow(self, book: BookRows, message: _Message) -> None:
        kind, order_id, shares, price, side = message
        if kind in _EXECUTIONS:
            book.trade(side, _EXECUTIONS[kind], price, shares, order_id)
        elif kind == _CROSS:
            book.trade(0, e.LAST_SALE | _auction_at(book.time_ns), price, shares)
        if self._reads_book and kind in _CHANGES and (kind == 1 or order_id in book.real.orders):
            book.change(_CHANGES[kind], side, price, shares, order_id)

    def _side(self, levels: list[str], first: int, side: int) -> dict[int, int]:
        prices, sizes = self._prices, self._sizes
        pairs = zip(levels[first::4], levels[first + 1 :: 4], strict=False)
        found = {side * prices[price]: sizes[size] for price, size in pairs}
        return {price: size for price, size in found.items() if price and size}


def _whole(cell: str) -> int:
    if cell.removeprefix("-").isdecimal() and len(cell) < 20:
        return int(cell)
    number = _number(cell)
    if number is None or number % 1 or abs(number) >= 10**19:
        raise ValueError(f"has {quoted(cell)} where a whole number belongs")
    return int(number)


def _auction_at(time_ns: int) -> int:
    """LOBSTER does not say which cross it is, so the time decides. This is our reading."""
    day = to_date(time_ns)
    if 0 <= time_ns - at_time(day, 9, 30) < MINUTE:
        return e.OPENING
    closes = any(0 <= time_ns - at_time(day, hour) < MINUTE for hour in (13, 16))
    return e.CLOSING if closes else e.REOPENING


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


def _times(table: Table, shape: Shape, times: Times) -> Iterator[tuple[int, list[str]]]:
    with table.guard():
        for row in table.rows(shape.skip, shape.separator):
            try:
                if len(row) != shape.width and not _fits(row, shape):
                    raise ValueError
                yield times.read(row[shape.first]), row
            except ValueError as error:
                _explain(table, shape, row, {"time": times.read}, error)


def _quotes(table: Table, shape: Shape, reading: Reading) -> Iterator[tuple[_Quote, list[str]]]:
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
                yield (bid, bid and bid_size, ask, ask and ask_size), row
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
