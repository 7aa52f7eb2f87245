"""The pytest plugin, and the server's start: python -m benchmarks.plugin [TESTS]

One-order tests in a project of their own, the reset between two tests, and the time to ready.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from openbell.testing import Venue
from openbell.testing._process import ServerProcess
from tests.serving import FREE_PORTS

SUITE = """
import pytest

@pytest.mark.parametrize("number", range({count}))
def test_one_order(venue, number):
    assert venue.fix().buy(100, "IBM", "10.00").status == "open"
"""


def suite(count):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_orders.py").write_text(SUITE.format(count=count))
        began = time.perf_counter()
        run = subprocess.run([sys.executable, "-m", "pytest"], cwd=folder, capture_output=True)
        took = time.perf_counter() - began
    if f"{count} passed".encode() not in run.stdout:
        sys.exit(run.stdout.decode())
    print(f"{count} one-order tests, each with its logon, on one worker: {took:.1f} s in all")


def reset(count):
    times = []
    with Venue() as venue:
        for _ in range(count):
            venue.fix().buy(100, "IBM", "10.00")
            began = time.perf_counter()
            venue.reset()
            times.append((time.perf_counter() - began) * 1000)
    median, worst = statistics.median(times), max(times)
    print(f"a reset with its logout, {count} times: median {median:.1f} ms, worst {worst:.1f} ms")


def start(count=5):
    times = []
    for _ in range(count):
        began = time.perf_counter()
        server = ServerProcess(FREE_PORTS, None)
        times.append(time.perf_counter() - began)
        server.stop()
    print(f"the sandbox from start to ready, median of {count}: {statistics.median(times):.2f} s")


if __name__ == "__main__":
    tests = int(sys.argv[1]) if sys.argv[1:] else 500
    suite(tests)
    reset(tests)
    start()
