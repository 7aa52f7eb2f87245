"""What an open console costs under FIX load: python -m benchmarks.console [REQUESTS [ROUNDS]]

One session sends orders, cancels and marketable orders as fast as the venue, journal on, answers
them. Each round does so with no console, and with each view open in headless Chromium.

Throughput includes what the browser takes from a machine with few cores. The venue's own
processor time for a request, which Linux gives, does not.
"""

import os
import random
import socket
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import expect

from tests.console.browsing import LAPTOP, NO_BROWSER, chromium, find_chromium
from tests.console.staging import quote
from tests.serving import HOST, Server

WINDOW = 256  # the most requests that are unanswered
CANCELLABLE = 200
VIEWS = {"market": "Ladder", "orders": "Orders", "sessions": "Sessions"}
CONFIG = {"venue": {"data_dir": "state"}, "fix": {"max_clock_skew_s": 0}}
STAMP = "20260302-16:00:00"


def flow(count):
    """Orders that will be cancelled rest beyond the reach of those that trade."""
    chance, far = random.Random(1), []
    for number in range(count):
        side, draw = chance.choice((1, 2)), chance.random()
        if draw < 0.7 and len(far) > CANCELLABLE:
            name, side = far.pop(chance.randrange(len(far)))
            yield "F", f"11={number}|41={name}|55=IBM|54={side}|38=100|60={STAMP}|"
            continue
        if draw < 0.7:
            far.append((number, side))
        back = chance.randint(6, 20) if draw < 0.7 else chance.randint(1, 5) if draw < 0.85 else -5
        price = (1000 - back if side == 1 else 1000 + back) / 100
        terms = f"38=100|40=2|44={price:.2f}|59={3 if back < 0 else 0}|"
        yield "D", f"11={number}|21=1|55=IBM|54={side}|{terms}60={STAMP}|"


def encode(number, kind, fields):
    body = f"35={kind}|49=BROKER1|56=XNYS|34={number}|52={STAMP}|{fields}"
    raw = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
    return b"%b10=%03d\x01" % (raw, sum(raw) % 256)


def bursts(count):
    """Half a window each, ending in a TestRequest whose answer says that it is done."""
    requests, messages = list(flow(count)), [("A", "98=0|108=30|141=Y|")]
    for start in range(0, count, WINDOW // 2):
        messages += [*requests[start : start + WINDOW // 2], ("1", "112=done|")]
    burst = b""
    for number, (kind, fields) in enumerate(messages, 1):
        burst += encode(number, kind, fields)
        if kind == "1":
            yield burst
            burst = b""


def processor_seconds(server):
    stat = Path(f"/proc/{server.process.pid}/stat")
    if not stat.exists():
        return float("nan")
    ticks = stat.read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def load(server, prepared):
    """Seconds on the wall, and of the venue's processor time."""
    done = b"\x01112=done\x01"
    with socket.create_connection((HOST, server.ports["fix"]), timeout=60) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        began, used = time.perf_counter(), processor_seconds(server)
        sent, answered, tail = 0, 0, b""
        while answered < len(prepared):
            while sent < min(answered + 2, len(prepared)):
                link.sendall(prepared[sent])
                sent += 1
            data = link.recv(1 << 20)
            assert data, "the venue hung up"
            assert b"\x01150=8\x01" not in data and b"\x0135=9\x01" not in data, data[:500]
            answered += (tail + data).count(done)
            tail = (tail + data)[1 - len(done) :]
        return time.perf_counter() - began, processor_seconds(server) - used


def one_run(server, browser, view, prepared):
    server.call("POST", "/reset", {})
    quote(server, "9.50", "10.50")
    if view is None:
        return load(server, prepared)
    with browser.new_context(viewport=LAPTOP) as context:
        page = context.new_page()
        page.goto(f"{server.url}/#/{view}")
        table = page.get_by_role("grid", name=VIEWS[view])
        table.wait_for(state="attached")
        page.wait_for_timeout(1000)  # for the page to finish starting
        before = table.text_content()
        took = load(server, prepared)
        expect(table, "the console should follow the load").not_to_have_text(before, timeout=30_000)
        return took


def main(count=200_000, rounds=5):
    if find_chromium() is None:
        return print(NO_BROWSER)
    prepared = list(bursts(count))
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, CONFIG) as server,
        chromium() as browser,
    ):
        one_run(server, browser, None, prepared[: len(prepared) // 10 + 1])  # to warm up
        results = [
            {view: one_run(server, browser, view, prepared) for view in (None, *VIEWS)}
            for _ in range(rounds)
        ]
    print(f"{count:,} requests, median of {rounds} rounds")
    print(f"no console: {count / median(run[None][0] for run in results):,.0f} requests/s")
    for view in VIEWS:
        rate = median(run[None][0] / run[view][0] for run in results) - 1
        work = median(run[view][1] / run[None][1] for run in results) - 1
        print(f"{view} view: throughput {rate:+.1%}, the venue's processor time {work:+.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
