"""One side of a book: its levels, its displayed depth and its half of the quotes."""

from __future__ import annotations

from bisect import bisect_left, insort

from exchange.index import Followers, PriceIndex
from exchange.order import BOOK, P_DISCRETION, P_DISPLAYED, P_HIDDEN, THE_DMM, Order, Slice
from exchange.queues import Level, Queue
from exchange.signed import NONE, UNLIMITED, unsigned


class Side:
    """Every price here is signed, and every list of prices ends with the best."""

    __slots__ = (
        "away",
        "away_sizes",
        "band",
        "bbo",
        "best",
        "conditional",
        "contra",
        "depth_followers",
        "discretionary",
        "followers",
        "levels",
        "lot",
        "moved",
        "on_parity",
        "pegged",
        "prices",
        "protected",
        "quoted",
        "reference",
        "schedule",
        "setters",
        "shown",
        "shown_prices",
        "sign",
        "stops",
        "turned",
    )

    contra: Side

    def __init__(self, sign: int, lot: int, on_parity: bool) -> None:
        self.sign = sign
        self.lot = lot
        self.on_parity = on_parity
        self.levels: dict[int, Level] = {}  # by working price
        self.prices: list[int] = []
        self.best = NONE
        self.shown: dict[int, int] = {}  # shares by display price
        self.shown_prices: list[int] = []
        self.pegged: dict[int, int] = {}  # the part of `shown` that is pegged
        self.bbo = NONE
        self.away = NONE
        self.away_sizes: dict[str, tuple[int, int]] = {}  # market: price, shares not yet taken
        self.protected = NONE  # the PBB or PBO
        self.quoted = 0  # the same, unsigned
        self.reference = NONE  # the same without pegged interest
        self.band = UNLIMITED
        self.moved = False  # whether a reference price may have changed
        self.setters: dict[int, Slice] = {}  # by display price
        self.followers: list[Followers] = []
        self.depth_followers: Followers | None = None  # one of those, if there is such a group
        self.discretionary = PriceIndex()  # by the furthest that each may reach
        self.conditional = PriceIndex()  # orders with a minimum contra size, by limit
        self.stops = PriceIndex()  # by the negative of the stop price
        self.schedule: dict[int, Order] = {}  # the DMM's Capital Commitment Schedule
        self.turned: list[Queue] | None = None  # wheels that changed, if changes are tracked

    def link(self, part: Slice) -> None:
        price = part.price
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level(price)
            insort(self.prices, price)
            if price > self.best:
                self.best = price
        queue = level.queue_for(part.category)
        participant = part.order.participant if self.shares_on_parity(queue) else BOOK
        seats = len(queue.seats)
        # Rule 7.31(d)(4)(D)(ii): one broker's D Orders use discretion in their order of rank.
        rotates = participant != BOOK and participant != THE_DMM and part.category != P_DISCRETION
        queue.seat_for(participant, rotates).insert(part)
        if 0 < seats < len(queue.seats):
            self.note_turned(queue)
        queue.shares += part.quantity
        if part.display != NONE:
            self._show(part, part.quantity)

    def unlink(self, part: Slice) -> None:
        seat = part.seat
        assert seat is not None
        queue = seat.queue
        seat.remove(part)
        queue.shares -= part.quantity
        if seat.first is None:
            queue.seats.remove(seat)
            if not queue.seats:
                self._drop(queue)
        if part.display != NONE:
            self._show(part, -part.quantity)

    def resize(self, part: Slice, change: int) -> None:
        assert part.seat is not None
        part.quantity += change
        part.seat.queue.shares += change
        if part.display != NONE:
            self._show(part, change)

    def shares_on_parity(self, queue: Queue) -> bool:
        return self.on_parity and queue.category in (P_DISPLAYED, P_HIDDEN, P_DISCRETION)

    def note_turned(self, queue: Queue) -> None:
        if self.turned is not None:
            self.turned.append(queue)

    def is_setter(self, part: Slice) -> bool:
        return self.setters.get(part.display) is part

    def below(self, price: int) -> int:
        """The next working price after this one."""
        position = bisect_left(self.prices, price)
        return self.prices[position - 1] if position else NONE

    def best_shown(self) -> int:
        return self.shown_prices[-1] if self.shown_prices else NONE

    def shares_from(self, price: int) -> int:
        """The resting shares that work at this price or a better one."""
        shares = 0
        for at in self.prices[bisect_left(self.prices, price) :]:
            shares += self.levels[at].shares()
        return shares

    def shown_from(self, price: int) -> int:
        shares = 0
        for at in self.shown_prices[bisect_left(self.shown_prices, price) :]:
            shares += self.shown[at]
        return shares

    def away_from(self, price: int) -> int:
        shares = 0
        for at, size in self.away_sizes.values():
            if at >= price:
                shares += size
        return shares

    def requote(self) -> None:
        """Rule 7.36(b)(3): the quote is the price at which displayed shares add up to a lot."""
        self.bbo = self._round_lot_price(NONE, False)
        self.protected = max(self.away, self.bbo)
        self.quoted = unsigned(self.protected)
        self.reference = self._round_lot_price(self.away, True) if self.pegged else self.protected
        self.moved = True

    def _round_lot_price(self, least: int, without_pegs: bool) -> int:
        shares = 0
        position = len(self.shown_prices) - 1
        while position >= 0:
            price = self.shown_prices[position]
            if price <= least:
                break
            shares += self.shown[price]
            if without_pegs:
                shares -= self.pegged.get(price, 0)
            if shares >= self.lot:
                return price
            position -= 1
        return least

    def _show(self, part: Slice, change: int) -> None:
        price = part.display
        before = self.shown.get(price, 0)
        if before + change:
            self.shown[price] = before + change
            if not before:
                insort(self.shown_prices, price)
        else:
            del self.shown[price]
            del self.shown_prices[bisect_left(self.shown_prices, price)]
        if part.order.kind.pricing.pegged:
            shares = self.pegged.pop(price, 0) + change
            if shares:
                self.pegged[price] = shares
        elif self.depth_followers is not None:
            unpegged = before - self.pegged.get(price, 0)
            if not unpegged or not unpegged + change:
                self.depth_followers.disturb(price)
        if price >= self.bbo or price >= self.reference:
            self.requote()

    def _drop(self, queue: Queue) -> None:
        level = queue.level
        level.queues.remove(queue)
        if not level.queues:
            del self.levels[level.price]
            del self.prices[bisect_left(self.prices, level.price)]
            self.best = self.prices[-1] if self.prices else NONE
