"""The situations in which the random comparison excuses a disagreement.

They are sequences that neither the text nor the manual settles, and in which the matcher does not
imitate the engine. One is looked for only after a disagreement, in the commands that led to it.
"""

from enum import Enum, auto

from tests.reference.matcher.floor_2015 import Nyse2015
from tests.reference.matcher.pillar import Nyse
from tests.reference.matcher.taking import self_trade

REFERENCE_PRICES = {
    **dict.fromkeys(("mpl", "mpl-alo"), "midpoint"),
    **dict.fromkeys(("hidden peg", "market peg"), "quote, hidden"),
    **dict.fromkeys(("primary peg", "d limit", "d midpoint"), "quote, displayed"),
}


class Situation(Enum):
    # One change makes an order marketable, and moves orders that follow different reference
    # prices. Those depend on each other, so it matters which orders move first.
    DEPENDENT_PRICES = auto()
    # Which side is the later, when both become marketable and Participants share one.
    LATER_SIDE_ON_PARITY = auto()
    # On `nyse-2015`, where the pointer is once STPN has passed over its firm's order.
    POINTER_AFTER_STPN = auto()


class Watching:
    """Mixed into a matcher, this notes the situations. It changes nothing that the matcher does."""

    def __init__(self):
        super().__init__()
        self.situations = set()
        self.moved = set()  # the slices that have moved since the book was last at rest
        self.passed_over = False

    def note(self, situation, holds):
        if holds:
            self.situations.add(situation)

    def re_evaluate(self):
        super().re_evaluate()
        self.moved = set()

    def needs_replenishing(self, order):
        if not super().needs_replenishing(order):
            return False
        if order.kind == "primary peg":
            working = self.book.reserve(order).working
            behind = self.rule(order).prices(self.book, order) != (working, working)
            self.note(Situation.DEPENDENT_PRICES, behind and len(set(self.reduced)) > 1)
        return True

    def renew_times(self, changed, old):
        self.moved |= {p for p in self.book.slices if p in changed or p.prices != old[p]}
        super().renew_times(changed, old)

    def next_aggressor(self, able):
        both_sides = len({piece.order.side for piece in able}) == 2
        queues = {piece.queue for piece in able}
        seats = {piece.seat for piece in self.book.slices if piece.queue in queues}
        shared = isinstance(self, Nyse) and len(seats) > len(queues)
        self.note(Situation.LATER_SIDE_ON_PARITY, both_sides and shared)
        references = {REFERENCE_PRICES.get(piece.order.kind) for piece in (*self.moved, *able)}
        self.note(Situation.DEPENDENT_PRICES, len(references) > 1)
        return super().next_aggressor(able)

    def trade_in(self, queue, aggressor):
        self.note(Situation.POINTER_AFTER_STPN, self.passed_over)
        order = aggressor.order
        if isinstance(self, Nyse2015) and order.stp == "N":
            there = [p for p in self.book.ranked(-order.side) if p.working == queue[0].working]
            self.passed_over |= any(self_trade(order, piece.order) for piece in there)
        super().trade_in(queue, aggressor)
