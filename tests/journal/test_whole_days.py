"""Seeded days of every kind of input: a restart changes nothing, and a replay repeats it all."""

import random
from contextlib import suppress

import pytest

from exchange.commands import (
    CorporateAction,
    Halt,
    LastSale,
    Refused,
    Resume,
    SetBands,
    SetShortSaleTest,
    SuspendExecution,
)
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model import terms as t
from openbell.venue.errors import NotFound
from openbell.venue.inputs import BustOrCorrect, CancelOrder, Instruct, TripBreaker
from tests.seeds import long_seeds

RULEBOOKS = ["nyse", "nyse-national", "nyse-2015"]
CENT = 10_000
MARKS = [
    *(0, 0, 0, t.MARKET, t.GTC, t.ALO, t.ALO | t.ISO, t.HIDDEN, t.MPL, t.MPL | t.ALO, t.SHORT),
    *(t.AT_OPEN, t.AT_CLOSE, t.AT_CLOSE | t.MARKET, t.AT_CLOSE | t.OFFSET, t.IOC | t.ROUTE),
    *(t.PRIMARY_PEG, t.PRIMARY_PEG | t.HIDDEN, t.D_LIMIT, t.D_MIDPOINT, t.INSIDE_LIMIT),
    *(t.STOP, t.STPO, t.STPC, t.TICK_SENSITIVE, t.NO_ROUTE),
]
TIMES = ["09:29:50", "09:31", "12:00", "15:49:58", "15:59:55", "16:10"]


def any_order(floor, rng):
    marks, price = rng.choice(MARKS), rng.randint(992, 1008)
    more = {"role": rng.choice(["member", "floor_broker", "floor_broker", "dmm"])}
    if marks == t.STOP:
        more["stop"] = price * CENT
    elif rng.random() < 0.15:
        more["display"] = 100
    limit = "0" if marks & (t.MARKET | t.STOP) else f"{price / 100:.2f}"
    side = t.SELL if marks == t.SHORT else rng.choice([t.BUY, t.SELL])
    floor.order(side, rng.choice([40, 100, 300, 1200]), limit, marks, rng.choice("AB"), **more)


def any_control(floor, rng):
    trades, orders = floor.venue.latest_trades(), floor.venue.orders(status="open")
    commands = [
        *(Halt(), Resume(), Resume(), Resume(), SetShortSaleTest(rng.random() < 0.5)),
        *(SetBands(996 * CENT, 1004 * CENT), SetBands(0, 0), LastSale(1001 * CENT)),
        *(SuspendExecution(rng.random() < 0.3), CorporateAction(rng.randint(1, 3) * CENT)),
    ]
    controls = [Instruct("IBM", command) for command in commands] + [TripBreaker(1)]
    controls += [BustOrCorrect(rng.choice(trades).trade_id)] * 2 if trades else []
    controls += [CancelOrder(rng.choice(orders).id)] if orders else []
    with suppress(Refused, NotFound):
        floor.venue.execute(rng.choice(controls))


def spell(floor, seed):
    rng = random.Random(seed)
    for _ in range(25):
        floor.churn(rng.random(), 1)
        (any_control if rng.random() < 0.15 else any_order)(floor, rng)
    floor.move(rng.choice([0, 70, 1500]))


@pytest.mark.parametrize(
    "rulebook", ["nyse", pytest.param("nyse-national", marks=pytest.mark.long), "nyse-2015"]
)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in long_seeds(9))]
)
def test_two_days_with_a_restart_at_every_turn(open_floor, rulebook, seed):
    options = {
        "venue": {"rulebook": rulebook, "snapshot_every": 700},
        "clock": {"start": "2026-11-25T08:00:00"},  # then a holiday, and a half day
        "symbols": [{"symbol": "IBM", "previous_close": "10.00", "luld_tier": seed % 2}],
        "away": {"route_latency_ms": 100},
    }
    steady, restarted = open_floor(**options), open_floor(durable=True, **options)
    half_day = ["2026-11-27T09:00", "09:45", "12:50", "13:00"]
    for turn, to in enumerate(TIMES + half_day):
        for half in ("before", "after"):
            for floor in (steady, restarted):
                spell(floor, f"{seed} {turn} {half}")
                if half == "after":
                    floor.move(to)
            restarted.restart()
            assert restarted.state() == steady.state(), (to, half)
    recording = Recording(restarted.data_dir)
    verdict = replay(recording, lambda *_: None)
    assert (verdict.difference, verdict.answers) == ("", 0)
    others = tuple(Rules(name) for name in RULEBOOKS if name != rulebook)
    assert compare(recording, others, 5).differing > 0
