"""A whole market's symbols: the CPU time of a venue second, of a start and of a reset.

The venue is nyse, with the journal on, and its symbols cost from $20 to $199. With random quotes it
runs in this process on a manual clock, from 10:00. The first two seconds are left out, and a reset
is the median of three. The live market runs in a server on a real-time clock, from two seconds
before the open. Its CPU time is counted from then until the clock has passed the last second.
"""

import gc
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.support.figures import is_quick, show
from benchmarks.support.venues import HAS_PROC, memory_bytes, processor_seconds
from openbell.model.durations import SECOND
from openbell.model.times import parse_time
from openbell.server import calm_the_collector
from openbell.venue.inputs import Reset
from tests.serving import Server
from tests.venue.floor import Floor

BEFORE_OPEN = "2026-03-02T09:29:58"


def symbols(count):
    return [{"symbol": f"S{n}", "previous_close": f"{20 + n % 180}.00"} for n in range(count)]


def cpu_of(act, *arguments):
    began = time.process_time()
    result = act(*arguments)
    return time.process_time() - began, result


def opened(folder, count, mode):
    """The collector is treated as a server treats it."""
    gc.disable()
    clock = {"start": "2026-03-02T10:00:00"}
    floor = Floor(Path(folder), True, symbols=symbols(count), clock=clock, away={"mode": mode})
    gc.enable()
    calm_the_collector()
    return floor


def in_process(count, mode, seconds):
    """The CPU time of the start, of a venue second and of a reset."""
    with tempfile.TemporaryDirectory() as folder:
        start, floor = cpu_of(opened, folder, count, mode)
        floor.move(2000)
        second = cpu_of(floor.move, 1000 * seconds)[0] / seconds
        reset = median(cpu_of(floor.venue.execute, Reset())[0] for _ in range(3))
        floor.venue.close()
    gc.unfreeze()
    return start, second, reset


def random_quotes(count, seconds):
    few = in_process(count // 10, "random", 10 * seconds)[1]
    start, second, reset = in_process(count, "random", seconds)
    print(f"{count:,} symbols with random quotes")
    show("  a venue second", second, "s of CPU", most=0.5)
    show(f"  one symbol's cost, against that among {count // 10:,}", second / few / 10, "times")
    show("  building the venue", start, "s of CPU")
    show("  a reset", reset, "s of CPU", most=0.2)
    show("  a reset with manual quotes", in_process(count, "manual", 1)[2], "s of CPU", most=0.2)


def live_open(count, seconds):
    config = {
        "venue": {"rulebook": "nyse", "data_dir": "state"},
        "clock": {"mode": "realtime", "start": BEFORE_OPEN},
        "away": {"mode": "live", "daily_volume": 4_000_000},
        "symbols": symbols(count),
    }
    with tempfile.TemporaryDirectory() as folder, Server(folder, config) as server:
        start_ns, played_s = parse_time(BEFORE_OPEN, 0), 0
        before = processor_seconds(server)
        while played_s < seconds:
            time.sleep(1)
            played_s = (parse_time(server.call("GET", "/clock")["time"], 0) - start_ns) / SECOND
        cpu, peak = processor_seconds(server) - before, memory_bytes(server, "VmHWM")
    print(f"{count:,} live symbols of 4,000,000 shares a day, for {seconds} s around the open")
    show("  a venue second", cpu / played_s, "s of CPU", most=1)
    show("  peak resident memory", peak / 1e6, "MB", digits=0, most=1000)


def main(quick):
    random_quotes(*((200, 1) if quick else (8000, 5)))
    if HAS_PROC:
        live_open(*((25, 4) if quick else (1000, 60)))


if __name__ == "__main__":
    main(is_quick())
