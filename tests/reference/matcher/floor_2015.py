"""Where `nyse-2015` differs: Rule 72's setter, and Rule 13's reserve and self-trade prevention."""

from dataclasses import replace
from itertools import groupby
from math import ceil, inf

from . import order_types
from .allocation import by_time, on_parity
from .book import BUY, DISPLAYED, LOT, SELL, Slice
from .pillar import Nyse
from .taking import self_trade


class Limit(order_types.Limit):
    """13(a)(2)."""

    def reserve_price(self, book, order):
        """13(d)(2): a reserve stays with its display. With none, it stops at the away offer."""
        if book.displayed(order) >= LOT:
            return order.limit
        return min(order.limit, book.away_offer(order.side))


class NonDisplayedReserve(Limit, order_types.NonDisplayed):
    """13(d)(2)(D)."""


ORDER_TYPES = {
    "limit": Limit(),
    "ioc": order_types.Ioc(),  # 13(b)(3)(A)
    "routable ioc": order_types.RoutableIoc(),  # 13(b)(3)(B)
    "hidden": NonDisplayedReserve(),
    "ioc iso": order_types.IocIso(),  # 13(e)(3)(B)
}


class Nyse2015(Nyse):
    with_reserve = ("limit",)

    def __init__(self):
        super().__init__(ORDER_TYPES)
        self.quoted = {BUY: -inf, SELL: -inf}

    def admits(self, order):
        """13(f)(5)(B) and (C): there are only STPN and STPO, and not for the DMM."""
        if order.stp and (order.stp not in "NO" or order.trader == "dmm"):
            return False
        if order.display and order.leaves < LOT:  # 13(d)(2)(C)
            return False
        return super().admits(order)

    def admits_minimum(self, order):
        """13(b)(3)(C): any IOC order, unless the interest here cannot meet it. 13(f)(5)(B): no STP.

        One that routes is judged on all that its limit reaches here, as an ISO is.
        """
        kind = "ioc iso" if order.kind == "routable ioc" else order.kind
        shares = self.would_get(replace(order.terms, kind=kind))
        return "ioc" in kind and not order.stp and shares >= order.terms.minimum

    def meets_minimum(self, order):
        """It has been judged on entry, and its shares may then execute away."""
        return True

    def post(self, piece):
        self.book.post(piece)

    def re_evaluate(self):
        super().re_evaluate()
        while self.route_new_bbo(BUY) or self.route_new_bbo(SELL):
            super().re_evaluate()
        for side in (BUY, SELL):
            self.find_setter(side)
            self.quoted[side] = self.book.bid(side)

    def route_new_bbo(self, side):
        """15A.50: orders that become the best bid route to an away offer that they reach."""
        book, before, routes = self.book, self.quoted[side], len(self.routes)
        bid = book.bid(side)
        if bid < book.away_offer(side):
            return False
        self.quoted[side] = bid
        new = [each.order for each in book.ranked(side) if bid <= (each.display or -inf) < before]
        for order in dict.fromkeys(new):
            shares = sum(each.shares for each in book.of(order))
            if shares and order.limit >= book.away_offer(side):
                self.reduce(order, shares - self.take(order, shares, may_route=True))
        return len(self.routes) > routes

    def find_setter(self, side):
        """72(a): the one displayed round lot at the BBO, beside less than a round lot of others."""
        queue = [s for s in self.book.slices if s.queue == (side, self.book.bid(side), DISPLAYED)]
        lone = next((each for each in queue if each.shares >= LOT), None)
        if lone and not any(each.setter for each in queue):
            lone.setter = sum(each.shares for each in queue if each.order is not lone.order) < LOT

    def least_display(self, order):
        """13(d)(2)(C): any fill is made good from the reserve."""
        return order.display

    def replenish(self, order, prices):
        if self.needs_replenishing(order):
            reserve = self.book.reserve(order)
            shown = sum(each.shares for each in self.book.children(order))
            shares = min(order.display - shown, reserve.shares)
            self.book.reduce(reserve, shares)
            self.post(Slice(order, shares, *prices))

    def trade_in(self, queue, aggressor):
        """Everything at the price of this queue."""
        book, order, price = self.book, aggressor.order, queue[0].working

        def at_price():
            return [each for each in book.ranked(-order.side) if each.working == price]

        if order.trader == "dmm" and self.prevent_dmm_trade(aggressor, at_price()):
            return
        own = [each.order for each in at_price() if self_trade(order, each.order)]
        if order.stp == "O":  # 13(f)(5)(C)(ii)
            for each in own:
                self.end(each)

        def others():
            return [each for each in at_price() if each.order not in own]

        if -price == aggressor.bbo:  # 72(b): 15%, rounded up to round lots
            share = min(ceil(aggressor.remaining * 15 / (100 * LOT)) * LOT, aggressor.remaining)
            self.carry_out(by_time([each for each in others() if each.setter], share), aggressor)
        while aggressor.remaining and (left := others()):  # 72(c)(i): displayed shares first
            queue = [each for each in left if each.category == left[0].category]
            self.carry_out(on_parity(queue, aggressor.remaining), aggressor)
        if own and order.stp == "N" and aggressor.remaining:  # 13(f)(5)(C)(i)
            self.end(order)

    def prevent_dmm_trade(self, aggressor, at_price):
        """104(b)(ii): the resting DMM interest is cancelled if the incoming trades with others."""
        order = aggressor.order
        own = [each.order for each in at_price if each.order.trader == "dmm"]
        if own:
            for each in own if aggressor.traded or self.reaches_others(aggressor) else [order]:
                self.end(each)
        return bool(own)

    def reaches_others(self, aggressor):
        order, shares = aggressor.order, aggressor.remaining
        limit = self.rule(order).marketable_limit(self.book, order)
        able = [each for each in self.book.ranked(-order.side) if -each.working <= limit]
        for _, queue in groupby(able, key=lambda each: each.queue):
            queue = list(queue)
            if shares > 0 and any(each.order.trader != "dmm" for each in queue):
                return True
            shares -= sum(each.shares for each in queue)
        return False
