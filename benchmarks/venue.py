"""The venue without sockets, journal on: python -m benchmarks.venue [RESTING_ORDERS]

A quiet day with 100 symbols, a reset, and the memory of a resting order.
"""

import statistics
import sys
import tempfile
import time
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

from openbell.venue.inputs import Reset
from tests.venue.floor import Floor


@contextmanager
def floor_of(**sections):
    with tempfile.TemporaryDirectory() as folder:
        floor = Floor(Path(folder), durable=True, **sections)
        yield floor
        floor.venue.close()


def seconds(act):
    began = time.perf_counter()
    act()
    return time.perf_counter() - began


def quiet_day():
    symbols = [{"symbol": f"S{n}", "previous_close": "10.00", "luld_tier": 1} for n in range(100)]
    with floor_of(symbols=symbols, clock={"start": "2026-03-02T00:00:00"}) as floor:
        took = seconds(lambda: [floor.move(60_000) for _ in range(24 * 60)])
    print(f"a quiet day, 100 symbols, in 1,440 steps: {took:.2f} s")


def reset():
    with floor_of() as floor:
        times = []
        for _ in range(200):
            floor.buy(100, "10.00")
            times.append(seconds(lambda: floor.venue.execute(Reset())))
    print(f"a reset, one symbol, median of 200: {statistics.median(times) * 1000:.2f} ms")


def resting(count):
    with floor_of() as floor:
        tracemalloc.start()
        for number in range(count):
            floor.buy(100, f"9.{number % 100:02d}", name=f"ORDER-{number:010d}")
        used = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        print(f"{count:,} resting orders: {used / count:,.0f} bytes each")
        print(f"a restart with them: {seconds(floor.restart):.2f} s")


if __name__ == "__main__":
    quiet_day()
    reset()
    resting(int(sys.argv[1]) if sys.argv[1:] else 100_000)
