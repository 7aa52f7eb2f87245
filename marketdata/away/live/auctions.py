"""The background's auction orders. An imbalance builds up, is published, and is mostly offset."""

from typing import Final

from exchange.book.order import Order
from exchange.book.signed import floor
from exchange.events import CLOSE, OPEN, REOPEN
from marketdata.away.live.orders import AUCTION, BROKER, OrderEntry
from marketdata.away.live.profile import CLOSE_PART, OPEN_PART, Profile
from marketdata.draws import even, key_of
from openbell.model.durations import SECOND
from openbell.model.prices import SUB_PENNY
from openbell.model.reasons import Reject
from openbell.model.terms import (
    AT_CLOSE,
    AT_OPEN,
    AUCTION_PRICE,
    BUY,
    FLOOR_BROKER,
    MARKET,
    SELL,
    Terms,
)

# Seconds before the auction, the part of its volume that is in by then, and the part of its
# largest imbalance. What comes after the freeze comes as Floor brokers' discretionary orders.
# fmt: off
_STEPS: Final[dict[str, list[tuple[int, float, float]]]] = {
    OPEN: [
        (5400, 0.1, 0.2), (3600, 0.2, 0.4), (1800, 0.35, 0.7), (900, 0.5, 1.0), (300, 0.65, 0.9),
        (120, 0.8, 0.6), (60, 0.9, 0.3), (15, 1.0, 0.1),
    ],
    CLOSE: [
        (3600, 0.05, 0.1), (2700, 0.15, 0.3), (1800, 0.3, 0.6), (1320, 0.45, 0.85),
        (960, 0.57, 1.0), (540, 0.63, 1.0), (420, 0.68, 1.0), (290, 0.73, 0.9), (240, 0.77, 0.75),
        (180, 0.81, 0.6), (120, 0.86, 0.45), (60, 0.92, 0.3), (30, 0.97, 0.2), (15, 1.0, 0.1),
    ],
}
# fmt: on
_IMBALANCE: Final = 0.18  # its standard deviation, against the auction's volume
_REOPENING_PART: Final = 0.003  # of the daily volume
_LIMITS_THROUGH: Final = 0.025  # of the price


class AuctionOrders:
    """The open orders are the only state, so a venue that starts late catches up."""

    def __init__(self, entry: OrderEntry) -> None:
        self._entry = entry
        self.orders: list[Order] = []

    def times(self, profile: Profile) -> list[int]:
        if not (profile.close_ns and self._entry.book.status.listed):
            return []
        ends = {OPEN: profile.open_ns, CLOSE: profile.close_ns}
        return [ends[auction] - step[0] * SECOND for auction in ends for step in _STEPS[auction]]

    def volume(self, profile: Profile, auction: str) -> int:
        part = {OPEN: OPEN_PART, CLOSE: CLOSE_PART, REOPEN: _REOPENING_PART}[auction]
        return max(1, int(profile.auction_volume(part, even(key_of(profile.key, auction), 0))))

    def enter(self, profile: Profile, price: float, now_ns: int) -> None:
        """Bring the next scheduled auction's orders up to what is in by now."""
        auction = OPEN if now_ns < profile.open_ns else CLOSE
        left_ns = (profile.open_ns if auction == OPEN else profile.close_ns) - now_ns
        steps = [step for step in _STEPS[auction] if step[0] * SECOND >= left_ns]
        if steps and left_ns >= _STEPS[auction][-1][0] * SECOND:
            volume, (_, part, unpaired) = self.volume(profile, auction), steps[-1]
            imbalance = _IMBALANCE * volume * unpaired * even(key_of(profile.key, auction), 1)
            for side in (BUY, SELL):
                wanted = volume * part + min(0.0, side * imbalance)
                self._top_up(AT_OPEN if auction == OPEN else AT_CLOSE, side, int(wanted), price)

    def enter_reopening(self, profile: Profile, price: float) -> None:
        for side in (BUY, SELL):
            self._top_up(AT_OPEN, side, self.volume(profile, REOPEN), price)

    def imbalance(self, auction: str, price: float) -> int:
        """The shares to buy, less those to sell, of the orders that trade at this price."""
        marks, shares = AT_CLOSE if auction == CLOSE else AT_OPEN, 0
        for order in self.orders:
            terms = order.terms
            furthest = terms.auction_price or terms.limit + terms.side * terms.discretion
            reaches = not terms.limit or terms.side * (furthest - price) >= 0
            if not order.ended and terms.instructions & marks and reaches:
                shares += terms.side * order.leaves
        return shares

    def _top_up(self, marks: int, side: int, wanted: int, price: float) -> None:
        entry = self._entry
        self.orders = [each for each in self.orders if not each.ended]
        for order in self.orders:
            if order.terms.side == side and order.terms.instructions & marks:
                wanted -= order.leaves
        wanted = min(wanted - wanted % entry.book.lot, entry.most_shares)
        if wanted <= 0:
            return
        near = max(SUB_PENNY, floor(int(price), entry.book.mpv))
        far = max(SUB_PENNY, floor(int(price * (1 + side * _LIMITS_THROUGH)), entry.book.mpv))
        if marks == AT_CLOSE and entry.book.day.frozen:
            self.orders.append(entry.place(BROKER, self._discretionary(side, wanted, near, far)))
            return
        limited = wanted // 4 // entry.book.lot * entry.book.lot
        self.orders.append(entry.place(AUCTION, Terms(side, wanted - limited, 0, marks | MARKET)))
        if limited:
            self.orders.append(entry.place(AUCTION, Terms(side, limited, far, marks)))

    def _discretionary(self, side: int, shares: int, near: int, far: int) -> Terms:
        """A Closing D Order or, where the rulebook has none, a closing d-Quote."""
        try:
            self._entry.book.rules.order_type_for(AT_CLOSE | AUCTION_PRICE, FLOOR_BROKER)
        except Reject:
            return Terms(side, shares, near, AT_CLOSE, discretion=abs(far - near))
        return Terms(side, shares, near, AT_CLOSE, auction_price=far)
