"""Today's prints of every symbol, in one file.

A snapshot says how much of the file is whole. A restart adds the rest again from the journal.
"""

from pathlib import Path
from typing import Final

from exchange.events import Printed
from openbell.tape.file import TAPE_FILES, Retry, TapeFile
from openbell.tape.prints import HERE, SWEEP, VOLUME_ONLY, Print, auction_flags
from openbell.tape.saving import SavedTape
from openbell.tape.symbol import SymbolTape

# Prints stay in memory until a batch ends with this many: of one symbol, or of all together.
MOST_OF_A_SYMBOL: Final = 256
MOST_UNWRITTEN: Final = 32_768


class Tape:
    """`mic` is the first venue's. Without a `folder`, the prints go to a temporary file."""

    def __init__(
        self, mic: str, folder: Path | None = None, retry: Retry | None = None,
        others: tuple[str, ...] = (),
    ) -> None:  # fmt: skip
        self.mic = mic
        self.venues: list[str] = [mic, *others] if others else []  # that route to each other
        self.symbols: dict[str, SymbolTape] = {}  # those with a print today
        self._folder = folder
        self._file = TapeFile(folder, 1, 0, retry)
        self._markets: list[str] = []
        self._market_numbers: dict[str, int] = {}
        self._none = SymbolTape("", self._file, [])
        self._unwritten = 0
        self._full: list[SymbolTape] = []
        self._has_old_files = True

    def of(self, symbol: str) -> SymbolTape:
        """For reading. It is out of date after the symbol's first print, and after `clear`."""
        return self.symbols.get(symbol, self._none)

    def add(self, symbol: str, printed: Printed, time_ns: int) -> None:
        prints = self.symbols.get(symbol)
        if prints is None:
            prints = self.symbols[symbol] = SymbolTape(symbol, self._file, self._markets)
        market = self._market_numbers.get(printed.market, -1)
        if market < 0:
            market = self._market_numbers[printed.market] = len(self._markets)
            self._markets.append(printed.market)
        flags = auction_flags(printed.auction) if printed.auction else 0
        if printed.volume_only:
            flags |= VOLUME_ONLY
        if printed.trade_id and (printed.market == self.mic or printed.market in self.venues):
            flags |= HERE | SWEEP if printed.sweep else HERE
        elif printed.trade_id:
            flags |= SWEEP
        prints.add(time_ns, printed.price, printed.quantity, printed.trade_id, market, flags)
        self._unwritten += 1
        if len(prints.unwritten) == MOST_OF_A_SYMBOL:
            self._full.append(prints)

    def correct(
        self, symbol: str, trade_id: int, new_id: int, price: int, shares: int, time_ns: int
    ) -> bool:
        """Bust a trade and, with a `new_id`, print it afresh. False: the symbol has no such."""
        prints = self.of(symbol)
        found = prints.bust(trade_id)
        if found and new_id:
            market = prints.prints(prints.busted[-1] - 1, 1)[0].market
            self.add(symbol, Printed(new_id, price, shares, market), time_ns)
        return found

    def clear(self) -> None:
        """For a new day or run. The last snapshot may name the old file, so that stays for now."""
        if self._file.length:
            self._file.close()
            self._file = TapeFile(self._folder, self._file.number + 1, 0, self._file.retry)
            self._has_old_files = True
        self.symbols, self._markets, self._market_numbers = {}, [], {}
        self._unwritten, self._full = 0, []

    def end_batch(self) -> None:
        """Move to disk what has piled up."""
        if self._unwritten >= MOST_UNWRITTEN:
            self._full = list(self.symbols.values())
        while self._full:
            prints = self._full.pop()
            self._unwritten -= len(prints.unwritten)
            prints.write()

    def snapshot(self, fsync: bool) -> SavedTape:
        symbols = [prints.snapshot() for prints in self.symbols.values()]
        self._unwritten, self._full = 0, []
        if fsync:
            self._file.sync()
        return SavedTape(self._file.number, self._file.length, self._markets, symbols)

    def restore(self, saved: SavedTape) -> None:
        """Raises TapeDamaged unless the file has all that the snapshot counts."""
        self._file = TapeFile(self._folder, saved.number, saved.length, self._file.retry)
        self._markets = saved.markets
        self._market_numbers = {market: number for number, market in enumerate(saved.markets)}
        for each in saved.symbols:
            prints = self.symbols[each.symbol] = SymbolTape(each.symbol, self._file, self._markets)
            prints.restore(each)

    def remove_old_files(self) -> None:
        """Call it after a snapshot, which no longer names them."""
        if self._folder is not None and self._has_old_files:
            self._has_old_files = False
            for path in self._folder.glob(TAPE_FILES):
                if path != self._file.path:
                    path.unlink()

    def close(self) -> None:
        self._file.close()


class Cursor:
    """A subscriber's place in one symbol's tape. It starts at the end."""

    def __init__(self, tape: Tape, symbol: str) -> None:
        self._tape, self._symbol = tape, symbol
        self._prints = tape.of(symbol)
        self._count, self._busts = self._prints.count, len(self._prints.busted)

    def take(self) -> list[Print]:
        """What is new since the last call: each print that was busted, then each new one.

        Call it after every command to the symbol, so that no print is both new and busted.
        """
        prints = self._tape.of(self._symbol)
        if prints is not self._prints:
            self._prints, self._count, self._busts = prints, 0, 0
        news: list[Print] = []
        while self._busts < len(prints.busted):
            news += prints.prints(prints.busted[self._busts] - 1, 1)
            self._busts += 1
        if self._count < prints.count:
            news += prints.prints(self._count, prints.count)
            self._count = prints.count
        return news
