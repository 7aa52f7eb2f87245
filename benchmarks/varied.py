"""Throughput with varied terms, against the plain flow.

The plain flow of `openbell load` has one symbol, 40 prices, 5 sizes and no account. The varied flow
is the same flow over 500 symbols, each with a price and a unit of size of its own, and each order
names one of 5,000 accounts. The two take turns on two warmed venues (nyse, journal and UDP feed
on). Rates are over all rounds together.
"""

import random
from itertools import islice

from benchmarks.support.figures import is_quick, show
from benchmarks.support.venues import TEST, full_venue, login
from openbell.load.driver import Driver
from openbell.load.flows import Market, PlainFlow
from openbell.load.measuring import logged_on
from tests.serving import HOST

SYMBOLS, ACCOUNTS = 500, 5_000


def varied_markets():
    chance = random.Random(1)
    return [
        Market(f"S{number}", chance.randrange(1_000, 40_000), chance.randrange(20, 1_000))
        for number in range(SYMBOLS)
    ]


def varied_flow(markets):
    chance = random.Random(2)
    for request in PlainFlow(markets, 1, 1, "V"):
        account = f"1=ACCOUNT-{chance.randrange(ACCOUNTS)}|" if request.msg_type == "D" else ""
        yield request._replace(fields=account + request.fields)


def seconds_for(links, requests):
    timing = Driver(links, 256).run(iter(requests))
    assert not timing.tally.rejects, timing.tally
    return timing.seconds


def main(quick):
    count, rounds = (5_000, 1) if quick else (50_000, 5)
    markets = varied_markets()
    plain, varied = PlainFlow([TEST], 1, 1, "P"), varied_flow(markets)
    with (
        full_venue() as small,
        full_venue(markets) as large,
        logged_on((HOST, small.ports["fix"]), [login("LOAD")], keep_orders=True) as to_small,
        logged_on((HOST, large.ports["fix"]), [login("LOAD")], keep_orders=True) as to_large,
    ):
        runs = [
            (
                seconds_for(to_small, list(islice(plain, count))),
                seconds_for(to_large, list(islice(varied, count))),
            )
            for _ in range(1 + rounds)
        ]
    base, rate = (rounds * count / sum(side) for side in zip(*runs[1:], strict=True))
    name = f"varied terms: {rate:,.0f} against {base:,.0f} requests/s"
    show(name, rate / base, "times", least=0.7)


if __name__ == "__main__":
    main(is_quick())
