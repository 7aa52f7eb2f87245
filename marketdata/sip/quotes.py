"""One symbol on CQS: each participant's quote, and the national best bid and offer."""

from typing import Final, NamedTuple

from marketdata.sip.symbol import BLANK, EQUITY, NOT_APPLICABLE, PROCESSOR, Symbol, header
from openbell.model import sip
from openbell.model.feed import MAX_U32

_REGULAR: Final = b"R"
# The National BBO LULD Indicator, by where the best bid and the best offer stand.
_INSIDE, _OUTSIDE, _AT_LIMIT = range(3)
_NBBO_LULD: Final = ((b"A", b"C", b"F"), (b"B", b"D", b"H"), (b"E", b"G", b"I"))


class Side(NamedTuple):
    """The greater of two is the better: by price, then size, then time (Appendix F)."""

    signed_price: int
    size: int
    seniority: int
    participant: bytes


Sides = tuple[Side | None, Side | None]  # the bid and the offer
Prices = tuple[int, int, int, int]  # the bid, its size, the offer and its size


class Quotes:
    """Each method that returns messages takes them as sent."""

    def __init__(self, symbol: Symbol) -> None:
        self._symbol = symbol
        self._given: dict[bytes, dict[str, Prices]] = {}  # by participant, then by market
        self._shown: dict[bytes, Sides] = {}
        self._best: Sides = (None, None)
        self._arrivals = 0

    def take(self, participant: bytes, market: str, prices: Prices) -> None:
        self._given.setdefault(participant, {})[market] = prices

    def forget_shown(self) -> None:
        self._shown, self._best = {}, (None, None)

    def requote(self, participant: bytes, time_ns: int) -> list[bytes]:
        """Nothing, if the participant's quote is as it was."""
        old = self._shown.get(participant, (None, None))
        new = self._side(participant, 0, old[0]), self._side(participant, 1, old[1])
        if new == old:
            return []
        self._shown[participant] = new
        return [self.quote(participant, time_ns)]

    def requote_all(self, time_ns: int) -> list[bytes]:
        return [each for participant in self._given for each in self.requote(participant, time_ns)]

    def quote(
        self, participant: bytes, time_ns: int, restriction: bytes = b"", generated: bytes = BLANK
    ) -> bytes:
        """Always long: a short quote has no room for the bands' or the short sale test's marks."""
        sides = self._shown.get(participant, (None, None))
        indicator, appendages = self._review_best(sides)
        message = self._long(
            participant, time_ns, " ", _prices(sides), indicator, restriction, generated,
            self._luld(sides),
        )  # fmt: skip
        return sip.with_tail(message, appendages)

    def status(self, status: str, time_ns: int, low: int = 0, high: int = 0) -> bytes:
        """A halt takes the listing market's quote away. Bands always state the NBBO."""
        symbol = self._symbol
        is_bands = status in (sip.QUOTE_BANDS, sip.QUOTE_BANDS_AGAIN)
        if symbol.halt:
            self._shown.pop(symbol.listing_market, None)
        indicator, appendages = self._review_best((None, None), is_bands)
        participant, generated = (PROCESSOR,) * 2 if is_bands else (symbol.listing_market, BLANK)
        prices = (low, 0, high, 0)
        message = self._long(participant, time_ns, status, prices, indicator, b"", generated, BLANK)
        return sip.with_tail(message, appendages)

    def move_bands(self, lower: int, upper: int, time_ns: int) -> list[bytes]:
        """The bands, and again each quote that they have made executable or not."""
        before = {participant: self._luld(sides) for participant, sides in self._shown.items()}
        self._symbol.lower_band, self._symbol.upper_band = lower, upper
        return [self.status(sip.QUOTE_BANDS, time_ns, lower, upper)] + [
            self.quote(participant, time_ns, generated=PROCESSOR)
            for participant, sides in self._shown.items()
            if self._luld(sides) != before[participant]
        ]

    def limit_state(self) -> str:
        """The side that is in a limit state, as `bid` or `offer`, or nothing."""
        indicator = self._nbbo_luld()
        return "bid" if indicator in b"EG" else "offer" if indicator in b"FH" else ""

    def _side(self, participant: bytes, index: int, old: Side | None) -> Side | None:
        """Sizes are rounded down to round lots. Markets that share an ID show their best."""
        symbol, sign = self._symbol, -1 if index else 1
        if symbol.halt and participant == symbol.listing_market:
            return None
        lot, levels = symbol.security.round_lot, dict[int, int]()
        for prices in self._given[participant].values():
            price, size = sign * prices[2 * index], prices[2 * index + 1]
            if size >= lot:
                levels[price] = levels.get(price, 0) + size
        if not levels:
            return None
        price = max(levels)
        size = min(levels[price], MAX_U32) // lot * lot
        if old is not None and (price, size) == (old.signed_price, old.size):
            return old
        self._arrivals += 1
        return Side(price, size, -self._arrivals, participant)

    def _counts(self, side: Side) -> bool:
        """A bid above the upper band, or an offer below the lower, is left out of the NBBO."""
        symbol = self._symbol
        band = symbol.upper_band if side.signed_price > 0 else -symbol.lower_band
        return not band or side.signed_price <= band

    def _review_best(self, own: Sides, always: bool = False) -> tuple[bytes, bytes]:
        """The indicator and the appendages. The specification has only these four in use."""
        old, self._best = self._best, (self._best_of(0), self._best_of(1))
        if self._best == (None, None):
            return b"O", b""
        if self._best == old and not always:
            return b"A", b""
        if self._best == own and None not in own:
            return b"G", b""
        return b"U", b"".join(map(_appendage, self._best))

    def _best_of(self, index: int) -> Side | None:
        best = None
        for sides in () if self._symbol.halt else self._shown.values():
            side = sides[index]
            if side is not None and (best is None or side > best) and self._counts(side):
                best = side
        return best

    def _luld(self, sides: Sides) -> bytes:
        for side, indicator in zip(sides, (b"A", b"B"), strict=True):
            if side is not None and not self._counts(side):
                return indicator
        return BLANK

    def _nbbo_luld(self) -> bytes:
        lower, upper = self._symbol.lower_band, self._symbol.upper_band
        if not upper or self._best == (None, None):
            return BLANK
        bid, offer = self._best
        return _NBBO_LULD[_place(bid, lower, upper)][_place(offer, -upper, -lower)]

    def _long(
        self, participant: bytes, time_ns: int, status: str, prices: Prices, indicator: bytes,
        restriction: bytes, generated: bytes, luld: bytes,
    ) -> bytes:  # fmt: skip
        symbol = self._symbol
        return sip.LONG_QUOTE.pack(
            *header(participant, time_ns), symbol.padded, EQUITY,
            _REGULAR if status == " " else BLANK, status.encode(), *prices, BLANK, BLANK, BLANK,
            BLANK * 4, BLANK, 0, 0, restriction or symbol.restriction, symbol.listing_market,
            NOT_APPLICABLE, generated, luld, self._nbbo_luld(), indicator,
        )  # fmt: skip


def _prices(sides: Sides) -> Prices:
    bid, offer = sides
    return (
        *((bid.signed_price, bid.size) if bid else (0, 0)),
        *((-offer.signed_price, offer.size) if offer else (0, 0)),
    )


def _appendage(side: Side | None) -> bytes:
    pack = sip.APPENDAGES[sip.LONG].body.pack
    if side is None:
        return pack(BLANK, BLANK, 0, 0, BLANK * 4)
    return pack(side.participant, _REGULAR, abs(side.signed_price), side.size, BLANK * 4)


def _place(side: Side | None, far_band: int, limit_band: int) -> int:
    if side is None:
        return _INSIDE
    if side.signed_price == limit_band:
        return _AT_LIMIT
    return _OUTSIDE if side.signed_price < far_band else _INSIDE
