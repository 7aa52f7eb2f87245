"""Whether a file's quote sizes are shares or round lots. The sizes must bear the answer out."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Final

from marketdata.quotes.layouts import BY_DATE, REWRITTEN, SHARES, Header
from marketdata.quotes.options import QuoteFileError, option_hint
from marketdata.quotes.store import LOT
from openbell.model.prices import DOLLAR
from openbell.model.times import at_time

SHARES_FROM: Final = date(2025, 11, 3)  # when the SIPs stopped counting sizes in round lots
SHARES_FROM_NS: Final = at_time(SHARES_FROM, 0)
FOREVER: Final = 1 << 63
LOTS: Final = "lots"

_ENOUGH_SIZES: Final = 20
# Round lots are 10 shares above $1,000 and 1 above $10,000, by a price of some months before.
_LOTS_OF_TEN: Final = 500 * DOLLAR
_LOTS_OF_ONE: Final = 5_000 * DOLLAR


class Look:
    """What some sizes look like. In shares, a protected quote is a whole number of round lots."""

    def __init__(self) -> None:
        self.sizes = self._round = self._odd = self._hundreds = 0

    def add(self, price: int, size: int) -> None:
        if size > 0 and price < _LOTS_OF_ONE:
            self.sizes += 1
            self._odd += size % 10 != 0
            self._round += size % 10 == 0 and (size >= 40 or price > _LOTS_OF_TEN)
            self._hundreds += size % LOT == 0

    def unit(self) -> str:
        """SHARES, LOTS, or nothing where they could be either."""
        if not self.sizes:
            return ""
        if self._hundreds == self.sizes:
            return SHARES
        if self.sizes >= _ENOUGH_SIZES and self._round >= 0.9 * self.sizes:
            return SHARES
        return LOTS if self._odd >= 0.5 * self.sizes else ""


class Units:
    """`sample` has the time, price and size of the sides in the file's first rows."""

    def __init__(
        self,
        path: Path,
        header: Header,
        given: str | None,
        dated: bool,
        sample: Iterable[tuple[int, int, int]],
    ) -> None:
        self._path = path
        self._looks = {LOTS: Look(), SHARES: Look()}  # by the unit that is assumed
        kind = header.layout.sizes
        self.assumed = not given and kind != SHARES
        self.lots_until_ns = FOREVER if given == LOTS else 0
        if not self.assumed:
            return
        if kind == BY_DATE and dated:
            self.lots_until_ns = SHARES_FROM_NS
            return
        look, sides = Look(), list(sample)
        if kind == REWRITTEN and dated and all(side[0] >= SHARES_FROM_NS for side in sides):
            return
        for _, price, size in sides:
            look.add(price, size)
        unit = look.unit() if any(size > 0 for _, _, size in sides) else SHARES
        if header.unlike:
            if unit != SHARES:  # Small sizes may be odd lots, which some vendors show.
                raise self._unsettled(f"is no known vendor's ({header.unlike})")
        elif not dated:
            if not unit:
                remedy = f"put the date in its name, or {option_hint('date')}, or "
                raise self._unsettled("has no date", remedy)
            self.lots_until_ns = FOREVER if unit == LOTS else 0
        elif unit == LOTS:
            self.lots_until_ns = SHARES_FROM_NS
        elif not unit or look.sizes < _ENOUGH_SIZES:
            raise self._unsettled(f"is from before {SHARES_FROM}, and Massive has sold both kinds")

    def weigh(self, time_ns: int, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        look = self._looks[LOTS if time_ns < self.lots_until_ns else SHARES]
        look.add(bid, bid_size)
        look.add(ask, ask_size)

    def check(self) -> None:
        for assumed, look in self._looks.items():
            if self.assumed and look.unit() not in ("", assumed):
                raise QuoteFileError(
                    f"{self._path}: by its format and date the sizes are {assumed}, but they look "
                    f"like {look.unit()}; to say which, {option_hint('sizes')}"
                )

    def _unsettled(self, why: str, remedy: str = "") -> QuoteFileError:
        return QuoteFileError(
            f"{self._path}: {why}, so its sizes may be shares or round lots: "
            f"{remedy}{option_hint('sizes')}"
        )
