"""One pass over a quote file: the names met so far, and what has been understood of it."""

from collections.abc import Callable
from typing import Final

from marketdata.quotes.cells import read_symbol
from marketdata.quotes.options import QuoteFileError, ReadOptions, quoted
from marketdata.quotes.table import Table
from marketdata.quotes.times import Times
from marketdata.quotes.venues import NO_MARKET
from marketdata.ticks import snap
from openbell.model.prices import SUB_PENNY, format_price, tick

LEFT_OUT: Final = -1
MOST_SYMBOLS: Final = 100_000
MOST_MARKETS: Final = 1_000

_OTHER_SUFFIX_MARK: Final = str.maketrans(" .", ". ")  # TAQ's BRK B is Polygon's BRK.B


class Reading:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.symbols: list[str] = []
        self.markets: list[str] = []
        self.format = self.sizes = ""
        self.sizes_look = ""  # the unit that its sizes suggest, where the date decides
        self.times: Times | None = None
        self.ineligible = 0  # rows whose condition withdraws the quote
        self.lots_until_ns = 0  # before this time, the file counts in round lots
        self.warnings: dict[str, str] = {}  # by kind, each for its first case
        self._symbols: dict[str, int] = {}

    def recognise(self, name: str, times: Times) -> None:
        self.format, self.times = name, times

    def warn_once(self, kind: str, text: str) -> None:
        self.warnings.setdefault(kind, f"line {self.table.line}: {text}")

    def unused(self, option: str, why: str) -> None:
        flag = option.replace("_", "-")
        self.warnings[option] = f"away.{option} (--{flag}) has no effect: {why}"

    def on_tick(self, price: int, side: int) -> int:
        """No market may quote between ticks, but old files and converted ones do."""
        step = tick(price)
        if price <= 0 or not price % step:
            return price
        nearest = (price + step // 2) // step * step
        if abs(price - nearest) <= min(1 + (price >> 23), SUB_PENNY - 1):  # a 32-bit float's error
            return snap(nearest, side)
        text = "is between ticks; such bids are rounded down, and offers up"
        self.warn_once("tick", f"{format_price(price)} {text}")
        return snap(price, side)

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
