"""A long resend, and what it costs another client.

One session earns 200,000 reports and asks for all of them again. A second times TestRequests,
one at a time, before the resend and while it lasts.
"""

import multiprocessing
import statistics
import tempfile
import time

from benchmarks.support.figures import is_quick, show
from tests.journal.firms import Firm
from tests.serving import Server

BURST = 1000


def round_trip_ms(firm):
    began = time.perf_counter()
    firm.skim()
    return (time.perf_counter() - began) * 1000


def ask_for_all(firm):
    began = time.perf_counter()
    firm.send("2", "7=1|16=0|")
    reports = firm.skim()
    show(f"{reports:,} reports resent in", time.perf_counter() - began, "s")


def measure(server, wanted):
    asker, other = Firm("BROKER1"), Firm("BROKER2")
    for firm in (asker, other):
        firm.log_on(server.ports["fix"])
    reports = 0
    while reports < wanted:
        asker.socket.sendall(asker.flow(BURST))
        reports += asker.skim()
    idle = [round_trip_ms(other) for _ in range(200)]
    # A process of its own, so that its reading holds up none of the round trips. Not on Windows.
    reader = multiprocessing.get_context("fork").Process(target=ask_for_all, args=(asker,))
    reader.start()
    busy = [round_trip_ms(other)]
    while reader.is_alive():
        busy.append(round_trip_ms(other))
    for name, trips in (("before", idle), ("meanwhile", busy)):
        show(f"another client's round trip {name}, median", statistics.median(trips), "ms")
        show(f"another client's round trip {name}, longest", max(trips), "ms")


def main(quick):
    with tempfile.TemporaryDirectory() as folder, Server(folder, {}) as server:
        measure(server, 10_000 if quick else 200_000)


if __name__ == "__main__":
    main(is_quick())
