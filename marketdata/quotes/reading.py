"""One pass over some files: the names met so far, and what has been understood of them."""

from collections.abc import Callable, Iterable
from typing import Final

from marketdata.quotes.book_rows import Rows
from marketdata.quotes.cells import read_symbol
from marketdata.quotes.nbbo import NOBODY, BestQuotes
from marketdata.quotes.options import QuoteFileError, ReadOptions, quoted
from marketdata.quotes.table import Table
from marketdata.quotes.times import Times
from marketdata.quotes.venues import KNOWN_MARKETS, NO_MARKET, read_market
from marketdata.ticks import snap
from openbell.model.prices import SUB_PENNY, format_price, tick

LEFT_OUT: Final = NOBODY
PLACES_IN_A_FILE: Final = 1 << 40
MOST_SYMBOLS: Final = 100_000
MOST_MARKETS: Final = 1_000

_OTHER_SUFFIX_MARK: Final = str.maketrans(" .", ". ")  # TAQ's BRK B is Polygon's BRK.B


class Reading:
    table: Table  # the file that is being read

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.symbols: list[str] = []
        self.markets: list[str] = []
        self.formats: list[str] = []
        self.clocks: list[Times] = []  # of each file
        self.best = BestQuotes()
        self.books = Rows(options, self.on_tick)
        self.quoted: dict[int, bool] = {}  # whether each symbol's quotes came as an NBBO
        self.first_place = 0  # of this file's rows, among rows with the same time
        self.ineligible = 0  # rows whose condition withdraws the quote
        self.no_volume = 0  # rows of a trade file that are not trades
        self.lots_until_ns: int | None = None  # before this time, every file counts in round lots
        self.warnings: dict[str, str] = {}  # by kind, each for its first case
        self._symbols: dict[str, int] = {}
        self._file = ""  # its name, if there are several

    def begin(self, table: Table, several: bool) -> None:
        self.table = table
        self.first_place = len(self.clocks) * PLACES_IN_A_FILE
        self._file = f"{table.path.name}, " if several else ""

    def recognise(self, name: str, times: Times) -> None:
        self.clocks.append(times)
        if name not in self.formats:
            self.formats.append(name)

    def count_in_lots(self, until_ns: int) -> None:
        so_far = self.lots_until_ns
        self.lots_until_ns = until_ns if so_far is None else min(so_far, until_ns)

    def note_quoted(self, symbols: Iterable[int], as_nbbo: bool) -> None:
        """An NBBO withdraws a beaten quote, which the market's own rows leave standing."""
        for symbol in symbols:
            if symbol != LEFT_OUT and self.quoted.setdefault(symbol, as_nbbo) != as_nbbo:
                raise QuoteFileError(
                    f"{self.table.path}: {self.symbols[symbol]} is in an NBBO file and in a file "
                    "of each market's quotes: give only one of the two"
                )

    def warn(self, kind: str, text: str) -> None:
        self.warnings.setdefault(kind, self._file + text)

    def warn_once(self, kind: str, text: str) -> None:
        self.warn(kind, f"line {self.table.line}: {text}")

    def unused(self, option: str, why: str) -> None:
        flag = option.replace("_", "-")
        self.warnings[option] = f"away.{option} (--{flag}) has no effect: {why}"

    def on_tick(self, price: int, side: int) -> int:
        """No market may quote between ticks, but old files and converted ones do."""
        mpv = self.options.mpv
        step = tick(price, mpv)
        if price <= 0 or not price % step:
            return price
        nearest = (price + step // 2) // step * step
        if abs(price - nearest) <= min(1 + (price >> 23), SUB_PENNY - 1):  # a 32-bit float's error
            return snap(nearest, side, mpv)
        text = "is between ticks; such bids are rounded down, and offers up"
        self.warn_once("tick", f"{format_price(price)} {text}")
        return snap(price, side, mpv)

    def symbol_number(self, text: str) -> int:
        symbol, only = read_symbol(text), self.options.only
        if only is not None and symbol not in only:
            symbol = symbol.translate(_OTHER_SUFFIX_MARK)
            if symbol not in only:
                return LEFT_OUT
        if symbol not in self._symbols:
            if len(self.symbols) == MOST_SYMBOLS:
                raise ValueError(f"is one more than the {MOST_SYMBOLS:,} symbols that are allowed")
            self._symbols[symbol] = len(self.symbols)
            self.symbols.append(symbol)
        return self._symbols[symbol]

    def read_market(self, text: str, ids: dict[int, str] | None) -> int:
        mic = read_market(text, ids)
        number = self.market_number(mic)
        if mic not in KNOWN_MARKETS:
            self.warn_once(mic, f"{quoted(text)} is not a known market; it is read as {mic}")
        return number

    def market_number(self, mic: str) -> int:
        if mic == NO_MARKET:
            return LEFT_OUT
        if mic not in self.markets:
            if len(self.markets) == MOST_MARKETS:
                raise ValueError(f"is one more than the {MOST_MARKETS:,} markets that are allowed")
            self.markets.append(mic)
        return self.markets.index(mic)


def check_cell(table: Table, column: str, cell: str, parse: Callable[[str], object]) -> None:
    """Raise the parser's complaint, if it has one, with the cell's place in the file."""
    try:
        parse(cell)
    except QuoteFileError:
        raise
    except ValueError as error:
        raise table.problem(f"{quoted(cell)} {error}", column) from None
