"""Throughput with a mixed flow, many symbols or connections, or a deep book, against a small case.

The small case is the plain flow of `openbell load` on one symbol, one connection and an empty book.
Each case takes turns with it, on two warmed venues (nyse, journal and UDP feed on). Rates are over
all rounds together, so that rare pauses count. Memory is the growth of the server's resident set.
"""

from functools import partial

from benchmarks.support.figures import is_quick, show
from benchmarks.support.venues import HAS_PROC, TEST, full_venue, load, login, memory_bytes
from openbell.client import ControlClient
from openbell.load.driver import Driver
from openbell.load.flows import BUY, SELL, Market, Request
from openbell.load.measuring import logged_on
from tests.serving import HOST

LEVELS = 1000  # a side, for the resting orders. The flow adds and cancels at the first of them


def against_small(requests, rounds, name, server, least, **options):
    with full_venue() as small:
        cases = partial(load, small.ports["fix"]), partial(load, server.ports["fix"], **options)
        for case in cases:
            case(requests // 10)
        runs = [[case(requests, seed=seed) for case in cases] for seed in range(rounds)]
    base, rate = (
        rounds * requests / sum(run["seconds"] for run in side) for side in zip(*runs, strict=True)
    )
    show(f"{name}: {rate:,.0f} against {base:,.0f} requests/s", rate / base, "times", least=least)


def resting_orders(count):
    for number in range(count):
        terms = TEST.terms((BUY, SELL)[number % 2], 1, TEST.far + number // 2 % LEVELS)
        yield Request(0, "D", f"11=RESTING-{number:010d}|{terms}")


def fill_the_book(server, count):
    before = memory_bytes(server, "VmRSS") if HAS_PROC else None
    with logged_on((HOST, server.ports["fix"]), [login("BROKER1")], keep_orders=True) as links:
        timing = Driver(links, 256).run(resting_orders(count))
    assert timing.tally.acks == count and not timing.tally.fills, timing.tally
    show(f"entering {count:,} resting orders", count / timing.seconds, "requests/s", digits=0)
    if HAS_PROC:
        each = (memory_bytes(server, "VmRSS") - before) / count
        show("resident memory for each", each, "bytes", digits=0, most=1000)


def main(quick):
    requests, rounds = (5_000, 1) if quick else (100_000, 3)
    symbols, connections, resting = (100, 10, 20_000) if quick else (1_000, 100, 1_000_000)
    print(f"{requests:,} requests a round; {rounds=}")
    compare = partial(against_small, requests, rounds)
    with full_venue() as server, ControlClient(server.url) as control:
        compare("mixed flow", server, 0.5, control=control, flow="mixed", floor=login("FLOOR1"))
    markets = [Market(f"S{number}", TEST.cents) for number in range(symbols)]
    with full_venue(markets) as server:
        compare(f"{symbols:,} symbols", server, 0.7, markets=markets)
    with full_venue() as server:
        logins = [login(f"LOAD{number}") for number in range(connections)]
        compare(f"{connections} connections", server, 0.7, logins=logins)
    with full_venue() as server:
        fill_the_book(server, resting)
        compare(f"{resting:,} resting", server, 0.7)


if __name__ == "__main__":
    main(is_quick())
