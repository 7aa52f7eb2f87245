"""The background's resting orders on this venue. With the away quotes they follow the curve.

The orders are the only state. One stays while the shares up to its price are within the curve, and
another is added where they have fallen well short of it, so a small move changes few orders.
"""

from typing import Final

from exchange.book.order import Order, by_limit
from exchange.book.signed import floor
from marketdata.away.live.inside import Inside
from marketdata.away.live.orders import DEPTH, MIDPOINT, OrderEntry
from marketdata.away.live.quotes import QuotedSide
from marketdata.draws import part_of
from openbell.model.prices import SUB_PENNY
from openbell.model.terms import BUY, CORE, HIDDEN, MPL, NO_ROUTE, SELL, Terms

_NEAR_PRICES: Final = 4  # each of these has an order; further ones are ever further apart
_FURTHEST: Final = 0.11  # of the price: past every trading collar
_SHORT: Final = 0.6  # of the room, below which an order is added
_FILLED_TO: Final = 0.8
_NEAR_FILLED_TO: Final = 0.65
_NEAR_VARIATION: Final = 0.3
_FAR_PRICES: Final = 60  # beyond these, a small order makes way for a larger one
_LEAST_PART: Final = 0.05  # of the room
_MOST_ORDERS_AT_ONCE: Final = 3
_HIDDEN_RATE: Final = 0.1
_RESERVE_RATE: Final = 0.15
_MIDPOINT_RATE: Final = 0.3
_CANCELLED_AMONG: Final = 12  # one draw in so many picks each of the first orders
_CANCELLABLE: Final = 3


class Depth:
    """One side. Its orders are in price and time order, best first."""

    def __init__(self, entry: OrderEntry, side: int) -> None:
        self._entry = entry
        self._side = side
        self.orders: list[Order] = []

    def restore(self, orders: list[Order]) -> None:
        self.orders = sorted(
            [each for each in orders if each.terms.side == self._side], key=by_limit
        )

    def shares_from(self, price: int) -> int:
        shares = 0
        for order in self.orders:
            if order.limit < price:
                break
            shares += 0 if order.ended else order.leaves
        return shares

    def withdraw_past(self, price: int) -> None:
        """Cancel the orders that are more aggressive than this signed price."""
        while self.orders and self.orders[0].limit > price:
            self._entry.cancel(self.orders.pop(0))

    def cancel_at_random(self, chance: float) -> None:
        """So that a queue also advances by cancels."""
        position = int(chance * _CANCELLED_AMONG)
        if position < _CANCELLABLE:
            self.orders = [each for each in self.orders if not each.ended]
            if position < len(self.orders):
                self._entry.cancel(self.orders.pop(position))

    def replenish(self, inside: Inside, best: int, away: QuotedSide, bits: int) -> None:
        entry, lot = self._entry, self._entry.book.lot
        unit = max(1, int(inside.curve.most_move(lot / 2) / inside.tick)) * inside.tick
        furthest = max(int(inside.middle * _FURTHEST), _NEAR_PRICES * unit)
        standing, kept, at, shares = self.orders, list[Order](), 0, 0
        distance, before = 0, best + 1
        while True:
            price = floor(best - distance, entry.book.mpv)
            while at < len(standing) and standing[at].limit >= price:
                order = standing[at]
                at += 1
                if order.ended:
                    continue
                room = inside.depth(best - order.limit) - away.shares_from(order.limit)
                left_behind = distance > _FAR_PRICES * unit and order.leaves < room * _LEAST_PART
                if left_behind or shares + order.leaves > max(room, lot / 2):
                    entry.cancel(order)
                else:
                    shares += order.leaves
                    kept.append(order)
            if not SUB_PENNY <= self._side * price <= entry.book.status.max_price:
                break
            room = max(inside.depth(best - price) - away.shares_from(price), lot / 2)
            near = distance < _NEAR_PRICES * unit
            empty = not kept or kept[-1].limit >= before
            if shares < room * (_SHORT / 2 if near and not empty else _SHORT) or (near and empty):
                part = _NEAR_FILLED_TO + _NEAR_VARIATION * part_of(bits, 0) if near else _FILLED_TO
                shares += self._add(kept, price, int(room * part) - shares, near, bits)
                bits = bits >> 5 | (bits & 31) << 56
            if distance >= furthest:
                break
            before = price
            distance += max(unit, distance * 3 // 10 // unit * unit)
        for order in standing[at:]:
            if best - order.limit > 2 * furthest:
                entry.cancel(order)
            elif not order.ended:
                kept.append(order)
        self.orders = kept

    def _add(self, kept: list[Order], price: int, shares: int, near: bool, bits: int) -> int:
        """Mostly round lots. A large size near the inside comes as several orders."""
        entry, lot = self._entry, self._entry.book.lot
        shares = min(shares, entry.most_shares)
        if shares >= lot:
            shares -= shares % lot
        elif shares * 5 < lot:
            return 0
        count = max(1, min(_MOST_ORDERS_AT_ONCE, shares // (4 * lot))) if near else 1
        left = shares
        for remaining in range(count, 0, -1):
            size = left if remaining == 1 else max(1, left // remaining // lot) * lot
            left -= size
            marks, display, kind = NO_ROUTE, 0, part_of(bits >> remaining, 1)
            if near and size >= lot and entry.book.status.session == CORE:
                if kind < _HIDDEN_RATE:
                    marks = HIDDEN
                elif kind < _HIDDEN_RATE + _RESERVE_RATE and size >= 3 * lot:
                    display = size // 3 // lot * lot
            kept.append(entry.place(DEPTH, Terms(self._side, size, abs(price), marks, 0, display)))
        return shares


class Midpoint:
    """Now and then one MPL Order, on the side that the midpoint pays for its impact."""

    def __init__(self, entry: OrderEntry) -> None:
        self._entry = entry
        self.order: Order | None = None

    def withdraw(self) -> None:
        if self.order is not None:
            self._entry.cancel(self.order)
            self.order = None

    def offer(self, inside: Inside, chance: float) -> None:
        book = self._entry.book
        if self.order is not None or chance >= _MIDPOINT_RATE or book.status.session != CORE:
            return
        midpoint = (inside.bid - inside.ask) // 2
        side = SELL if midpoint > inside.middle else BUY
        shares = int(
            min(inside.curve.depth(2 * abs(midpoint - inside.middle)), inside.depth(0) / 2)
        )
        shares = min(shares - shares % book.lot, self._entry.most_shares)
        if shares:
            limit = abs(floor(-side * midpoint, book.mpv))
            self.order = self._entry.place(MIDPOINT, Terms(side, shares, limit, MPL))
