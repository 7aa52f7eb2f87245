"""Reads Databento's MBO, and the trades and levels of its MBP, TBBO and trades schemas."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Final

from marketdata.quotes import cells
from marketdata.quotes.book_rows import BookRows
from marketdata.quotes.cells import Memo
from marketdata.quotes.events import ADD, CLEAR, HIDDEN, LAST_SALE, MODIFY, REDUCE, REGULAR
from marketdata.quotes.options import QuoteFileError, option_hint
from marketdata.quotes.reading import LEFT_OUT, Reading, check_cell
from marketdata.quotes.table import SEPARATORS, TITLE_LINES, is_filler, split
from marketdata.quotes.times import EPOCH, Times
from marketdata.quotes.venues import DATABENTO_IDS, OFF_EXCHANGE
from openbell.model.durations import HOUR
from openbell.model.terms import BUY, SELL

_COLUMNS: Final = ("ts_event", "publisher_id", "action", "side", "price", "size")
_LEVEL: Final = ("bid_px_{:02}", "bid_sz_{:02}", "ask_px_{:02}", "ask_sz_{:02}")
_SIDES: Final = {"B": BUY, "A": SELL, "N": 0}
_CHANGES: Final = {"A": ADD, "C": REDUCE, "M": MODIFY, "R": CLEAR}
_ACTIONS: Final = "ACMRTFN"
_TOP_OF_BOOK: Final = 64  # a flag: the record is a whole side, and no order
_UNDEFINED: Final = Decimal(2**63 - 1024)


def databento_rows(reading: Reading) -> Iterator[bytes] | None:
    """None if this is another format, or a file of levels whose quotes alone are wanted."""
    options = reading.options
    for line, text in enumerate(reading.table.head[:TITLE_LINES], start=1):
        for separator in SEPARATORS if "publisher_id" in text.lower() else "":
            titles = [cells.tidy(title).lower() for title in split(text, separator)]
            if set(_COLUMNS) <= set(titles) and "bid_pb_00" not in titles:
                if "bid_px_00" in titles and not (options.trades or options.book):
                    return None
                return _Reader(reading, titles).rows(line, separator)
    return None


class _Execution:
    """A T record, and the F records that name the orders in it. Each one's change follows."""

    def __init__(self, side: int, price: int, shares: int) -> None:
        self.side, self.price, self.unnamed = side, price, shares
        self.fills: dict[int, tuple[int, int, int]] = {}  # side, price and shares, by order ID


class _Reader:
    def __init__(self, reading: Reading, titles: list[str]) -> None:
        self._reading, self._titles, self._rows = reading, titles, reading.books
        self._at = {title: place for place, title in enumerate(titles)}
        self._levels: list[list[int]] = []
        while all(name.format(len(self._levels)) in titles for name in _LEVEL):
            self._levels.append([self._at[name.format(len(self._levels))] for name in _LEVEL])
        self._by_order = "order_id" in titles and not self._levels
        self._time = "ts_recv" if "ts_recv" in titles else "ts_event"
        self._times = Times(EPOCH, "UTC", reading.table.path.name, reading.options)
        schema = " MBO" if self._by_order else "" if self._levels else " trades"
        reading.recognise(f"Databento{schema}", self._times)
        if "symbol" not in titles and not reading.options.ticker:
            raise QuoteFileError(
                f"{reading.table.path}: has no column for symbol: export it with map_symbols, or "
                + option_hint("ticker")
            )
        self._prices, self._sizes = Memo(_read_price), Memo(_read_size)
        self._symbols = Memo(reading.symbol_number)
        self._markets = Memo(lambda text: reading.read_market(text, DATABENTO_IDS))
        self._instruments: dict[tuple[int, int], str] = {}  # by market and day
        self._open: dict[BookRows, _Execution] = {}

    def rows(self, skip: int, separator: str) -> Iterator[bytes]:
        for row in self._reading.table.rows(skip, separator):
            try:
                self._read(row)
            except (ValueError, LookupError) as error:
                self._explain(row, error)
            yield from self._rows.take()
        for book in list(self._open):
            self._end_execution(book)
        yield from self._rows.take()

    def _read(self, row: list[str]) -> None:
        at, reading = self._at, self._reading
        if len(row) < len(self._titles):
            raise ValueError
        time_ns, market = (
            self._times.read(row[at[self._time]]),
            self._markets[row[at["publisher_id"]]],
        )
        symbol = self._symbols[
            row[at["symbol"]] if "symbol" in at else reading.options.ticker or ""
        ]
        if LEFT_OUT in (symbol, market):
            return
        if "symbol" not in at and "instrument_id" in at:
            self._check_sole_symbol(market, time_ns, row[at["instrument_id"]])
        action, side = _read_action(row[at["action"]]), _read_side(row[at["side"]])
        price, shares = self._prices[row[at["price"]]], self._sizes[row[at["size"]]]
        book = self._rows.book(symbol, market)
        if book in self._open and (time_ns != book.time_ns or action == "T"):
            self._end_execution(book)
        book.at(time_ns)
        if self._by_order:
            self._order_record(book, row, action, side, price, shares)
        else:
            if action == "T":
                off_exchange = reading.markets[market] == OFF_EXCHANGE
                self._level_trade(book, side, price, shares, off_exchange)
            if self._levels:
                deep = reading.options.wants_book(reading.markets[market])
                levels = self._levels if deep else self._levels[:1]
                bids, asks = self._side(row, levels, BUY), self._side(row, levels, SELL)
                book.both_sides(bids, asks, len(levels))
        book.quote()

    def _order_record(
        self, book: BookRows, row: list[str], action: str, side: int, price: int, shares: int
    ) -> None:
        order_id, execution = _read_id(row[self._at["order_id"]]), self._open.get(book)
        if action == "T":
            self._open[book] = _Execution(-side, price, shares)
        elif action == "F":
            if execution is not None and execution.unnamed > 0:
                shares = min(shares, execution.unnamed)
                execution.unnamed -= shares
                before = execution.fills.get(order_id, (0, 0, 0))[2]
                execution.fills[order_id] = (side, price, before + shares)
        elif action in "AM" and "flags" in self._at and int(row[self._at["flags"]]) & _TOP_OF_BOOK:
            book.levels(side, {side * price: shares} if price and shares else {}, 2)
        elif action != "N":
            if action in "AM" and not (side and price):
                raise ValueError("is an order without a side or a price")
            if execution is not None and order_id in execution.fills:
                resting, at, traded = execution.fills.pop(order_id)
                book.trade(resting, REGULAR, at, traded, order_id)
            book.change(_CHANGES[action], side, price, shares, order_id)

    def _end_execution(self, book: BookRows) -> None:
        """What is left of it changed no displayed order."""
        execution = self._open.pop(book)
        for side, price, shares in execution.fills.values():
            book.trade(side, REGULAR | HIDDEN, price, shares)
        book.trade(execution.side, REGULAR | HIDDEN, execution.price, execution.unnamed)

    def _level_trade(
        self, book: BookRows, aggressor: int, price: int, shares: int, off_exchange: bool
    ) -> None:
        """The book says which side traded, if it can: some exports name the resting side."""
        bid, ask = book.real.best(BUY), book.real.best(SELL)
        side = BUY if price == bid != ask else SELL if price == ask != bid else -aggressor
        flags = LAST_SALE if off_exchange else REGULAR if aggressor else REGULAR | HIDDEN
        book.trade(side, flags, price, shares)

    def _side(self, row: list[str], levels: list[list[int]], side: int) -> dict[int, int]:
        first, found = 0 if side == BUY else 2, {}
        for level in levels:
            price, shares = self._prices[row[level[first]]], self._sizes[row[level[first + 1]]]
            if price and shares:
                found[side * price] = shares
        return found

    def _check_sole_symbol(self, market: int, time_ns: int, instrument: str) -> None:
        if self._instruments.setdefault((market, time_ns // (24 * HOUR)), instrument) != instrument:
            raise self._reading.table.problem(
                "the file has no column for symbol, and instrument_id shows several: export it "
                "with map_symbols"
            )

    def _explain(self, row: list[str], error: Exception) -> None:
        table, titles = self._reading.table, self._titles
        if isinstance(error, QuoteFileError):
            raise error
        if is_filler(row) or [cells.tidy(cell).lower() for cell in row] == titles:
            return
        if len(row) < len(titles):
            text = f"has {len(row)} of the header's {len(titles)} columns"
            raise table.problem(text, f"column {len(row) + 1}")
        parsers: dict[str, Callable[[str], object]] = {
            self._time: self._times.read, "publisher_id": self._markets.__getitem__,
            "symbol": self._symbols.__getitem__, "action": _read_action, "side": _read_side,
            "price": _read_price, "size": _read_size, "order_id": _read_id,
        }  # fmt: skip
        for place, title in enumerate(titles):
            parse = _read_price if "_px_" in title else _read_size if "_sz_" in title else None
            if parse := parsers.get(title, parse):  # type: ignore[assignment]
                check_cell(table, f"column {place + 1} ({title})", row[place], parse)
        raise table.problem(f"the row {error}")


def _read_price(text: str) -> int:
    """0 for none. No price reaches a million dollars, so a larger number is in billionths."""
    number = cells.read_number(text, ".")
    if number is not None and number >= 1_000_000:
        number = None if number >= _UNDEFINED else number.scaleb(-9)
    return max(0, cells.to_price(number))


def _read_size(text: str) -> int:
    return max(0, cells.read_size(text, "."))


def _read_action(text: str) -> str:
    action = text.strip()
    if len(action) != 1 or action not in _ACTIONS:
        raise ValueError(f"is not one of the actions {', '.join(_ACTIONS)}")
    return action


def _read_side(text: str) -> int:
    if text.strip() not in _SIDES:
        raise ValueError("is not a side: B, A or N")
    return _SIDES[text.strip()]


def _read_id(text: str) -> int:
    if not (text.isascii() and text.strip().isdigit() and int(text) < 1 << 64):
        raise ValueError("is not an order ID. A spreadsheet may have rounded it")
    return int(text)
