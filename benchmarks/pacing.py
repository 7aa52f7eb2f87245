"""What a large ladder and a large mass cancel cost another client.

One session rests 200,000 orders at 500 prices. A second times TestRequests, one at a time, while
the whole ladder is fetched, and then while the first cancels all and reads the reports.
"""

import multiprocessing
import tempfile
import time

from benchmarks.resend import round_trip_ms
from benchmarks.support.figures import is_quick, show
from tests.journal.firms import Firm
from tests.serving import Server

PRICES = 500


def rest(firm, count):
    for burst in range(count // PRICES):
        terms = "55=IBM|54=1|60=NOW|38=100|40=2"
        orders = (f"11={burst}-{n}|{terms}|44={10 - n / 100:.2f}|" for n in range(PRICES))
        firm.socket.sendall(b"".join(firm.encode("D", order) for order in orders))
        firm.skim()


def cancel_all(firm, count):
    firm.send("F", "11=ALL|37=2|60=NOW|")
    assert firm.skim() == count


def meanwhile(name, other, act):
    """`act` has a process of its own, so that it holds up none of the round trips."""
    process, began = multiprocessing.get_context("fork").Process(target=act), time.perf_counter()
    process.start()
    trips = [round_trip_ms(other)]
    while process.is_alive():
        trips.append(round_trip_ms(other))
    assert process.exitcode == 0
    show(f"{name} takes", time.perf_counter() - began, "s")
    show("another client's longest round trip meanwhile", max(trips), "ms", digits=0, most=200)


def main(quick):
    count = 20_000 if quick else 200_000
    with tempfile.TemporaryDirectory() as folder, Server(folder, {}) as server:
        firm, other = Firm("BROKER1"), Firm("BROKER2")
        for each in (firm, other):
            each.log_on(server.ports["fix"])
        rest(firm, count)
        ladder = f"/symbols/IBM/ladder?depth={PRICES}"
        meanwhile("the ladder", other, lambda: server.http.get(ladder).raise_for_status())
        meanwhile(f"a mass cancel of {count:,} orders", other, lambda: cancel_all(firm, count))


if __name__ == "__main__":
    main(is_quick())
