"""One side of a book: its levels, its displayed depth and its half of the quotes."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import Final

from exchange.book.changes import Unevaluated, Unsaved
from exchange.book.dependents import Followers, PriceIndex
from exchange.book.discretion import DiscretionIndex
from exchange.book.level import Level, Queue
from exchange.book.order import BOOK, P_DISCRETION, P_DISPLAYED, P_HIDDEN, THE_DMM, Order, Slice
from exchange.book.signed import NONE, UNLIMITED, unsigned
from openbell.model.prices import PENNY

_NO_QUOTE: Final[tuple[int, int]] = (NONE, 0)
# Every command looks at these indexes, and few books ever use them. Until then, all share these.
_NO_DISCRETIONARY: Final = DiscretionIndex()
_NO_CONDITIONAL: Final = PriceIndex()


class Side:
    """Every price here is signed, and every list of prices ends with the best."""

    __deletable__ = ("contra",)

    contra: Side

    def __init__(
        self, sign: int, lot: int, has_parity: bool, unsaved: Unsaved, unevaluated: Unevaluated
    ) -> None:
        self.sign = sign
        self.has_parity = has_parity
        self.mpv = PENNY  # the symbol's, from $1.00 up
        self.marks = 0  # the instructions whose slices each queue keeps by firm
        self.levels: dict[int, Level] = {}  # by working price
        self.prices: list[int] = []
        self.best = NONE  # working price
        self.shown: dict[int, int] = {}  # shares by display price
        self.shown_prices: list[int] = []
        self.pegged: dict[int, int] = {}  # the part of `shown` that is pegged
        self.hidden_pegged: dict[int, int] = {}  # non-displayed pegs' shares, by working price
        self.at_midpoint: dict[int, int] = {}  # the same for orders that trade only there
        self.bbo = NONE
        self.bbo_size = 0
        self.away = NONE  # the best away quote
        self.away_sizes: dict[str, tuple[int, int]] = {}  # market: price, shares not yet taken
        self.protected = NONE  # the PBB or PBO
        self.quoted = 0  # the same, unsigned
        self.unpegged = NONE  # the same without pegged interest, which nothing pegs to
        self.band = UNLIMITED
        self.setters: dict[int, Slice] = {}  # by display price
        self.followers: list[Followers] = []
        self.contra_rose = False  # the away offer or best displayed sell, as a buy is repriced
        self.depth_followers: Followers | None = None  # those that follow the displayed prices
        self.discretionary = _NO_DISCRETIONARY  # the resting orders that can use discretion now
        self.conditional = _NO_CONDITIONAL  # orders that need a minimum contra size, by limit
        self._lot = lot
        self._unsaved = unsaved
        self._unevaluated = unevaluated

    def link(self, part: Slice) -> None:
        price = part.price
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level(price)
            insort(self.prices, price)
            self.best = max(self.best, price)
        queue = level.queue_for(part.category)
        participant = self.participant(part)
        seats = len(queue.seats)
        queue.seat_for(participant, rotates(participant, part.category)).insert(part)
        if 0 < seats < len(queue.seats):
            self._unsaved.add_wheel(queue)
        queue.shares += part.quantity
        queue.length += 1
        if part.order.instructions & self.marks:
            queue.mark(part)
        self._show(part, part.quantity)

    def unlink(self, part: Slice) -> None:
        seat = part.seat
        assert seat is not None
        queue = seat.queue
        seat.remove(part)
        queue.shares -= part.quantity
        queue.length -= 1
        if part.order.instructions & self.marks:
            queue.unmark(part)
        if seat.first is None:
            queue.seats.remove(seat)
            if not queue.seats:
                self._drop(queue)
        self._show(part, -part.quantity)

    def resize(self, part: Slice, change: int) -> None:
        assert part.seat is not None and part.quantity + change > 0
        part.quantity += change
        part.seat.queue.shares += change
        self._show(part, change)

    def seat_by_time(self, part: Slice) -> None:
        """A participant that came with this slice sits ahead of those whose slices are later."""
        seat = part.seat
        assert seat is not None
        seats = seat.queue.seats
        position = seats.index(seat) if seat.first is part else 0
        while position:
            ahead = seats[position - 1].first
            if ahead is None or ahead.turn <= part.turn:
                break
            seats[position - 1], seats[position] = seat, seats[position - 1]
            position -= 1
            self._unsaved.add_wheel(seat.queue)

    def on_parity(self, category: int) -> bool:
        """Whether participants share this category on parity. Otherwise it goes by time."""
        return self.has_parity and category in (P_DISPLAYED, P_HIDDEN, P_DISCRETION)

    def participant(self, part: Slice) -> str:
        return part.order.participant() if self.on_parity(part.category) else BOOK

    def add_discretionary(self, order: Order, furthest: int, time: int) -> None:
        if self.discretionary is _NO_DISCRETIONARY:
            self.discretionary = DiscretionIndex()
        self.discretionary.add(order, furthest, time)

    def add_conditional(self, order: Order) -> None:
        if self.conditional is _NO_CONDITIONAL:
            self.conditional = PriceIndex()
        self.conditional.add(order.limit, order)

    def make_setter(self, part: Slice) -> None:
        self.setters[part.display] = part
        part.was_setter = True

    def is_setter(self, part: Slice) -> bool:
        return part.was_setter and self.setters.get(part.display) is part

    def below(self, price: int) -> int:
        """The next working price after this one."""
        position = bisect_left(self.prices, price)
        return self.prices[position - 1] if position else NONE

    def best_shown(self) -> int:
        return self.shown_prices[-1] if self.shown_prices else NONE

    def shown_below(self, price: int) -> int:
        position = bisect_left(self.shown_prices, price)
        return self.shown_prices[position - 1] if position else NONE

    def shares_from(self, price: int) -> int:
        """The resting shares that work at this price or a better one."""
        prices = self.prices[bisect_left(self.prices, price) :]
        return sum([self.levels[at].shares() for at in prices])

    def shown_from(self, price: int) -> int:
        prices = self.shown_prices[bisect_left(self.shown_prices, price) :]
        return sum([self.shown[at] for at in prices])

    def away_from(self, price: int) -> int:
        return sum([size for at, size in self.away_sizes.values() if at >= price])

    def set_away(self, market: str, price: int, size: int) -> None:
        was_best = self.away_sizes.get(market, _NO_QUOTE)[0] == self.away
        if price and size > 0:
            self.away_sizes[market] = (price, size)
        else:
            self.away_sizes.pop(market, None)
            price = NONE
        if price >= self.away:
            self.away = price
        elif was_best:
            self.away = NONE
            for at, _ in self.away_sizes.values():
                self.away = max(self.away, at)
        self._requote()
        if self.depth_followers is not None:
            self.depth_followers.changed_at(NONE)

    def _requote(self) -> None:
        self.bbo, self.bbo_size = self._round_lot_quote(False)
        self.protected = max(self.away, self.bbo)
        self.quoted = unsigned(self.protected)
        self.unpegged = self.protected
        if self.pegged:
            self.unpegged = max(self.away, self._round_lot_quote(True)[0])
        self._unevaluated.quotes = True

    def _round_lot_quote(self, without_pegs: bool) -> tuple[int, int]:
        """Rule 7.36(b)(3): the best price at which displayed shares add up to a round lot."""
        shares = 0
        for price in reversed(self.shown_prices):
            if without_pegs and price <= self.away:
                break
            shares += self.shown[price] - (self.pegged.get(price, 0) if without_pegs else 0)
            if shares >= self._lot:
                return price, shares
        return NONE, 0

    def _show(self, part: Slice, change: int) -> None:
        price = part.display
        if price == NONE:
            kind = part.order.type
            if kind.trades_at_own_price:
                _add(self.at_midpoint, part.price, change)
            elif kind.pegged and not kind.displayed:
                _add(self.hidden_pegged, part.price, change)
            return
        before = self.shown.get(price, 0)
        if before + change:
            self.shown[price] = before + change
            if not before:
                insort(self.shown_prices, price)
        else:
            del self.shown[price]
            del self.shown_prices[bisect_left(self.shown_prices, price)]
        if part.order.type.pegged:
            _add(self.pegged, price, change)
        elif self.depth_followers is not None:
            unpegged = before - self.pegged.get(price, 0)
            if not unpegged or not unpegged + change:
                self.depth_followers.changed_at(price)
        if price >= self.bbo or price >= self.unpegged:
            self._requote()

    def _drop(self, queue: Queue) -> None:
        level = queue.level
        level.queues.remove(queue)
        if not level.queues:
            del self.levels[level.price]
            del self.prices[bisect_left(self.prices, level.price)]
            self.best = self.prices[-1] if self.prices else NONE


def _add(shares: dict[int, int], price: int, change: int) -> None:
    total = shares.pop(price, 0) + change
    if total:
        shares[price] = total


def rotates(participant: str, category: int) -> bool:
    """A Floor broker's orders take turns, but by Rule 7.31(d)(4)(D)(ii) not to use discretion."""
    return participant != BOOK and participant != THE_DMM and category != P_DISCRETION
