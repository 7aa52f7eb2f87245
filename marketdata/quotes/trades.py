"""Reads the files of the consolidated tape's trades: each row that is volume becomes an event."""

from collections.abc import Iterator

from marketdata.quotes import cells
from marketdata.quotes.cells import MISSING, MOST_SHARES, Memo
from marketdata.quotes.columns import Columns, Parsers
from marketdata.quotes.conditions import NOT_A_TRADE, correction_flags, sale_flags
from marketdata.quotes.events import EVENT, FILLS, REGULAR, TRADE
from marketdata.quotes.layouts import Header
from marketdata.quotes.options import quoted
from marketdata.quotes.reading import LEFT_OUT, Reading
from marketdata.quotes.venues import OFF_EXCHANGE
from openbell.model.prices import DOLLAR


class TradeRows(Columns):
    def __init__(self, reading: Reading, header: Header) -> None:
        super().__init__(reading, header)
        self._mark = cells.decimal_mark(self._sample_cells("price"))
        self._bare = self._has_bare_sizes("size")
        self._prices, self._sizes = Memo(self._read_price), Memo(self._read_size)
        self._conditions = Memo(self._read_conditions)
        self._corrections = Memo(correction_flags)
        if header.unlike and "condition" not in header.places:
            reading.warn("conditions", "it has no sale conditions, so every row counts as regular")

    def __iter__(self) -> Iterator[bytes]:
        reading = self._reading
        venue_at, price_at, size_at, condition_at, correction_at = (
            self._header.places.get(role, -1)
            for role in ("venue", "price", "size", "condition", "correction")
        )
        prices, sizes, markets, mics = self._prices, self._sizes, self._markets, reading.markets
        for row, time_ns, place, symbol in self._rows():
            try:
                price, shares = prices[row[price_at]], sizes[row[size_at]]
                flags = self._conditions[row[condition_at]] if condition_at >= 0 else REGULAR
                corrected = self._corrections[row[correction_at]] if correction_at >= 0 else 0
                market = markets[row[venue_at]]
            except ValueError as error:
                self._explain(row, error)
                continue
            if NOT_A_TRADE in (flags, corrected) or market == LEFT_OUT or not price or not shares:
                reading.no_volume += 1
                continue
            if corrected or mics[market] == OFF_EXCHANGE:
                flags = flags & ~FILLS | corrected
            yield EVENT.pack(time_ns, place, symbol, market, TRADE, 0, flags, price, shares, 0)

    def _parsers(self) -> Parsers:
        return {
            "price": self._read_price,
            "size": self._read_size,
            "condition": self._read_conditions,
            "correction": correction_flags,
        }

    def _read_price(self, text: str) -> int:
        """An average price may have any number of decimals."""
        dollars = cells.read_number(text, self._mark)
        if dollars is None:
            raise ValueError("is no value, but a trade has a price")
        return cells.to_price(round(dollars, 6) if abs(dollars) < DOLLAR else dollars)

    def _read_size(self, text: str) -> int:
        size = cells.read_number(text, self._mark)
        if size is not None and 0 < size < MOST_SHARES and size % 1:
            if self._bare and cells.reads_two_ways(text) and cells.tidy(text).endswith("0"):
                return cells.read_size(text, self._mark, bare=True)  # 1.200 may be 1,200
            self._reading.warn_once("fraction", "fractions of a share are left out")
            return int(size)
        shares = cells.read_size(text, self._mark, self._bare)
        if shares == MISSING:
            raise ValueError("is no value, but a trade has a size")
        return shares

    def _read_conditions(self, text: str) -> int:
        flags, known = sale_flags(text, numbered=self._header.layout.market_ids is not None)
        if not known:
            why = "has an unknown sale condition; such trades count as volume only"
            self._reading.warn_once("sale condition", f"{quoted(text)} {why}")
        return flags
