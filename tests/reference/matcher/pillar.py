"""The commands of continuous trading on `nyse-national`, and the setter and parity of `nyse`."""

from copy import deepcopy
from dataclasses import replace
from math import inf

from . import order_types
from .allocation import by_time, move_pointers, on_parity
from .book import BUY, DISPLAYED, LOT, SELL, AwayQuote, Order
from .commands import HERE, Cancel, Enter, OpenOrder, Outcome, Quote, Replace
from .resting import Resting
from .taking import self_trade


class National(Resting):
    """Allocates by price, category and time."""

    with_reserve = ("limit", "non-routable", "primary peg", "alo")  # 7.31(d)(1)(C)

    def __init__(self, types=order_types.ON_NATIONAL):
        super().__init__(types)
        self.orders = []

    def apply(self, command):
        self.outcome = Outcome()
        order = next((o for o in self.orders if o.name == getattr(command, "name", None)), None)
        match command:
            case Enter():
                self.enter(Order(command))
            case Cancel() if order:
                self.end(order)
            case Replace() if order:
                self.replace(order, command)
            case Quote():
                self.quote(command)
        self.re_evaluate()
        while self.routes:
            self.route_returns(self.routes.pop(0))
            self.re_evaluate()
        self.orders = [order for order in self.orders if order.leaves]
        self.outcome.open_orders = {order.name: self.describe(order) for order in self.orders}
        return self.outcome

    def describe(self, order):
        """An order's prices are those of its best child, or else of its hidden shares."""
        slices = self.book.children(order) or self.book.of(order)
        best = max(slices, key=lambda each: each.working or -inf)
        prices = [price and abs(price) for price in best.prices]
        return OpenOrder(order.leaves, self.book.displayed(order), *prices)

    def admits(self, order):
        if order.kind not in self.types:
            return False
        if order.display and not (order.kind in self.with_reserve and self.may_show(order.display)):
            return False  # 7.31(d)(1)(A) and (C). Unstated: it may exceed the order's size.
        if order.terms.minimum and not self.admits_minimum(order):
            return False
        return self.rule(order).admits(self.book, order)

    def may_show(self, shares):
        return shares % LOT == 0

    def admits_minimum(self, order):
        """7.31(i)(3): on a Limit IOC Order, from a round lot to the order's size."""
        return order.kind == "ioc" and LOT <= order.terms.minimum <= order.leaves

    def would_get(self, terms):
        """The shares that an order would trade here at once, found by trying it on a copy."""
        copy, order = deepcopy(self), Order(terms)
        copy.take(order, order.leaves, may_route=False)
        fills = copy.outcome.fills
        return sum(fills[key] for key in fills if (key[0], key[2]) == (order.name, HERE))

    def meets_minimum(self, order):
        """7.31(i)(3): contra orders add up to it, or else the order is cancelled untraded."""
        return not order.terms.minimum or self.would_get(order.terms) >= order.terms.minimum

    def enter(self, order):
        if self.admits(order):
            self.orders.append(order)
            if self.meets_minimum(order):
                self.arrive(order, order.leaves)
            else:
                self.end(order)
        else:
            self.outcome.rejected[order.name] += 1

    def arrive(self, order, shares):
        remaining = self.take(order, shares, self.rule(order).routes)
        if remaining and self.rule(order).immediate:
            self.end(order)
        elif remaining:
            self.rest(order, remaining)

    def replace(self, order, command):
        """7.36(f): a smaller size keeps the working time. Any other replace is a new arrival.

        Unstated: one that changes nothing keeps its time, and only a new arrival has to be admitted
        again. If it is not, the order stands as it was.
        """
        new = Order(replace(order.terms, shares=command.shares, limit=command.limit))
        leaves = new.leaves = max(0, command.shares - order.filled)
        if not leaves or (new.limit == order.limit and leaves <= order.leaves):
            self.reduce(order, order.leaves - leaves)
            order.terms, order.leaves = new.terms, leaves
        elif self.admits(new):
            for piece in self.book.of(order):
                self.book.pull(piece)
            order.terms, order.limit, order.leaves = new.terms, new.limit, leaves
            order.rested = False
            self.arrive(order, leaves)

    def quote(self, command):
        self.book.away = [each for each in self.book.away if each.market != command.market]
        for side, price in ((BUY, command.bid), (SELL, command.offer)):
            if price:
                quote = AwayQuote(command.market, side, side * price, command.size, command.firm)
                self.book.away.append(quote)

    def route_returns(self, route):
        """A firm quote fills the shares and shrinks. Any other vanishes, and they arrive afresh."""
        order, quote = route.order, route.quote
        quote.routed -= route.shares
        quote.size = quote.size - route.shares if quote.firm else 0
        if not quote.firm:
            self.re_evaluate()  # Unstated: the quote vanishes before the shares are back.
        order.routed -= route.shares
        self.reduced.append(order)
        if quote.firm:
            self.fill(order, route.shares, quote.price, quote.market)
        elif order.ended or self.rule(order).immediate:  # 7.31(b)(2)(B)
            self.cancel_shares(order, route.shares)
        else:
            self.arrive(order, route.shares)


class Nyse(National):
    """Allocates to the setter, and then on parity."""

    with_reserve = ("limit", "non-routable", "primary peg")  # 7.31(d)(1)(C), as bracketed

    def __init__(self, types=order_types.ON_NYSE):
        super().__init__(types)

    def admits(self, order):
        if "iso" in order.kind and order.is_floor_brokers:  # 7.31(e)(3)
            return False
        if "peg" in order.kind and not order.is_floor_brokers:  # 7.31(h)
            return False
        return super().admits(order)

    def post(self, piece):
        """7.36(h): a displayed round lot that sets a new BBO and a new NBBO is the setter."""
        book = self.book
        if piece.category == DISPLAYED and piece.shares >= LOT:
            taken = any(each.setter and each.queue == piece.queue for each in book.slices)
            piece.setter |= piece.display > book.pbb(piece.order.side) and not taken
        book.post(piece)

    def trade_in(self, queue, aggressor):
        """7.37(b)(1): the setter in full, if this was the BBO on arrival, and then parity."""
        order, setter = aggressor.order, next((each for each in queue if each.setter), None)
        if setter and setter.category == DISPLAYED and -setter.working == aggressor.bbo:
            allocation = by_time([setter], aggressor.remaining)
        else:
            allocation = on_parity(queue, aggressor.remaining)
        own = [piece.order for piece in allocation.due if self_trade(order, piece.order)]
        if own and order.stp != "D":  # 7.31(i)(2)(D)(ii): nobody is allocated anything
            self.prevent(order, own)
        else:
            self.carry_out(allocation, aggressor)

    def carry_out(self, allocation, aggressor):
        """Unstated: an allocation's trades come before its decrements."""
        move_pointers(self.book, allocation)
        own = {piece: self_trade(aggressor.order, piece.order) for piece in allocation.due}
        for piece in sorted(own, key=own.get):
            shares = allocation.due[piece]
            if own[piece]:  # 7.31(i)(2)(C)(ii)
                self.book.reduce(piece, shares)
                self.decrement(aggressor, piece.order, shares)
            else:
                self.execute(aggressor, piece, shares)
