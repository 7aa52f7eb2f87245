"""One symbol's prints of one day. Only the latest are in memory."""

from collections.abc import Iterator
from typing import Final
from zlib import crc32

from openbell.tape.file import TapeDamaged, TapeFile
from openbell.tape.prints import (
    AUCTION,
    CLOSING,
    HERE,
    OPENING,
    RECORD,
    RECORD_BYTES,
    TIME_FIELD,
    TRADE_ID_FIELD,
    VOLUME_ONLY,
    Bar,
    Print,
    Record,
    Totals,
)
from openbell.tape.saving import SavedSymbolTape

_READ_AT_ONCE: Final = 4096  # records
_pack: Final = RECORD.pack


class SymbolTape:
    """`day` sums the prints that stand. `markets` has the names that the records number."""

    def __init__(self, symbol: str, file: TapeFile, markets: list[str]) -> None:
        self.symbol = symbol
        self.count = 0
        self.day = Totals()
        self.opening_price = 0  # of this venue's auctions
        self.closing_price = 0
        self.busted: list[int] = []  # print IDs, in the order of the busts
        self.unwritten: list[bytes] = []
        self._file = file
        self._markets = markets
        self._extents: list[int] = []
        self._crc = 0
        self._trade_id = 0
        self._is_busted: set[int] = set()
        self._prices: dict[int, int] | None = None  # from the first bust: the prints at each

    def add(
        self, time_ns: int, price: int, shares: int, trade_id: int, market: int, flags: int
    ) -> None:
        if flags & HERE:
            self._trade_id = trade_id
        self.unwritten.append(_pack(time_ns, price, shares, self._trade_id, market, flags))
        self.count += 1
        self._count_in(price, shares, flags)

    def bust(self, trade_id: int) -> bool:
        """False if this symbol had no such trade today."""
        if trade_id > self._trade_id:
            return False
        index = self._first_with(TRADE_ID_FIELD, trade_id)
        _, price, shares, found, _, flags = self._record(index)
        if found != trade_id:
            return False
        self.busted.append(index + 1)
        self._is_busted.add(index + 1)
        day, prices = self.day, self._prices
        if flags & AUCTION or prices is None:
            self._sum_again()
            return True
        day.volume -= shares
        day.notional -= price * shares
        prices[price] -= 1
        if not prices[price]:
            del prices[price]
            if price in (day.high, day.low):
                day.high, day.low = max(prices, default=0), min(prices, default=0)
        return True

    def prints(self, after: int, limit: int) -> list[Print]:
        """Oldest first, from above the ID `after`."""
        found: list[Print] = []
        for time_ns, price, shares, trade_id, market, flags in self._records(after, after + limit):
            after += 1
            found.append(
                Print(
                    after, time_ns, price, shares, self._markets[market],
                    trade_id if flags & HERE else 0, flags & AUCTION != 0,
                    flags & VOLUME_ONLY != 0, after in self._is_busted,
                )
            )  # fmt: skip
        return found

    def with_flags(self, after: int, limit: int) -> list[tuple[int, int, int, str, int]]:
        """As `prints`, but only each one's time, price, shares, market and flags."""
        return [
            (time_ns, price, shares, self._markets[market], flags)
            for time_ns, price, shares, _, market, flags in self._records(after, after + limit)
        ]

    def bars(self, interval_ns: int, origin_ns: int, since_ns: int = 0) -> list[Bar]:
        """Intervals count from `origin_ns`. The first is the one that `since_ns` is in."""
        bars: list[Bar] = []
        first = self.first_in_bar(interval_ns, origin_ns, since_ns)
        self.add_to_bars(bars, interval_ns, origin_ns, first, self.count)
        return bars

    def first_in_bar(self, interval_ns: int, origin_ns: int, time_ns: int) -> int:
        """The index of the first print from the start of this time's interval on."""
        return self._first_with(TIME_FIELD, time_ns - (time_ns - origin_ns) % interval_ns)

    def add_to_bars(
        self, bars: list[Bar], interval_ns: int, origin_ns: int, index: int, end: int
    ) -> None:
        """Takes the prints from one index up to another, after those that `bars` has."""
        bar, end_ns = (bars[-1], bars[-1].time_ns + interval_ns) if bars else (Bar(0, 0), 0)
        for time_ns, price, shares, _, _, _ in self._records(index, end):
            index += 1
            if index in self._is_busted:
                continue
            if time_ns >= end_ns:
                bar = Bar(time_ns - (time_ns - origin_ns) % interval_ns, price)
                end_ns = bar.time_ns + interval_ns
                bars.append(bar)
            bar.add(price, shares)
            bar.close = price

    def write(self) -> None:
        if self.unwritten:
            records = b"".join(self.unwritten)
            self._file.write(self._extents, self.count - len(self.unwritten), records)
            self._crc = crc32(records, self._crc)
            self.unwritten = []

    def snapshot(self) -> SavedSymbolTape:
        self.write()
        day = self.day
        return SavedSymbolTape(
            self.symbol, self.count, self._extents, self._crc, self.busted, day.high, day.low,
            day.volume, str(day.notional), self.opening_price, self.closing_price,
        )  # fmt: skip

    def restore(self, saved: SavedSymbolTape) -> None:
        self.count, self._extents, self.busted = saved.count, saved.extents, saved.busted
        self._is_busted = set(saved.busted)
        for first in range(0, self.count, _READ_AT_ONCE):
            records = self._read(first, min(self.count, first + _READ_AT_ONCE))
            self._crc = crc32(records, self._crc)
        if self._crc != saved.crc:
            problem = f"the prints of {self.symbol} fail their checksum"
            raise TapeDamaged(self._file.path, self._extents[0], problem)
        self._trade_id = self._record(self.count - 1)[TRADE_ID_FIELD]
        self.day = Totals(saved.high, saved.low, saved.volume, int(saved.notional))
        self.opening_price, self.closing_price = saved.opening_price, saved.closing_price

    def _count_in(self, price: int, shares: int, flags: int) -> None:
        self.day.add(price, shares)
        if self._prices is not None:
            self._prices[price] = self._prices.get(price, 0) + 1
        if flags & OPENING:
            self.opening_price = price
        elif flags & CLOSING:
            self.closing_price = price

    def _sum_again(self) -> None:
        self.day, self.opening_price, self.closing_price = Totals(), 0, 0
        self._prices = {}
        for index, (_, price, shares, _, _, flags) in enumerate(self._records(0, self.count)):
            if index + 1 not in self._is_busted:
                self._count_in(price, shares, flags)

    def _first_with(self, field: int, least: int) -> int:
        """The index of the first record that has at least this value in the field."""
        low, high = 0, self.count
        while low < high:
            middle = (low + high) // 2
            if self._record(middle)[field] < least:
                low = middle + 1
            else:
                high = middle
        return low

    def _record(self, index: int) -> Record:
        record: Record = RECORD.unpack(self._read(index, index + 1))
        return record

    def _records(self, first: int, end: int) -> Iterator[Record]:
        end = min(end, self.count)
        while first < end:
            records = self._read(first, min(end, first + _READ_AT_ONCE))
            first += len(records) // RECORD_BYTES
            yield from RECORD.iter_unpack(records)

    def _read(self, first: int, end: int) -> bytes:
        written = self.count - len(self.unwritten)
        latest = b"".join(self.unwritten[max(0, first - written) : max(0, end - written)])
        return self._file.read(self._extents, first, min(end, written)) + latest
