"""Orders, their resting slices, and the quotes that follow from them."""

from dataclasses import dataclass
from math import inf

from .commands import Enter

LOT = 100
MPV = 1
BUY, SELL = 1, -1
DISPLAYED, NON_DISPLAYED = 2, 3  # the priority categories of Rule 7.36(e)
DISCRETIONARY = 4  # 7.31(d)(4)(D)(i): behind the interest that rests at the price


class Order:
    def __init__(self, terms: Enter):
        self.terms = terms
        self.name, self.trader, self.kind = terms.name, terms.trader, terms.kind
        self.display, self.stp = terms.display, terms.stp
        self.side = BUY if terms.side == "buy" else SELL
        self.limit = self.side * terms.limit
        self.leaves = terms.shares
        self.filled = 0
        self.routed = 0
        self.reach = -inf  # how far it trades, while it is the aggressor
        self.rested = False
        self.ended = False

    @property
    def pegged(self):
        return self.kind in ("primary peg", "d limit", "d midpoint")

    @property
    def is_floor_brokers(self):
        return self.trader.startswith("broker")

    @property
    def participant(self):
        """Rule 7.36(a)(5): each Floor broker, the DMM, and the Book, which is everyone else."""
        return "book" if self.trader.startswith("member") else self.trader


@dataclass(eq=False)
class Slice:
    """Shares of one order that rank together: a child order, or the non-displayed rest."""

    order: Order
    shares: int
    working: float | None  # None while it cannot trade
    display: int | None
    time: int = 0
    seat: int = 0  # its Participant's place on the wheel, whose pointer is at the lowest
    turn: int = 0  # its place among a Floor broker's orders, lowest first
    setter: bool = False
    discretionary: bool = False
    time_due: int = 0  # the working time that it gets once it has moved
    arrived: int = 0
    affected: bool = False  # a change has repriced it, or may have made it marketable

    @property
    def prices(self):
        return self.working, self.display

    @property
    def category(self):
        if self.discretionary:
            return DISCRETIONARY
        return (
            DISPLAYED
            if self.display is not None and self.display == self.working
            else NON_DISPLAYED
        )

    @property
    def queue(self):
        return self.order.side, self.working, self.category


@dataclass(eq=False)
class AwayQuote:
    """One side of an away market's quote."""

    market: str
    side: int
    price: int
    size: int
    firm: bool
    routed: int = 0  # while a route is out, the size that it aims at counts as taken


class Book:
    def __init__(self):
        self.slices = []
        self.away = []
        self.earlier_offer = {BUY: inf, SELL: inf}  # the away offer when prices last moved
        self.earlier_sell = {BUY: inf, SELL: inf}  # and the best displayed sell
        self.last_time = 0

    def next_time(self):
        self.last_time += 1
        return self.last_time

    def of(self, order):
        return [each for each in self.slices if each.order is order]

    def children(self, order):
        """Oldest first."""
        return [each for each in self.of(order) if each.display is not None]

    def displayed(self, order):
        return sum(each.shares for each in self.children(order))

    def reserve(self, order):
        return next((each for each in self.of(order) if each.display is None), None)

    def ranked(self, side):
        """Rule 7.36(c): by working price, priority category and working time."""
        able = [s for s in self.slices if s.order.side == side and s.working is not None]
        return sorted(able, key=lambda each: (-each.working, each.category, each.time))

    def post(self, piece):
        """Give a slice a new working time. A Participant that is new to the queue sits last."""
        piece.time = piece.turn = piece.time_due or self.next_time()
        piece.time_due, piece.arrived = 0, piece.arrived or piece.time
        piece.seat = next((each.seat for each in self.seated_with(piece)), piece.time)
        self.slices.append(piece)

    def pull(self, piece):
        self.slices.remove(piece)

    def reduce(self, piece, shares):
        piece.shares -= shares
        if not piece.shares:
            self.pull(piece)

    def seated_with(self, piece):
        """The slices of the same Participant in the same queue."""
        mine = [each for each in self.slices if each.order.participant == piece.order.participant]
        return [each for each in mine if each.queue == piece.queue]

    def bid(self, side, counts=lambda piece: True):
        """Rule 7.36(b)(3): the best price at which displayed shares add up to a round lot."""
        shown = [s for s in self.slices if s.order.side == side and s.display and counts(s)]
        total = 0
        for each in sorted(shown, key=lambda each: -each.display):
            total += each.shares
            if total >= LOT:
                return each.display
        return -inf

    def away_bid(self, side):
        prices = [q.price for q in self.away if q.side == side and q.size > q.routed]
        return max(prices, default=-inf)

    def away_offer(self, side):
        return -self.away_bid(-side)

    def offer_rose(self, side):
        return self.away_offer(side) > self.earlier_offer[side]

    def displayed_sell(self, side):
        prices = [-s.display for s in self.slices if s.order.side != side and s.display]
        return min(prices, default=inf)

    def displayed_sell_rose(self, side):
        return self.displayed_sell(side) > self.earlier_sell[side]

    def pbb(self, side, counts=lambda piece: True):
        return max(self.bid(side, counts), self.away_bid(side))

    def pbo(self, side):
        return -self.pbb(-side)

    def locked_or_crossed(self):
        return self.pbb(BUY) >= self.pbo(BUY)

    def midpoint(self, side):
        """None while the PBBO is one-sided, locked or crossed."""
        bid, offer = self.pbb(side), self.pbo(side)
        return (bid + offer) / 2 if -inf < bid < offer < inf else None
