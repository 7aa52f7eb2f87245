"""The changes to continuous trading since the filings, by their sources and our readings."""

from . import order_types as types
from .book import DISPLAYED, LOT
from .d_orders import NyseWithDOrders
from .order_types import CANCEL
from .pillar import National
from .taking import Taking

MARKED = {
    "remove": ("hidden", "mpl", "non-routable"),
    "cancel": ("limit", "non-routable", "alo", "hidden alo", "day iso alo"),
}


class AtLimit:
    """July 2022: an MPL Order works at the lower of the midpoint and its limit."""

    def prices(self, book, order):
        midpoint = book.midpoint(order.side)
        return (None if midpoint is None else min(midpoint, order.limit)), None


class AnySize:
    """July 2022: an ALO may be an odd lot."""

    def admits(self, book, order):
        return True


class NyseNonDisplayedAlo(AnySize, types.Alo):
    """July 2022. It follows the away offer both ways, and a later sell may lock it."""

    def prices(self, book, order):
        prices = super().prices(book, order)
        return prices if prices == CANCEL else (prices[0], None)

    def moved_prices(self, book, piece):
        return min(piece.order.limit, book.away_offer(piece.order.side)), None

    def cancels_when_moved(self, book, order):
        rises = any(self.moved_prices(book, each)[0] > each.working for each in book.of(order))
        return rises and super().cancels_when_moved(book, order)


class NyseAlo(AnySize, types.Alo):
    """2023: it may be a Reserve Order, which replenishes as on NYSE National."""

    takes_to_replenish = types.NationalAlo.takes_to_replenish


class CancelsOffLimit:
    """July 2022: as instructed, it is cancelled rather than given a price that is not its limit."""

    def __init__(self, rule):
        self.rule = rule

    def __getattr__(self, name):
        return getattr(self.rule, name)

    def prices(self, book, order):
        return at_limit(order, self.rule.prices(book, order))

    def moved_prices(self, book, piece):
        return at_limit(piece.order, self.rule.moved_prices(book, piece))


def at_limit(order, prices):
    """A non-displayed order goes by its working price."""
    return prices if prices != CANCEL and (prices[1] or prices[0]) == order.limit else CANCEL


def of(*classes):
    return type("Amended", classes, {})()


MPL_ORDERS = {
    "mpl": of(AtLimit, types.Mpl),
    "mpl-ioc": of(AtLimit, types.MplIoc),
    "mpl-alo": of(AtLimit, types.MplAlo),
}


class Today:
    with_reserve = National.with_reserve  # 2023, on NYSE: an ALO too

    def rule(self, order):
        rule = super().rule(order)
        return CancelsOffLimit(rule) if order.terms.mark == "cancel" else rule

    def may_show(self, shares):
        """2025: a mixed lot."""
        return shares >= LOT

    def admits_minimum(self, order):
        """2024: it need not be a round lot."""
        return order.kind == "ioc" and order.terms.minimum <= order.leaves

    def admits(self, order):
        mark = order.terms.mark
        return (not mark or order.kind in MARKED[mark]) and super().admits(order)

    def best_queue(self, order, limit):
        return super().best_queue(order, limit) or self.removers(order, limit)[:1]

    def removers(self, order, limit):
        """The Non-Display Remove orders that an ALO locks, where nothing is displayed."""
        if "alo" not in order.kind or self.rule(order).takes_at(self.book, order, limit):
            return []
        there = [each for each in self.book.ranked(-order.side) if -each.working == limit]
        if limit > self.book.away_offer(order.side) and "iso" not in order.kind:
            return []
        if any(each.category == DISPLAYED for each in there):
            return []
        return sorted([each for each in there if each.order.terms.mark == "remove"], key=self.rank)

    def trade_in(self, queue, aggressor):
        """A remover is the taker, so it has no parity allocation."""
        takes = self.rule(aggressor.order).takes_at(self.book, aggressor.order, -queue[0].working)
        super().trade_in(queue, aggressor) if takes else Taking.trade_in(self, queue, aggressor)


class Nyse2026(Today, NyseWithDOrders):
    def __init__(self):
        super().__init__()
        self.types = self.types | MPL_ORDERS
        self.types["alo"] = NyseAlo()
        self.types["hidden alo"] = NyseNonDisplayedAlo()
        self.types["day iso alo"] = of(AnySize, types.DayIsoAlo)

    def rank(self, piece):
        return piece.seat, piece.turn


class National2026(Today, National):
    def __init__(self):
        super().__init__()
        self.types = self.types | MPL_ORDERS
        self.types["day iso alo"] = of(AnySize, types.NationalDayIsoAlo)

    def rank(self, piece):
        return piece.time
