"""How the cost of orders grows with their number while each kind of fault is armed.

In this process, with a journal: one session rests so many orders in one queue, cancels a quarter of
them from its back, and has the rest swept by one order. The fault strikes one occasion in ten. The
figure is the CPU time at ten times the size, over that at one.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from openbell.api.routes.faults import NewFault, arm
from openbell.faults.kinds import KINDS
from tests.venue.floor import Floor

VALUES = {"session": "A", "delay_ms": 1000, "per_second": 1000}


def cost(kind, count):
    with tempfile.TemporaryDirectory() as folder:
        floor = Floor(Path(folder), durable=True)
        fields = {key: VALUES[key] for key in KINDS[kind].required}
        fields |= {"price": "9.99"} if kind == "correct_trade" else {}
        arm(NewFault(kind=kind, rate=0.1, **fields), floor.venue, floor.config)
        began = time.process_time()
        orders = [floor.buy(100, "10.00") for _ in range(count)]
        for order in orders[: -count // 4 : -1]:
            floor.cancel(order)
        floor.sell(100 * count, "10.00", session="B")
        floor.venue.close()
        return time.process_time() - began


def main(quick):
    count = 100 if quick else 2000
    cost("reject_order", count)  # The first run pays for imports and caches.
    for kind in KINDS:
        growth = cost(kind, 10 * count) / cost(kind, count)
        show(f"{kind}, from {count:,} orders", growth, "times", digits=1, most=20)


if __name__ == "__main__":
    main(is_quick())
