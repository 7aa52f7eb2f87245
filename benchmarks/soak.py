"""Memory under a long load, and the restart after it: python -m benchmarks.soak [REQUESTS]

Fifty FIX connections send in turn, with the journal on. One of them never reads. Linux only.
"""

import sys
import tempfile
import time
from pathlib import Path

from tests.journal.firms import Firm
from tests.serving import Server

FIRMS = 50
BURST = 100
SYMBOLS = ("AAA", "BBB", "CCC", "DDD", "EEE")


def peak_mb(server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def books(server):
    return [server.call("GET", f"/symbols/{symbol}/book") for symbol in SYMBOLS]


def load(server, requests):
    """Returns the reports read, and whether the firm that never reads was dropped."""
    deaf, *readers = firms = [Firm(f"F{n}", symbols=SYMBOLS) for n in range(FIRMS)]
    for firm in firms:
        firm.log_on(server.ports["fix"])
    sent = reports = 0
    dropped = False
    while sent < requests:
        for firm in readers if dropped else firms:
            try:
                firm.socket.sendall(firm.flow(BURST))
                sent += BURST
            except ConnectionError:
                assert firm is deaf, f"the venue dropped {firm.name}"
                dropped = True
        reports += sum(firm.skim() for firm in readers)
    deaf.socket.close()
    return reports, dropped


def soak(folder, requests):
    config = {
        "venue": {"data_dir": str(folder / "data")},
        "symbols": [{"symbol": symbol, "previous_close": "10.00"} for symbol in SYMBOLS],
        "sessions": [{"comp_id": f"F{n}", "mpid": f"F{n}"} for n in range(FIRMS)],
    }
    with Server(folder, config) as server:
        began = time.perf_counter()
        reports, dropped = load(server, requests)
        figures = {"requests": requests, "reports": reports, "slow reader dropped": dropped}
        figures["load, s"] = time.perf_counter() - began
        figures["peak memory, MB"] = peak_mb(server)
        before = books(server), server.call("GET", "/orders/1")
        server.kill()
        figures["on disk, MB"] = sum(p.stat().st_size for p in folder.rglob("*")) / 2**20
        began = time.perf_counter()
        server.start()
        figures["restart, s"] = time.perf_counter() - began
        figures["peak memory of the restart, MB"] = peak_mb(server)
        figures["same books and first order"] = before == (
            books(server),
            server.call("GET", "/orders/1"),
        )
    return figures


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = soak(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 2_000_000)
    for name, value in results.items():
        print(f"{name:<32}{value:,.1f}" if isinstance(value, float) else f"{name:<32}{value}")
