"""The situations in which the random comparison excuses a disagreement.

Most are faults of the engine. Each of those has a case in test_known_faults.py, which says what is
wrong: when it is corrected, delete the case and the situation. The others are sequences that
neither the text nor the manual settles, and in which the matcher does not imitate the engine.

A situation is looked for only after a disagreement, in the commands that led to it.
"""

from enum import Enum, auto
from itertools import combinations

from tests.reference.matcher.floor_2015 import Nyse2015
from tests.reference.matcher.order_types import displayed_sell_at
from tests.reference.matcher.pillar import Nyse
from tests.reference.matcher.taking import self_trade

ALO = ("alo", "hidden alo", "day iso alo")
MPL = ("mpl", "mpl-alo")
REFERENCE_PRICES = {
    **dict.fromkeys(MPL, "midpoint"),
    **dict.fromkeys(("hidden peg", "market peg"), "quote, hidden"),
    **dict.fromkeys(("primary peg", "d limit", "d midpoint"), "quote, displayed"),
}


class Situation(Enum):
    ALO_TAKES_OUT_OF_TURN = auto()
    ALO_TAKES_WITHOUT_A_RISE = auto()
    ALO_CHILD_LOCKS = auto()
    EARLIER_SIDE_TAKES = auto()
    HIDDEN_ORDER_PASSES_THE_PBO = auto()
    ORDER_NOT_KEPT = auto()
    PEG_TAKES_IN_A_CROSSED_PBBO = auto()
    RESERVE_FOLLOWS_LATE = auto()
    # Unsettled: one change makes an order marketable, and moves orders that follow different
    # reference prices. Those depend on each other, so it matters which orders move first.
    DEPENDENT_PRICES = auto()
    # Unsettled: which side is the later, when both become marketable and Participants share one.
    LATER_SIDE_ON_PARITY = auto()
    # Unsettled: on `nyse-2015`, where the pointer is once STPN has passed over its firm's order.
    POINTER_AFTER_STPN = auto()


class Watching:
    """Mixed into a matcher, this notes the situations. It changes nothing that the matcher does."""

    def __init__(self):
        super().__init__()
        self.situations = set()
        self.moved_from = {}  # the slices that have moved since the book was last at rest
        self.moved_together = set()  # the names of the orders that may have changed places
        self.passed_over = False

    def excuses(self, names):
        """The situations that could explain a disagreement about these orders."""
        self.note(Situation.ORDER_NOT_KEPT, names & self.moved_together)
        return self.situations

    def note(self, situation, holds):
        if holds:
            self.situations.add(situation)

    def re_evaluate(self):
        super().re_evaluate()
        self.moved_from = {}
        if "hidden alo" in self.types:
            crosses = any(p.order.kind in ALO and self.target(p) for p in self.book.slices)
            self.note(Situation.ALO_TAKES_WITHOUT_A_RISE, crosses)

    def needs_replenishing(self, order):
        if not super().needs_replenishing(order):
            return False
        book, side, reserve = self.book, order.side, self.book.reserve(order)
        if order.kind == "alo" and order.limit == book.away_offer(side):
            self.note(Situation.ALO_CHILD_LOCKS, displayed_sell_at(book, side, order.limit))
        if order.kind == "primary peg" and book.locked_or_crossed():
            marketable = self.best_queue(order, reserve.working)
            self.note(Situation.PEG_TAKES_IN_A_CROSSED_PBBO, marketable)
        if order.kind == "primary peg":
            behind = self.rule(order).prices(book, order) != (reserve.working, reserve.working)
            self.note(Situation.DEPENDENT_PRICES, behind and len(set(self.reduced)) > 1)
        if order.routed:
            self.moved_from.setdefault(reserve, reserve.working)
        return True

    def reprice(self):
        slices = self.book.slices
        due = [p.order for p in slices if self.trades_before_moving(p) and self.waiting(p)]
        meet = any(a.side != b.side and a.limit >= -b.limit for a, b in combinations(due, 2))
        self.note(Situation.EARLIER_SIDE_TAKES, meet)
        return super().reprice()

    def renew_times(self, changed, old):
        for piece in self.book.slices:
            if piece in changed or piece.prices != old[piece]:
                self.moved_from.setdefault(piece, old[piece][0])
        moved = [piece for piece in self.book.slices if piece in self.moved_from and piece.working]
        for one, other in combinations(moved, 2):
            if one.queue == other.queue and not self.alike(one, other):
                self.moved_together |= {one.order.name, other.order.name}
        super().renew_times(changed, old)

    def alike(self, one, other):
        """The engine does keep the order of these: one type, no reserve, and no other reason."""
        first, second = one.order, other.order
        if first is second:
            return one.display is not None
        if first.kind in MPL and second.kind in MPL:
            return True
        if first.kind != second.kind or first.display or second.display:
            return False
        if first.kind in ALO and second.limit > first.limit:
            return False
        if one.display:
            return self.moved_from[one] == self.moved_from[other]
        return self.orders.index(first) < self.orders.index(second)

    def next_aggressor(self, able):
        first = super().next_aggressor(able)
        side, price = first.order.side, -self.due_rank(first)[0]
        for order in (piece.order for piece in able if piece.order is not first.order):
            ahead = order.side == side and order.kind in ALO and order.limit >= price
            self.note(Situation.ALO_TAKES_OUT_OF_TURN, ahead)
        both_sides = len({piece.order.side for piece in able}) == 2
        self.note(Situation.EARLIER_SIDE_TAKES, both_sides and any(map(self.waiting, able)))
        target = self.target(first)
        self.note(
            Situation.EARLIER_SIDE_TAKES, target.order.kind in ALO and target in self.moved_from
        )
        queues = {piece.queue for piece in able}
        seats = {piece.seat for piece in self.book.slices if piece.queue in queues}
        shared = isinstance(self, Nyse) and len(seats) > len(queues)
        self.note(Situation.LATER_SIDE_ON_PARITY, both_sides and shared)
        for piece in self.moved_from:
            reserve = piece.order.display and piece.display is None
            late = reserve and self.trades_before_moving(piece) and piece.order.side != side
            self.note(Situation.RESERVE_FOLLOWS_LATE, late)
        references = {REFERENCE_PRICES.get(p.order.kind) for p in (*self.moved_from, *able)}
        self.note(Situation.DEPENDENT_PRICES, len(references) > 1)
        return first

    def take_to(self, order, shares, limit, may_route=False):
        book = self.book
        for piece in book.slices:
            other = piece.order
            if piece.affected and piece.display is None and other is not order:
                reach = min(other.limit, book.away_offer(other.side))
                held_back = (other.kind == "hidden" or other.display) and piece.working < reach
                matters = other.side != order.side or other.limit > order.limit
                self.note(Situation.HIDDEN_ORDER_PASSES_THE_PBO, held_back and matters)
        return super().take_to(order, shares, limit, may_route)

    def trade_in(self, queue, aggressor):
        self.note(Situation.POINTER_AFTER_STPN, self.passed_over)
        order = aggressor.order
        if isinstance(self, Nyse2015) and order.stp == "N":
            there = [p for p in self.book.ranked(-order.side) if p.working == queue[0].working]
            self.passed_over |= any(self_trade(order, piece.order) for piece in there)
        super().trade_in(queue, aggressor)
