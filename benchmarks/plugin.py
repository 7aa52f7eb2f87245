"""The pytest plugin: a suite of one-order tests, and the reset between two tests.

The suite runs in a project of its own, and is timed from pytest's start to its exit. The reset is
timed alone, each time after one logon and one order.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from openbell.testing import Venue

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
    show(f"{count} one-order tests, each with its logon, on one worker", took, "s", most=30)


def reset(count):
    times = []
    with Venue() as venue:
        for _ in range(count):
            venue.fix().buy(100, "IBM", "10.00")
            began = time.perf_counter()
            venue.reset()
            times.append((time.perf_counter() - began) * 1000)
    show(f"a reset with its logout, median of {count}", statistics.median(times), "ms", most=20)
    show("the slowest of them", max(times), "ms")


def main(quick):
    count = 20 if quick else 500
    suite(count)
    reset(count)


if __name__ == "__main__":
    main(is_quick())
