"""One symbol's live market with no journal or listener, and one user who trades in it."""

import random
from datetime import date
from typing import NamedTuple

from exchange.events import Filled, Printed
from openbell.config import Config
from openbell.config.parts import setup_of
from openbell.journal.order_store import OrderStore
from openbell.model import terms as t
from openbell.model.durations import SECOND
from openbell.model.prices import DOLLAR
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.model.times import at_time
from openbell.venue.entries import Outcome
from openbell.venue.inputs import Begin
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest
from openbell.venue.sequencer import Sequencer

HOUR, CLOSE = 3600, 23_400  # times are in seconds after 09:30
LIQUID = {"price": "100", "daily_volume": 4_000_000, "volatility": 0.015, "spread": "0.03"}
THIN = {"price": "400", "daily_volume": 200_000, "volatility": 0.02, "spread": "0.40"}
PENNY = {"price": "20", "daily_volume": 20_000_000, "volatility": 0.015, "spread": "0.01"}


class Fill(NamedTuple):
    second: float
    shares: int  # negative for a sale
    price: int
    value: int  # the price without users, once the order that met it has moved it


class LiveDay:
    def __init__(
        self,
        seed=1,
        start=1.5 * HOUR,
        price="100",
        day=date(2026, 3, 2),
        venue=(),
        symbol=(),
        venues=(),
        **away,
    ):
        config = Config.model_validate(
            {
                "venue": {"seed": seed} | dict(venue),
                "venues": venues,
                "away": {"mode": "live"} | away,
                "symbols": [{"symbol": "IBM", "previous_close": price} | dict(symbol)],
            }
        )
        self.open_ns = at_time(day, 9, 30)
        self.core = Sequencer(setup_of(config), OrderStore())
        self.prints, self.fills, self.orders, self.events = [], [], {}, []
        self.keeps = ()  # the kinds of event to keep
        self.after_each = None  # called whenever something has happened
        self.core.tape_listeners.append(self._hear)
        self.core.accept(Begin(self._ns(start)))
        self.engine = self.core.listings.find("IBM").engine
        self.to(start)

    @property
    def second(self):
        return (self.core.now_ns - self.open_ns) / SECOND

    @property
    def position(self):
        return sum(each.shares for each in self.fills)

    @property
    def expected_profit(self):
        """In dollars. It leaves out what the position gains as the value moves, whose mean is 0."""
        return sum(each.shares * (each.value - each.price) for each in self.fills) / DOLLAR

    @property
    def live(self):
        return self.core.away.live.symbols["IBM"]

    def value(self):
        return self.live.undisturbed(self.core.now_ns)

    def best(self, side):
        quote = self.engine.market().pbbo
        return quote.bid if side == BUY else quote.ask

    def middle(self):
        return (self.best(BUY) + self.best(SELL)) / 2

    def to(self, second):
        to_ns = self._ns(second)
        while self.core.due_ns <= to_ns:
            self.core.advance(self.core.due_ns)
            self._read()
        self.core.advance(to_ns)
        return self

    def accept(self, given):
        self.core.accept(given)
        self._read()
        self.to(self.second)

    def send(self, shares, price=0, marks=0, **more):
        terms = Terms(BUY if shares > 0 else SELL, abs(shares), price, marks, **more)
        if not price:
            terms.instructions |= t.MARKET
        order = OrderRecord("@user", f"C{len(self.orders)}", "IBM", Owner("USER"), terms)
        self.core.accept(order)
        self.orders[order.id] = order
        self._read()
        return order

    def cancel(self, order):
        if order is not None and order.status == "open":
            name = order.cl_ord_id
            self.accept(CancelRequest("@user", f"X{name}", name, "IBM", order.terms.side))

    def work(self, shares, seconds, how="take", every=10):
        """In equal slices. One that rests joins the best price, and keeps its place if it can."""
        count, start, base = max(1, round(seconds / every)), self.second, self.position
        side, resting = BUY if shares > 0 else SELL, None
        for step in range(count):
            due = base + round(shares * (step + 1) / count) - self.position
            if how == "take" and due * side > 0:
                self.send(due)
            elif how == "rest" and due * side > 0:
                is_open = resting is not None and resting.status == "open"
                if not is_open or resting.terms.limit != self.best(side):
                    self.cancel(resting)
                    resting = self.send(due, self.best(side), t.NO_ROUTE)
            self.to(start + max(0.001, seconds * (step + 1) / count))
        self.cancel(resting)
        return self

    def _ns(self, second):
        return self.open_ns + round(second * SECOND)

    def _hear(self, symbol, event, time_ns):
        if isinstance(event, Printed):
            self.prints.append(((time_ns - self.open_ns) / SECOND, event))

    def _read(self):
        for entry in self.core.take_log():
            for event in entry.events if isinstance(entry, Outcome) else ():
                if isinstance(event, Filled) and event.order_id in self.orders:
                    shares = self.orders[event.order_id].terms.side * event.quantity
                    self.fills.append(Fill(self.second, shares, event.price, self.value()))
                if isinstance(event, self.keeps):
                    self.events.append(event)
        if self.after_each is not None:
            self.after_each()


def round_trip(day, shares, seconds, hows=("take", "take"), every=10, wait=0):
    """The expected profit of trading in and out again, in cents a share."""
    day.work(shares, seconds[0], hows[0], every).to(day.second + wait)
    held = day.position
    if hows[1] == "close":
        day.send(-held, marks=t.AT_CLOSE)
        day.to(CLOSE)
    elif held:
        day.work(-held, seconds[1], hows[1], every)
        if day.position:
            day.work(-day.position, 0)
    return day.expected_profit * 100 / max(1, abs(held))


def random_round_trip(seed, stock, longest_s):
    chance = random.Random(seed)
    shares = round(stock["daily_volume"] * 10 ** chance.uniform(-4, -1.5))
    seconds = [chance.choice((0, 1, 0.1, 0.3)) * longest_s * chance.random() for _ in range(2)]
    hows = [chance.choice(("take", "rest")) for _ in range(2)]
    day = LiveDay(seed, chance.uniform(600, CLOSE - 600 - 3 * longest_s), **stock)
    every, wait = chance.choice((1, 5, 30)), chance.choice((0, 0, 5, longest_s / 10))
    round_trip(day, chance.choice((1, -1)) * shares, seconds, hows, every, wait)
    return day
