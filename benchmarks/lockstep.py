"""What a lockstep step costs: a server with its journal on, and a client that only answers.

The market is empty, so the figures are those of the step itself. A day is 234,000 steps.
"""

import socket
import sys
import tempfile
import time
from datetime import UTC, datetime

from benchmarks.support.figures import is_quick, show
from openbell.client import FixClient
from openbell.model.framing import frame
from tests.serving import HOST, Server

DAY_STEPS = 234_000
CONFIG = {
    "venue": {"data_dir": "state"},
    "clock": {"mode": "lockstep", "start": "2026-03-02T09:30:00"},
    "fix": {"max_clock_skew_s": 0},
    "sessions": [{"comp_id": "A", "mpid": "AAAA", "lockstep": True}],
}


def bare_client(port, steps):
    header = f"49=A\x0152={datetime.now(UTC):%Y%m%d-%H:%M:%S}\x0156=XNYS\x01"
    with socket.create_connection((HOST, port), timeout=30) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.sendall(frame("FIX.4.2", f"35=A\x0134=1\x01{header}98=0\x01108=0\x01141=Y\x01"))
        for seq in range(2, steps + 2):
            data = b""
            while b"\x01112=" not in data or data[-8:-4] != b"\x0110=":
                data += link.recv(4096) or sys.exit("the venue hung up")
            test_id = data.rpartition(b"\x01112=")[2].partition(b"\x01")[0].decode()
            link.sendall(frame("FIX.4.2", f"35=0\x0134={seq}\x01{header}112={test_id}\x01"))


def python_client(port, steps):
    with FixClient("A", HOST, port, lockstep=True) as fix:
        for _ in range(steps):
            fix.next_step()


def cpu_s(server):
    lines = server.http.get("/metrics").text.splitlines()
    return next(float(each.split()[1]) for each in lines if each.startswith("openbell_cpu_"))


def main(quick):
    steps = 2000 if quick else 50_000
    for name, client in (("a bare client", bare_client), ("FixClient", python_client)):
        with tempfile.TemporaryDirectory() as folder, Server(folder, CONFIG) as server:
            server_s, client_s, began = cpu_s(server), time.process_time(), time.perf_counter()
            client(server.ports["fix"], steps)
            took_s, client_s = time.perf_counter() - began, time.process_time() - client_s
            show(f"{name}: the venue's CPU", (cpu_s(server) - server_s) / steps * 1e6, "us a step")
            show(f"{name}: its own CPU", client_s / steps * 1e6, "us a step")
            show(f"{name}: a day at that pace", took_s / steps * DAY_STEPS, "s", digits=1)


if __name__ == "__main__":
    main(is_quick())
