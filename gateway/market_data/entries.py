"""The entries of market data messages, and those that come from the consolidated tape."""

from typing import Final, NamedTuple

from exchange.events import Imbalance
from openbell.model.prices import format_price
from openbell.model.terms import BUY, SELL
from openbell.tape.prints import Print
from openbell.tape.symbol import SymbolTape

# MDEntryType.
BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
OPENING_PRICE: Final = "4"
CLOSING_PRICE: Final = "5"
HIGH: Final = "7"
LOW: Final = "8"
VWAP: Final = "9"
IMBALANCE: Final = "A"
VOLUME: Final = "B"
FIGURES: Final = frozenset((OPENING_PRICE, CLOSING_PRICE, HIGH, LOW, VWAP, VOLUME))

# MDUpdateAction.
NEW: Final = "0"
CHANGE: Final = "1"
DELETE: Final = "2"

_IMBALANCE_SIDES: Final = {BUY: "277=P\x01", SELL: "277=Q\x01", 0: ""}


class Entry(NamedTuple):
    """`more` has the fields that come after the market. A `time_ns` of 0 is now."""

    action: str
    market: str
    type: str
    price: int
    shares: int | None
    id: str = ""
    more: str = ""
    time_ns: int = 0


def print_entry(each: Print) -> Entry:
    """A trade here goes by its trade ID, as on the feed. Another goes by its ID on the tape."""
    name = str(each.trade_id) if each.trade_id else f"T{each.id}"
    if each.busted:
        return Entry(DELETE, each.market, TRADE, 0, None, name)
    words = ["auction"] * each.auction + ["volume_only"] * each.volume_only
    more = f"58={' '.join(words)}\x01" if words else ""
    return Entry(NEW, each.market, TRADE, each.price, each.quantity, name, more, each.time_ns)


class DayFigures:
    """The figures that today has so far. Most commands print nothing, so the last are kept."""

    def __init__(self, mic: str) -> None:
        self._mic = mic
        self._of: tuple[SymbolTape, int, int] | None = None
        self._entries: list[Entry] = []

    def entries(self, tape: SymbolTape) -> list[Entry]:
        state, day = (tape, tape.count, len(tape.busted)), tape.day
        if state != self._of:
            prices = (
                Entry(NEW, self._mic, OPENING_PRICE, tape.opening_price, None),
                Entry(NEW, self._mic, CLOSING_PRICE, tape.closing_price, None),
                Entry(NEW, "", HIGH, day.high, None),
                Entry(NEW, "", LOW, day.low, None),
                Entry(NEW, "", VWAP, day.vwap(), day.volume),
            )
            self._of, self._entries = state, [each for each in prices if each.price]
            self._entries.append(Entry(NEW, "", VOLUME, 0, day.volume))
        return self._entries


def imbalance_entry(imbalance: Imbalance, mic: str) -> Entry:
    """FIX has no tags for the paired shares or the clearing price, so they are in Text."""
    text = f"auction={imbalance.auction} paired={imbalance.paired}"
    if imbalance.book_clearing_price:
        text += f" clearing_price={format_price(imbalance.book_clearing_price)}"
    more = f"{_IMBALANCE_SIDES[imbalance.side]}58={text}\x01"
    return Entry(NEW, mic, IMBALANCE, imbalance.reference_price, imbalance.imbalance, "", more)
