"""An aggressor's way through the other side: trades, self-trade prevention and routes."""

from dataclasses import dataclass
from math import inf

from .book import AwayQuote, Book, Order
from .commands import HERE, Outcome


@dataclass
class Aggressor:
    order: Order
    remaining: int
    bbo: float  # the best offer here when it arrived
    traded: int = 0


@dataclass
class Route:
    order: Order
    quote: AwayQuote
    shares: int


def self_trade(order, other):
    """7.31(i)(2): both orders carry a modifier, and are the same firm's, by any ClientID."""
    clients = order.terms.client, other.terms.client
    same_firm = clients[0] == clients[1] if any(clients) else order.trader == other.trader
    return bool(order.stp and other.stp) and same_firm


class Taking:
    def __init__(self, types):
        self.types = types
        self.book = Book()
        self.routes = []
        self.reduced = []  # the orders that have lost shares, and may have to replenish
        self.outcome = Outcome()

    def rule(self, order):
        rule = self.types[order.kind]
        return rule.once_resting() if order.rested else rule

    def take(self, order, shares, may_route):
        """7.37(c): at each price the book trades first, and then the order routes.

        Returns the shares that are left.
        """
        limit = self.rule(order).marketable_limit(self.book, order)
        return self.take_to(order, shares, limit, may_route)

    def take_to(self, order, shares, limit, may_route=False):
        book, rule = self.book, self.rule(order)
        aggressor = Aggressor(order, shares, -book.bid(-order.side))
        while aggressor.remaining and not order.ended:
            order.reach = limit
            if queue := self.best_queue(order, limit):
                self.trade_in(queue, aggressor)
                left = self.best_queue(order, -queue[0].working)
                if rule.follows_as_it_takes and not left:
                    limit = max(limit, rule.marketable_limit(book, order))
            elif may_route and book.away_offer(order.side) <= order.limit:
                self.route(aggressor)
                limit = rule.marketable_limit(book, order)
            else:
                break
        order.reach = -inf
        return 0 if order.ended else aggressor.remaining

    def best_queue(self, order, limit):
        """The contra slices of the best price and category that the order may take, by time."""
        able = [
            piece
            for piece in self.book.ranked(-order.side)
            if -piece.working <= limit
            and self.rule(order).takes_at(self.book, order, -piece.working)
            and self.rule(piece.order).provides(self.book, piece, order)
        ]
        return [piece for piece in able if piece.queue == able[0].queue]

    def trade_in(self, queue, aggressor):
        """By time: trade with the first in the queue."""
        order, piece, other = aggressor.order, queue[0], queue[0].order
        if not self_trade(order, other):
            self.execute(aggressor, piece, min(aggressor.remaining, piece.shares))
        elif order.stp == "D":  # 7.31(i)(2)(C)(i): the smaller order's size comes off both
            shares = min(aggressor.remaining, other.leaves - other.routed)
            self.reduce(other, shares)
            self.decrement(aggressor, other, shares)
        else:
            self.prevent(order, [other])

    def execute(self, aggressor, piece, shares):
        """7.37(a): a trade is at the resting order's working price."""
        aggressor.remaining -= shares
        aggressor.traded += shares
        self.book.reduce(piece, shares)
        self.reduced.append(piece.order)
        for order in (aggressor.order, piece.order):
            self.fill(order, shares, piece.working, HERE)

    def prevent(self, order, own):
        """7.31(i)(2)(A), (B) and (D): the aggressor's modifier says which orders are cancelled."""
        for each in {"N": [order], "O": own, "C": [order, own[0]]}[order.stp]:
            self.end(each)

    def decrement(self, aggressor, other, shares):
        aggressor.remaining -= shares
        self.reduced.append(other)
        for order in (aggressor.order, other):
            self.cancel_shares(order, shares)

    def route(self, aggressor):
        """Send shares to the away markets at the best offer, up to their size.

        Unstated: markets at one price are taken in alphabetical order.
        """
        order = aggressor.order
        best = -order.side, self.book.away_bid(-order.side)
        for quote in sorted(self.book.away, key=lambda each: each.market):
            shares = min(aggressor.remaining, quote.size - quote.routed)
            if (quote.side, quote.price) == best and shares > 0:
                self.routes.append(Route(order, quote, shares))
                self.outcome.routes[order.name, abs(quote.price), quote.market] += shares
                aggressor.remaining -= shares
                quote.routed += shares
                order.routed += shares

    def fill(self, order, shares, price, market):
        order.leaves -= shares
        order.filled += shares
        self.outcome.fills[order.name, abs(price), market] += shares

    def cancel_shares(self, order, shares):
        if shares:
            order.leaves -= shares
            self.outcome.cancelled[order.name] += shares

    def end(self, order):
        """Cancel all that is here. Routed shares are cancelled if they come back."""
        for piece in self.book.of(order):
            self.book.pull(piece)
        self.cancel_shares(order, order.leaves - order.routed)
        order.ended = True

    def reduce(self, order, shares):
        """7.31(d)(1)(E): the reserve goes first, then the later child, then the earlier."""
        self.reduced.append(order)
        for piece in sorted(self.book.of(order), key=lambda s: (s.display is not None, -s.time)):
            cut = min(shares, piece.shares)
            self.book.reduce(piece, cut)
            shares -= cut
