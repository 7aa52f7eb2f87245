"""Rule 7.31(d)(4): D Orders, which only `nyse` has."""

from math import inf

from .book import BUY, MPV, Slice
from .order_types import CANCEL, ON_NYSE, Limit, PrimaryPeg
from .pillar import Nyse
from .taking import self_trade


class RestingDOrder(PrimaryPeg):
    """(B). It works and displays at the PBB, and waits while the PBBO is locked or crossed."""


class LimitPriceDOrder(RestingDOrder):
    """(A)(i)."""

    def admits(self, book, order):
        """(F)."""
        return order.is_floor_brokers and order.stp in "NO" and self.reference(book, order) > -inf

    def marketable_limit(self, book, order):
        return Limit.marketable_limit(self, book, order)

    def prices(self, book, order):
        return CANCEL if book.locked_or_crossed() else super().prices(book, order)

    def once_resting(self):
        return RestingDOrder()


class MidpointPriceDOrder(LimitPriceDOrder):
    """(A)(ii)."""

    def admits(self, book, order):
        return super().admits(book, order) and book.midpoint(order.side) is not None

    def marketable_limit(self, book, order):
        return min(order.limit, book.midpoint(order.side))


D_ORDERS = {"d limit": LimitPriceDOrder(), "d midpoint": MidpointPriceDOrder()}


class NyseWithDOrders(Nyse):
    def __init__(self):
        super().__init__(ON_NYSE | D_ORDERS)
        self.had_midpoint = False

    def take(self, order, shares, may_route):
        """Discretion is offered to one aggressor, and what it does not take is withdrawn."""
        offered = {piece: piece.shares for piece in self.discretion(order)}
        for piece in offered:
            self.book.post(piece)  # (D)(i): with a temporary working time
        left = super().take(order, shares, may_route)
        for piece, size in offered.items():
            if piece in self.book.slices:
                self.book.pull(piece)
            self.reduce(piece.order, size - piece.shares)  # (D)(iii)
        return left

    def discretion(self, aggressor):
        """(C). The D Orders that this aggressor triggers, as slices at the discretionary price."""
        book, side = self.book, -aggressor.side
        resting = [piece for piece in book.slices if piece.order.side == side]
        d_orders = [piece for piece in resting if piece.order.kind in D_ORDERS]
        midpoint = book.midpoint(side) if d_orders else None
        price = -self.rule(aggressor).marketable_limit(book, aggressor)
        if midpoint is None or not book.pbb(side) < price <= midpoint:  # (i)
            return []
        best = max((piece.working for piece in resting if piece.working), default=-inf)
        # Unstated: where its limit is short of the better price, it pays its limit.
        better = min(best + MPV, midpoint) if best >= price else price  # (ii)
        return [
            Slice(
                piece.order, piece.shares, min(better, piece.order.limit), None, discretionary=True
            )
            for piece in sorted(d_orders, key=lambda each: -each.order.limit)  # (D)(ii)
            if piece.order.limit >= price > piece.working
            and not self_trade(aggressor, piece.order)  # 7.31(i)(2)(E)
        ]

    def target(self, piece):
        """Unstated: an order that is repriced triggers discretion, and a new child does not."""
        order, rule = piece.order, self.rule(piece.order)
        offered = [s for s in self.discretion(order) if rule.takes_at(self.book, order, -s.working)]
        return super().target(piece) or (self.book.of(offered[0].order)[0] if offered else None)

    def trade_next(self):
        """(E). When a midpoint returns, D Orders take the sells within their range."""
        if super().trade_next():
            return True
        book = self.book
        has_midpoint = book.midpoint(BUY) is not None
        returned, self.had_midpoint = has_midpoint and not self.had_midpoint, has_midpoint
        if not returned:
            return False
        reach = {
            piece: min(piece.order.limit, book.midpoint(piece.order.side))
            for piece in book.slices
            if piece.order.kind in D_ORDERS
        }
        for piece in sorted(reach, key=lambda each: -reach[each]):
            order = piece.order
            if piece in book.slices:
                self.reduce(order, piece.shares - self.take_to(order, piece.shares, reach[piece]))
        return bool(reach)
