"""Reading a finished run of 2,000,000 requests: one order explained, the tables and the report.

Each command is a process of its own, timed from its start to its end. Not on Windows.
"""

import os
import re
import subprocess
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from tests.journal.firms import Firm
from tests.serving import OPENBELL, Server

BURST = 1000


def record(folder, requests):
    with Server(folder, {"venue": {"data_dir": "state"}}) as server:
        firms = [Firm("BROKER1"), Firm("BROKER2")]
        for firm in firms:
            firm.log_on(server.ports["fix"])
        for number in range(requests // BURST):
            firms[number % 2].socket.sendall(firms[number % 2].flow(BURST))
            firms[number % 2].skim()
            server.call("POST", "/clock", {"advance_ms": 1000})


def timed(*arguments):
    """Its output and its seconds."""
    began = time.perf_counter()
    process = subprocess.Popen([*OPENBELL, *map(str, arguments)], stdout=subprocess.PIPE, text=True)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    assert not status, arguments
    show(f"  {arguments[0]}: processor time", usage.ru_utime + usage.ru_stime, "s")
    show(f"  {arguments[0]}: peak memory", usage.ru_maxrss / 1024, "MiB", digits=0)
    return output, seconds


def main(quick):
    requests = 40_000 if quick else 2_000_000
    with tempfile.TemporaryDirectory() as folder:
        record(folder, requests)
        state, out = Path(folder, "state"), Path(folder, "tables")
        timed("explain", "BROKER1-1", "--data-dir", state)  # The files are then in the cache.
        names = {"first": "BROKER1-1", "middle": requests // 4, "last": f"BROKER2-{requests // 2}"}
        for which, name in names.items():
            _, seconds = timed("explain", name, "--data-dir", state)
            show(f"explain the {which} order of {requests:,} requests", seconds, "s", most=2)
        for suffix in ("csv", "parquet") if find_spec("pyarrow") else ("csv",):
            output, seconds = timed("tables", state, "--out", out, "--format", suffix)
            rows = sum(int(n.replace(",", "")) for n in re.findall(r": ([\d,]+) row", output))
            show(f"{rows:,} rows as {suffix}", rows / seconds, "rows/s", digits=0, least=100_000)
        _, seconds = timed("report", state, "--json")
        show("report", requests / seconds, "requests/s", digits=0)


if __name__ == "__main__":
    main(is_quick())
