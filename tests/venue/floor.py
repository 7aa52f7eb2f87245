"""A venue in this process, with no listeners, and short ways to trade on it."""

import itertools
import random

from exchange.commands import AwayQuote
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.model import terms as t
from openbell.model.prices import parse_price
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.model.times import parse_time
from openbell.venue.inputs import MoveClock, SetQuote
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, ReplaceRequest

BASE = {
    "clock": {"mode": "manual", "start": "2026-03-02T11:00:00"},
    "symbols": [{"symbol": "IBM", "previous_close": "10.00"}],
    "sessions": [{"comp_id": "A", "mpid": "AAAA"}, {"comp_id": "B", "mpid": "BBBB"}],
}
MARKS = [0, 0, 0, t.IOC, t.ALO, t.ISO, t.NO_ROUTE, t.HIDDEN, t.MPL, t.PRIMARY_PEG, t.STPN, t.STPD]


class Floor:
    def __init__(self, folder, durable=False, venue_clock=None, **sections):
        self.data_dir = folder / "data"
        if durable:
            sections["venue"] = sections.get("venue", {}) | {"data_dir": str(self.data_dir)}
        merged = BASE | {
            name: BASE.get(name, {}) | section if isinstance(section, dict) else section
            for name, section in sections.items()
        }
        self.folder, self.config, self.clock = folder, Config.model_validate(merged), venue_clock
        self.names = (f"C{number}" for number in itertools.count(1))
        self.venue = open_venue(self.config, folder, venue_clock)

    def restart(self):
        """As after kill -9: nothing is written on the way out."""
        self.venue.close()
        self.venue = open_venue(self.config, self.folder, self.clock)

    def order(self, side, shares, price, marks=0, session="A", name=None, role="member", **more):
        symbol, reuse_id = more.pop("symbol", "IBM"), more.pop("reuse_id", False)
        owner = Owner(more.pop("mpid", session[-1] * 4), role)
        terms = Terms(side, shares, parse_price(price), marks, **more)
        name = name or next(self.names)
        order = OrderRecord(session, name, symbol, owner, terms, reuse_id=reuse_id)
        self.venue.execute(order)
        return order

    def buy(self, *arguments, **options):
        return self.order(BUY, *arguments, **options)

    def sell(self, *arguments, **options):
        return self.order(SELL, *arguments, **options)

    def cancel(self, order, name=None, **changes):
        fields = {
            "session": order.session,
            "cl_ord_id": name or next(self.names),
            "orig_cl_ord_id": order.cl_ord_id,
            "symbol": order.symbol,
            "side": order.reported_terms.side,
        }
        return self.venue.execute(CancelRequest(**fields | changes))

    def replace(self, order, shares, price=None, name=None):
        old = order.reported_terms
        limit = parse_price(price) if price else old.limit
        terms = Terms(old.side, shares, limit, old.instructions, display=old.display)
        name = name or next(self.names)
        return self.venue.execute(
            ReplaceRequest(order.session, name, order.cl_ord_id, order.symbol, terms)
        )

    def away(self, bid, ask, size=500, firm=True, market="ARCX"):
        quote = AwayQuote(market, parse_price(bid), size, parse_price(ask), size)
        self.venue.execute(SetQuote("IBM", quote, firm))

    def move(self, to):
        now_ns = self.venue.now_ns
        to_ns = parse_time(to, now_ns) if isinstance(to, str) else now_ns + to * 1_000_000
        self.venue.execute(MoveClock(to_ns))

    def churn(self, seed, steps):
        """Seeded orders of many kinds, cancels, replaces, away quotes and moves of the clock."""
        rng = random.Random(seed)
        for _ in range(steps):
            draw, cents = rng.random(), rng.randint(994, 1006)
            resting = [each for each in self.venue.orders(status="open") if each.session in "AB"]
            if draw < 0.08:
                bid, ask = cents - rng.randint(1, 6), cents + rng.randint(1, 6)
                self.away(f"{bid / 100:.2f}", f"{ask / 100:.2f}", 200, draw < 0.06)
            elif draw < 0.14:
                self.move(rng.randint(1, 300))
            elif draw < 0.28 and resting:
                self.cancel(rng.choice(resting))
            elif draw < 0.38 and resting:
                self.replace(rng.choice(resting), rng.choice([100, 300, 700]))
            else:
                marks, shares = rng.choice(MARKS), rng.choice([30, 100, 250, 500])
                display = 100 if not marks and shares == 500 else 0
                side, session = rng.choice([BUY, SELL]), rng.choice("AB")
                self.order(side, shares, f"{cents / 100:.2f}", marks, session, display=display)

    def state(self):
        """All that a user can see."""
        venue = self.venue
        books = {
            symbol: (engine.market(), engine.ladder(BUY, 100), engine.ladder(SELL, 100))
            for symbol in venue.securities
            for engine in [venue.engine(symbol)]
        }
        orders = venue.orders(limit=100_000)
        return {
            "now": venue.now_ns,
            "books": books,
            "orders": facts(orders),
            "names": facts(
                venue.named_order(each.session, each.cl_ord_id) for each in orders[:200]
            ),
            "trades": venue.trades(limit=100_000),
            "statuses": [venue.status_history(symbol) for symbol in venue.securities],
            "exec_id": venue.processor.sequencer.blotter.exec_id,
            "breaker": venue.breaker_level,
            "feed": [venue.feed.depth("IBM", side) for side in (BUY, SELL)],
        }


def facts(orders):
    """What a user can see of each order record, which itself is equal only to itself."""
    names = "id session cl_ord_id symbol owner reported_terms echo entered_ns status history"
    names += " reported_feed_id leaves_qty cum_qty notional omitted marks"
    return [
        each
        and {name: getattr(each, name) for name in names.split()}
        | {"exec_ids": [step.exec_id for step in each.kept_steps]}
        for each in orders
    ]


def steps(order):
    return [type(event).__name__ for event in order.history]
