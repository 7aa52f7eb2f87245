"""The trading day, in process.

A quiet day on the manual clock with 100 symbols, journal on, and how an opening auction scales.
The auction's time covers pricing, allocation and the return of what is left to the book,
with the garbage collector set as a server sets it.
"""

import gc
import random
import tempfile
import time
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from exchange.book.order import Order
from exchange.commands import Security, StartDay, Wake
from exchange.engine import Engine
from exchange.events import Crossed
from exchange.ids import Ids
from exchange.rules import rulebook_for
from openbell.model.durations import HOUR
from openbell.model.prices import DOLLAR, PENNY
from openbell.model.terms import AT_OPEN, BUY, FLOOR_BROKER, SELL, Owner, Terms
from openbell.server import calm_the_collector
from tests.venue.floor import Floor

OPEN_NS, CLOSE_NS = 10 * HOUR, 16 * HOUR
OWNERS = [Owner("AAAA")] * 8 + [Owner("FLRA", FLOOR_BROKER), Owner("FLRB", FLOOR_BROKER)]


def quiet_day():
    symbols = [{"symbol": f"S{n}", "previous_close": "10.00", "luld_tier": 1} for n in range(100)]
    with tempfile.TemporaryDirectory() as folder:
        floor = Floor(Path(folder), True, symbols=symbols, clock={"start": "2026-03-02T00:00:00"})
        began = time.perf_counter()
        for _ in range(24 * 60):
            floor.move(60_000)
        took = time.perf_counter() - began
        floor.venue.close()
    show("a quiet day, 100 symbols, in 1,440 steps", took, "s", most=2)


def auction(rulebook, count):
    """Seconds for one opening of `count` orders over 41 prices. About half of them trade."""
    ids, chance = Ids(), random.Random(count)
    engine = Engine(Security("IBM", 10 * DOLLAR), rulebook_for(rulebook, ()), ids)
    engine.apply(StartDay(OPEN_NS, CLOSE_NS), OPEN_NS - 1)
    for _ in range(count):
        limit = 10 * DOLLAR + chance.randint(-20, 20) * PENNY
        marks = chance.choice((0, 0, 0, AT_OPEN))
        terms = Terms(chance.choice((BUY, SELL)), 100 * chance.randint(1, 5), limit, marks)
        engine.apply(Order(ids.next_order(), chance.choice(OWNERS), terms), OPEN_NS - 1)
    gc.collect()
    began = time.perf_counter()
    events = engine.apply(Wake(), OPEN_NS)
    took = time.perf_counter() - began
    assert any(isinstance(event, Crossed) for event in events)
    return took


def scaling(rulebook, count, **target):
    small, large = (min(auction(rulebook, n) for _ in range(3)) for n in (count, 10 * count))
    name = f"{rulebook}: {10 * count:,} against {count:,} orders, {large:.3f} and {small:.3f} s"
    show(name, large / small, "times", digits=1, **target)


def main(quick):
    calm_the_collector()
    quiet_day()
    print("an opening auction, best of 3")
    for rulebook in ("nyse", "nyse-2015"):
        scaling(rulebook, 500 if quick else 10_000, most=15)
    if not quick:
        scaling("nyse", 40_000)


if __name__ == "__main__":
    main(is_quick())
