"""Throughput and round trip beside peer.cpp, a bare QuickFIX C++ venue; and the time until ready.

Each round starts a fresh venue (nyse, journal and UDP feed on) and then a fresh peer, and sends
both the same plain flow of `openbell load`; their replies must agree in number. A ratio is the
median of the rounds' ratios. Ready is the sandbox's, from the process's start to its ready file.
"""

import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.support.figures import is_quick, show
from benchmarks.support.venues import full_venue, load
from openbell.testing._process import ServerProcess
from tests.serving import FREE_PORTS, HOST

COUNTS = ("acks", "fills", "cancels")


def has_quickfix():
    if not shutil.which("g++"):
        return False
    probe = ["g++", "-std=c++14", "-E", "-x", "c++", "-"]
    source = b"#include <quickfix/Application.h>\n"
    return subprocess.run(probe, input=source, capture_output=True).returncode == 0


def build_peer(folder):
    binary, source = Path(folder, "peer"), Path(__file__).with_name("peer.cpp")
    flags = ["-O2", "-std=c++14", "-w", "-lquickfix", "-lpthread"]
    subprocess.run(["g++", source, "-o", binary, *flags], check=True)
    return binary


def on_peer(binary, requests, mode):
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([binary, str(port)], **pipes) as peer:
        assert peer.stdout.readline(), "the peer did not start"
        return load(port, requests, mode=mode, keep_orders=True)


def play(peer, requests, mode, rounds):
    """Our figures and the peer's, for each round."""
    ours, theirs = [], []
    for _ in range(rounds):
        with full_venue() as server:
            ours.append(load(server.ports["fix"], requests, mode=mode, keep_orders=True))
        if peer:
            theirs.append(on_peer(peer, requests, mode))
            assert all(ours[-1][key] == theirs[-1][key] for key in COUNTS), (ours, theirs)
    return ours, theirs


def compare(name, key, unit, ours, theirs, **target):
    show(f"{name}, openbell", median(run[key] for run in ours), unit, digits=0)
    if theirs:
        show(f"{name}, the peer", median(run[key] for run in theirs), unit, digits=0)
        ratios = [our[key] / their[key] for our, their in zip(ours, theirs, strict=True)]
        spread = f"rounds from {min(ratios):.2f} to {max(ratios):.2f}"
        show(f"{name} against the peer's ({spread})", median(ratios), "times", **target)


def bytes_a_request(requests, mode):
    """What the flow leaves in the data_dir, the text logs apart."""
    with full_venue() as server:
        load(server.ports["fix"], requests, mode=mode, keep_orders=True)
        files = [path for path in (server.folder / "state").rglob("*") if path.is_file()]
        return sum(path.stat().st_size for path in files if ".log" not in path.suffixes) / requests


def seconds_until_ready():
    began = time.perf_counter()
    server = ServerProcess(FREE_PORTS, None)
    took = time.perf_counter() - began
    server.stop()
    return took


def main(quick):
    requests, rounds = (5_000, 1) if quick else (50_000, 5)
    with tempfile.TemporaryDirectory() as folder:
        peer = build_peer(folder) if has_quickfix() else None
        if not peer:
            print("The peer is skipped: it needs g++ and libquickfix-dev.")
        print(f"{requests:,} requests for throughput, {requests // 10:,} for latency; {rounds=}")
        ours, theirs = play(peer, requests, "throughput", rounds)
        compare("throughput", "requests_per_s", "requests/s", ours, theirs, least=2)
        busy = max(run["generator_cpu_share"] for run in ours + theirs)
        show("the generator's busiest round", 100 * busy, "%", digits=0)
        ours, theirs = play(peer, requests // 10, "latency", rounds)
        compare("p50 round trip", "p50_us", "us", ours, theirs, most=1.4)
        compare("p99 round trip", "p99_us", "us", ours, theirs, most=2)
    for name, mode in (("256 in flight", "throughput"), ("one at a time", "latency")):
        show(f"on disk for a request, {name}", bytes_a_request(requests, mode), "bytes", digits=0)
    show("from start to ready", median(seconds_until_ready() for _ in range(rounds)), "s", most=0.7)


if __name__ == "__main__":
    main(is_quick())
