"""One symbol on CTS: its trades with their conditions, and the statistics that they move."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from marketdata.sip.symbol import BLANK, EQUITY, NOT_APPLICABLE, Symbol, header
from openbell.model import sip

_SHARE: Final = 1_000_000  # volumes have six decimals
_MAX_VOLUME: Final = (1 << 64) - 1
_FINRA: Final = sip.FINRA.encode()
_CARTERET: Final = b"T"  # FINRA/Nasdaq's reporting facility stands for them all
_CANCEL: Final = b"1"
# Each is indexed by the sum of what a trade has set.
_HIGH, _LOW, _LAST, _OPEN = 1, 2, 4, 8
_CONSOLIDATED: Final = "ABCHDEFG"
_PARTICIPANT: Final = "ABCPDEFQHIJMLNOK"
_UP, _DOWN, _ZERO_UP, _ZERO_DOWN = b"1", b"2", b"3", b"4"


class Sale(NamedTuple):
    reference: int
    time_ns: int
    participant: bytes
    price: int
    shares: int
    conditions: bytes  # one character for each of the four categories

    def sets_prices(self) -> bool:
        """The conditions that we send in the last two categories all count only as volume."""
        return self.conditions.endswith(b"  ")

    def fields(self) -> tuple[bytes, int, int, int, bytes, bytes]:
        """Each condition that we send in the second category is an exemption from Rule 611."""
        exempt = NOT_APPLICABLE if self.conditions[1:2] == BLANK else b"1"
        return self.conditions, self.price, _volume(self.shares), 0, NOT_APPLICABLE, exempt

    def facility(self) -> bytes:
        return _CARTERET if self.participant == _FINRA else BLANK


class Statistics:
    def __init__(self) -> None:
        self.open = self.high = self.low = self.last = self.volume = 0
        self.participant = self.tick = BLANK  # of the last sale

    def add(self, sale: Sale, previous_close: int) -> int:
        """Returns what the sale has set."""
        self.volume += sale.shares
        if not sale.sets_prices():
            return 0
        price, before, moved = sale.price, self.last or previous_close, _LAST
        if price != before:
            self.tick = _UP if price > before else _DOWN
        else:
            self.tick = _ZERO_DOWN if self.tick in (_DOWN, _ZERO_DOWN) else _ZERO_UP
        if not self.open or sale.conditions[1:2] == b"O":
            self.open, moved = price, moved | _OPEN
        if price > self.high:
            self.high, moved = price, moved | _HIGH
        if price < self.low or not self.low:
            self.low, moved = price, moved | _LOW
        self.last, self.participant = price, sale.participant
        return moved


class Trades:
    def __init__(self, symbol: Symbol) -> None:
        self._symbol = symbol
        self.count_again(())

    def count_again(self, standing: Iterable[Sale]) -> None:
        self.consolidated = Statistics()
        self._by_participant: dict[bytes, Statistics] = {}
        for sale in standing:
            self._count(sale)

    def trade(self, sale: Sale) -> bytes:
        symbol = self._symbol
        consolidated, own = self._count(sale)
        return sip.TRADE.pack(
            *header(sale.participant, sale.time_ns, sale.reference), symbol.padded, EQUITY,
            *sale.fields(), sale.facility(), 0, 0, symbol.restriction, symbol.listing_market,
            NOT_APPLICABLE, BLANK, _CONSOLIDATED[consolidated & ~_OPEN].encode(),
            _PARTICIPANT[own].encode(),
        )  # fmt: skip

    def cancel(self, sale: Sale, time_ns: int, close_date: int) -> bytes:
        """Call `count_again` first, as for `correction`."""
        symbol = self._symbol
        return sip.TRADE_CANCEL.pack(
            *header(sale.participant, time_ns), symbol.padded, EQUITY, *sale.fields(),
            sale.facility(), sale.reference, 0, 0, _CANCEL, symbol.restriction,
            symbol.listing_market, NOT_APPLICABLE, *self._statistics(sale.participant, close_date),
        )  # fmt: skip

    def correction(self, old: Sale, new: Sale, close_date: int) -> bytes:
        symbol = self._symbol
        return sip.TRADE_CORRECTION.pack(
            *header(new.participant, new.time_ns, new.reference), symbol.padded, EQUITY,
            *new.fields(), symbol.restriction, new.facility(), 0, 0, old.reference, *old.fields(),
            symbol.restriction, symbol.listing_market, NOT_APPLICABLE,
            *self._statistics(new.participant, close_date),
        )  # fmt: skip

    def _count(self, sale: Sale) -> tuple[int, int]:
        own = self._by_participant.get(sale.participant)
        if own is None:
            own = self._by_participant[sale.participant] = Statistics()
        close = self._symbol.previous_close
        return self.consolidated.add(sale, close), own.add(sale, close)

    def _statistics(self, participant: bytes, close_date: int) -> tuple[int | bytes, ...]:
        """Without a last sale, the previous close stands in its place and has its date."""
        close, whole = self._symbol.previous_close, self.consolidated
        own = self._by_participant.get(participant, Statistics())
        return (
            0 if whole.last else close_date, whole.participant, whole.last or close, whole.high,
            whole.low, _volume(whole.volume), whole.tick,
            0 if own.last else close_date, own.last or close, own.high, own.low, own.open,
            _volume(own.volume), own.tick,
        )  # fmt: skip


def _volume(shares: int) -> int:
    return min(shares * _SHARE, _MAX_VOLUME)
