"""What each order type costs, for each role, in a queue of one and of ten times the size.

One engine, in process, which saves its changes after each command as it does for the journal. A
queue of like orders is entered, hit by small orders, moved by an away quote, swept, and cancelled.
A figure is the processor time of one order or hit in the long queue, over that in the short one:
about 1 if the cost is in proportion, and about 10 if the queue is walked each time.
"""

import gc
import time

from benchmarks.support.figures import is_quick, show
from exchange.book.order import Order
from exchange.commands import AwayQuote, Cancel, RouteReturn, Security, StartDay
from exchange.engine import Engine
from exchange.events import Cancelled, Routed
from exchange.ids import Ids
from exchange.rules import RULEBOOKS, rulebook_for
from exchange.rules.offers import modified, offers
from openbell.model import terms as t
from openbell.model.durations import HOUR
from openbell.model.prices import DOLLAR, PENNY
from openbell.model.values import replace

NOW_NS = 11 * HOUR
BID, OFFER = 10 * DOLLAR - 4 * PENNY, 10 * DOLLAR + 4 * PENNY
MIDPOINT = 10 * DOLLAR
SHARES = 300
HITS = 5
MOST = 3  # times
OTHER = t.Owner("BBBB")
# Modifiers that change neither where an order rests nor how it is allocated.
IDLE = ("GTC", "DNR", "DNI", "Retail", "Cancel at a price band", "Cancel if repriced", "Market")


class Market:
    def __init__(self, rulebook):
        self.ids = Ids()
        self.engine = Engine(Security("IBM", MIDPOINT), rulebook, self.ids)
        self.engine.track_changes()
        self.routes = []
        self.cancelled = 0  # by STPO, which may end a whole queue at one hit
        self.apply(StartDay(9 * HOUR, 16 * HOUR))
        self.quote(0)

    def apply(self, command):
        events = self.engine.apply(command, NOW_NS)
        self.engine.changes()
        self.routes += [each for each in events if isinstance(each, Routed)]
        if isinstance(command, Order) and command.terms.instructions & t.STPO:
            self.cancelled += sum(isinstance(each, Cancelled) for each in events)

    def quote(self, move):
        self.away = AwayQuote("ARCX", BID + move, 5_000_000, OFFER + move, 5_000_000)
        self.apply(self.away)

    def enter(self, owner, terms, count=1):
        for _ in range(count):
            self.apply(Order(self.ids.next_order(), owner, terms))

    def answer_routes(self):
        for route in self.routes:
            self.apply(RouteReturn(route.route_id, route.quantity, route.price, self.away))
        self.routes = []

    def cancel_all(self):
        for order_id in list(self.engine.book.orders):
            if order_id in self.engine.book.orders:
                self.apply(Cancel(order_id, "X"))


def phases(rulebook, owner, terms, count):
    """Yields the name of each phase as it ends, with the orders or hits that it took."""
    market = Market(rulebook)
    # Self-trade prevention acts between orders of one firm, and in 2015 between the DMM's.
    stp = terms.instructions & t.ANY_STP
    seller = owner if stp or owner.role == t.DMM else OTHER
    yield "", 1
    market.enter(owner, terms, count)
    yield "entry", count
    market.answer_routes()
    yield "returns", count
    for name, price in (("hit at the midpoint", MIDPOINT), ("hit at the bid", BID)):
        cancelled = market.cancelled
        for each in (OTHER, seller):
            market.enter(each, t.Terms(t.SELL, 100, price, t.IOC | t.NO_ROUTE | stp), HITS)
        yield name, 2 * HITS + market.cancelled - cancelled
    for move in (PENNY, 0):
        market.quote(move)
    yield "quotes", count
    market.enter(seller, t.Terms(t.SELL, SHARES * count // 2, BID, t.IOC | t.NO_ROUTE | stp))
    yield "sweep", count
    market.answer_routes()
    market.cancel_all()
    yield "cancels", count


def costs(*queue):
    found, began = {}, time.process_time()
    for name, count in phases(*queue):
        found[name] = (time.process_time() - began) / count
        began = time.process_time()
    del found[""]
    return found


def worst_growth(rulebook, owner, terms, count):
    """The phase that grows most. One that is over the mark is measured again, to rule out noise."""
    short, long = {}, {}
    for _ in range(3):
        for best, size in ((short, count), (long, 10 * count)):
            for name, cost in costs(rulebook, owner, terms, size).items():
                best[name] = min(cost, best.get(name, cost))
        gc.collect()
        growth, name = max((long[name] / max(short[name], 1e-6), name) for name in short)
        if growth <= MOST:
            break
    return growth, name


def queues(rulebook, role, with_modifiers):
    """Each kind of order, at the midpoint and at the away offer. A d-Quote is a penny short."""
    for offer in offers(rulebook, role):
        names = [each for each in offer.modifiers if with_modifiers and each not in IDLE]
        for name in ("", *names):
            terms = modified(offer.terms, name) if name else offer.terms
            terms = replace(terms, quantity=SHARES, stop=terms.stop and BID - DOLLAR)
            limits = (MIDPOINT - terms.discretion, OFFER) if terms.limit else ()
            priced = [replace(terms, limit=limit) for limit in limits]
            yield ", ".join(filter(None, (offer.name, name))), priced or [terms]


def main(quick):
    count = 20 if quick else 100
    gc.disable()
    for name in RULEBOOKS:
        rulebook = rulebook_for(name, ())
        for role in t.ROLES if rulebook.has_floor else (t.MEMBER,):
            print(f"{name}, {role}: {10 * count:,} orders against {count:,}")
            owner = t.Owner("AAAA", role)
            for kind, variants in queues(rulebook, role, with_modifiers=not quick):
                growth, phase = max(worst_growth(rulebook, owner, each, count) for each in variants)
                show(f"  {kind}: {phase}", growth, "times", digits=1, most=MOST)


if __name__ == "__main__":
    main(is_quick())
