"""Real clients in lockstep, and a server that is killed at any moment."""

import asyncio
import random

import pytest

from openbell.client import AsyncFixClient, Disconnected
from tests.serving import HOST, Server, run_openbell

STEPS = 400
CONFIG = {
    "venue": {"data_dir": "state", "snapshot_every": 500},
    "clock": {"mode": "lockstep"},
    "away": {"mode": "random"},
    "background": {"market_maker": True},
    "sessions": [
        {"comp_id": "A", "mpid": "AAAA", "lockstep": True, "latency_us": 130_000},
        {"comp_id": "P", "mpid": "PPPP", "lockstep": True, "dialect": "pillar"},
    ],
}


async def trade(server, fix):
    """A step's order is sent once: after a disconnect, the client resends what the venue lost."""
    steps = 0
    while steps < STEPS:
        try:
            if not fix.logged_on:
                fix.address = (HOST, server.ports["fix"])
                await fix.connect()
            await fix.next_step(60)
        except Disconnected:
            await asyncio.sleep(0.05)
            continue
        steps += 1
        price = f"{10 + (steps % 5 - 2) / 100:.2f}"
        await fix.submit("buy" if steps % 2 else "sell", 100, "IBM", price, wait=False)
    return [[each.get(tag) for tag in (11, 37, 150, 31, 32, 60)] for each in fix.inbox]


async def a_day(server, kills):
    a = AsyncFixClient("A", lockstep=True, id_prefix="")
    p = AsyncFixClient("P", lockstep=True, id_prefix="", dialect="pillar", mpid="PPPP")
    day = asyncio.gather(trade(server, a), trade(server, p))
    for orders in kills:
        while len(a.orders) < orders and not day.done():
            await asyncio.sleep(0.001)
        server.kill()
        await asyncio.to_thread(server.start)
    reports = await day
    await a.close(), await p.close()
    return reports


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_kills_change_no_report(tmp_path, seed):
    kills = sorted(random.Random(seed).sample(range(1, STEPS - 50), 6))
    with Server(tmp_path / "calm", CONFIG) as calm, Server(tmp_path / "killed", CONFIG) as killed:
        reports = asyncio.run(a_day(calm, []))
        assert all(any(report[2] == "2" for report in each) for each in reports)
        assert asyncio.run(a_day(killed, kills)) == reports
    assert run_openbell("replay", tmp_path / "killed" / "state").returncode == 0
