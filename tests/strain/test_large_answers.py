"""The venue works between the parts of a large answer."""

import asyncio

import httpx
import pytest

from exchange.commands import Security
from openbell.api import pacing
from openbell.api.app import create_app
from openbell.api.pacing import ROWS_AT_ONCE
from openbell.venue.inputs import AddSymbol

COUNT = ROWS_AT_ONCE + 10


@pytest.fixture
def client(open_floor):
    floor = open_floor()
    for number in range(COUNT):
        floor.buy(200, f"{9 - number // 2 / 100:.2f}")
        floor.sell(100, f"{11 + number / 100:.2f}")
    transport = httpx.ASGITransport(create_app(floor.venue, floor.config))
    return floor, httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")


async def test_a_ladder_and_a_book_are_of_one_moment_though_orders_come_meanwhile(client):
    floor, http = client
    for path in ("ladder?depth=1000", "book"):
        entered = []
        await http.get(f"/symbols/IBM/{path}")  # A route's first call builds its schemas.
        asyncio.get_running_loop().call_soon(lambda to=entered: to.append(floor.sell(100, "20.00")))
        answer = (await http.get(f"/symbols/IBM/{path}")).json()
        assert entered and len(answer["asks"]) == COUNT and answer["symbol"] == "IBM"
        assert [level["displayed"] for level in answer["bids"]] == [400] * (COUNT // 2)
        if "ladder" in path:
            assert {len(level["queue"]) for level in answer["bids"]} == {2}
        floor.cancel(entered[0])


async def test_long_lists_come_whole(client):
    floor, http = client
    for number in range(COUNT):
        floor.venue.execute(AddSymbol(Security(f"S{number}", 10_000_000)))
    assert len((await http.get("/symbols")).json()) == COUNT + 1
    for limit in (ROWS_AT_ONCE, ROWS_AT_ONCE + 1, 2 * COUNT):
        orders = (await http.get(f"/orders?limit={limit}")).json()
        assert len({order["order_id"] for order in orders}) == limit


async def test_a_deep_ladder_is_copied_in_turns(client, monkeypatch):
    floor, _ = client
    monkeypatch.setattr(pacing, "SLICES_AT_ONCE", 10)
    asyncio.get_running_loop().call_soon(lambda: [floor.sell(100, at) for at in ("10.50", "20.00")])
    bids, asks = await pacing.copy_ladder(floor.venue.engine("IBM"), 1000)
    assert len(bids) == COUNT // 2 and len(asks) == COUNT + 1
    assert (asks[0].price, asks[-1].price) == (11_000_000, 20_000_000)
