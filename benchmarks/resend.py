"""A long resend, and what it costs another client: python -m benchmarks.resend [REPORTS]"""

import multiprocessing
import statistics
import sys
import tempfile
import time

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
    print(f"{firm.skim():,} reports resent in {time.perf_counter() - began:.2f} s", flush=True)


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
        median, longest = statistics.median(trips), max(trips)
        print(f"another client's round trip {name}: median {median:.2f} ms, most {longest:.2f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Server(folder, {}) as running:
        measure(running, int(sys.argv[1]) if len(sys.argv) > 1 else 200_000)
