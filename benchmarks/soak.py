"""Memory under a long load, and the restart after it.

Fifty FIX connections send in turn, with the journal on, and one of them never reads. The venue is
then killed, and timed until it is ready again with the same books. Memory is the peak resident set.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from benchmarks.support.venues import HAS_PROC, memory_bytes
from tests.journal.firms import Firm
from tests.serving import Server

FIRMS = 50
BURST = 100
SYMBOLS = ("AAA", "BBB", "CCC", "DDD", "EEE")
AT_MOST = {"peak memory, MB": 500, "peak memory of the restart, MB": 500, "restart, s": 10}


def peak_mb(server):
    return memory_bytes(server, "VmHWM") / 2**20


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


def main(quick):
    if not HAS_PROC:
        return print("Skipped: the peak memory is read from Linux's /proc.")
    with tempfile.TemporaryDirectory() as folder:
        figures = soak(Path(folder), 20_000 if quick else 2_000_000)
    for name, value in figures.items():
        if isinstance(value, bool):
            print(f"{name}: {'yes' if value else 'no'}")
        else:
            show(name, value, digits=1 if isinstance(value, float) else 0, most=AT_MOST.get(name))
    assert figures["same books and first order"]


if __name__ == "__main__":
    main(is_quick())
