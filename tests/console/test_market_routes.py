"""The routes behind the market view, on a venue in process."""

import httpx
import pytest

from exchange.commands import Security
from openbell.api.app import create_app
from openbell.model import terms as t
from openbell.venue.inputs import AddSymbol, BustOrCorrect, Reset
from tests.venue.conftest import open_floor

__all__ = ["open_floor"]


def reader(floor):
    transport = httpx.ASGITransport(create_app(floor.venue, floor.config))
    http = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")

    async def get(path, status=200, **query):
        response = await http.get(path, params=query)
        assert response.status_code == status, response.text
        return response.json()

    return get


async def test_an_auction_is_one_print_however_many_its_executions(open_floor):
    floor = open_floor()
    get = reader(floor)
    floor.sell(100, "10.01")
    floor.buy(100, "10.01")
    floor.buy(15_000, "10.00", t.AT_CLOSE)
    for _ in range(150):
        floor.sell(100, "10.00", t.AT_CLOSE)
    floor.move("16:00:01")
    latest = await get("/symbols/IBM/prints", limit=1)
    (close,) = latest["prints"]
    assert (close["quantity"], close["executions"], close["auction"]) == (15_000, 150, "close")
    assert latest["more"] and close["buy_order_id"] is None
    both = await get("/symbols/IBM/prints", limit=2)
    assert [each["quantity"] for each in both["prints"]] == [15_000, 100] and not both["more"]
    trades = await get("/trades", latest=True)
    assert sum(each["quantity"] for each in trades) == 15_000

    floor.venue.execute(BustOrCorrect(trades[70]["trade_id"]))
    for trade_id in (close["trade_id"], trades[70]["trade_id"]):
        opened = await get(f"/symbols/IBM/prints/{trade_id}", limit=3)
        assert len(opened.pop("parts")) == 3 and opened == close | {"status": "busted"}
    floor.venue.execute(AddSymbol(Security("KO", 10_000_000)))
    await get(f"/symbols/KO/prints/{close['trade_id']}", 404)


async def test_a_queue_is_found_at_any_depth_and_the_ladder_says_what_it_omits(open_floor):
    floor = open_floor()
    get = reader(floor)
    orders = [floor.buy(100, f"{10 - number / 100:.2f}") for number in range(55)]
    levels = await get("/symbols/IBM/levels")
    assert (len(levels["bids"]), levels["omitted_bids"], levels["omitted_asks"]) == (50, 5, 0)
    (deep,) = (await get("/symbols/IBM/levels/9.46"))["bid"]["queue"]
    assert deep["order_id"] == orders[-1].id


async def test_the_whole_ladder_has_its_queues_in_fill_order(open_floor):
    floor = open_floor()
    floor.away("10.00", "10.04")
    large, small = (floor.buy(500, "10.02", t.MPL, min_size=size) for size in (300, 200))
    (rung,) = (await reader(floor)("/symbols/IBM/ladder"))["bids"]
    assert [each["order_id"] for each in rung["queue"]] == [small.id, large.id]


@pytest.mark.parametrize(("shares", "side"), [(50_000, "buy"), (49_900, None)])
async def test_a_regulatory_imbalance_stays_marked_after_the_freeze(open_floor, shares, side):
    floor = open_floor()
    floor.buy(shares, "10.05", t.AT_CLOSE)
    floor.move("15:51:00")
    floor.sell(100, "10.05")
    floor.move("15:52:00")
    assert (await reader(floor)("/symbols/IBM"))["imbalance"]["regulatory_side"] == side


async def test_a_search_ignores_case_and_spaces_and_puts_the_whole_match_first(open_floor):
    floor = open_floor()
    for symbol in ("FDX", "F", "BRKR", "BRK A"):
        floor.venue.execute(AddSymbol(Security(symbol, 10_000_000)))
    get = reader(floor)
    for search, found in ((" f ", ["F"]), ("brka", ["BRK A"]), ("b r k", ["BRKR"]), ("q", [])):
        assert [each["symbol"] for each in await get("/symbols", search=search, limit=1)] == found


async def test_an_away_quote_says_whether_it_is_firm_and_what_will_replace_it(open_floor):
    floor = open_floor()
    floor.away("10.00", "10.04", firm=False)
    get = reader(floor)
    assert (await get("/symbols/IBM"))["away"][0]["firm"] is False
    assert await get("/symbols/IBM/away") == {"mode": "manual", "markets": []}


async def test_fills_are_whole_and_current_through_routes_long_orders_busts_and_a_reset(open_floor):
    floor = open_floor(durable=True)
    get = reader(floor)

    async def fills(session="A"):
        found = await get("/symbols/IBM/fills", session=session)
        assert found["omitted"] == 0
        return [
            (at["time"][11:16], at["side"], at["quantity"], at["price"]) for at in found["fills"]
        ]

    floor.away("9.00", "10.10")
    floor.buy(200, "10.10")
    routed = ("11:00", "buy", 200, "10.10")
    floor.move("11:01:30")
    assert await fills() == [routed]
    floor.sell(30_000, "10.01")
    for shares in (15_000, 30_000):  # Its history loses its middle, and the store writes pages.
        for _ in range(150):
            floor.buy(100, "10.01", session="B")
        assert await fills() == [routed, ("11:01", "sell", shares, "10.01")]
        assert await fills("B") == [("11:01", "buy", shares, "10.01")]
    floor.venue.today.write(1)
    for _ in range(2):
        assert await fills() == [routed, ("11:01", "sell", 30_000, "10.01")]
    floor.venue.execute(BustOrCorrect(floor.venue.latest_trades()[-1].trade_id))
    assert await fills() == [routed, ("11:01", "sell", 29_900, "10.01")]
    assert await fills("B") == [("11:01", "buy", 29_900, "10.01")]
    floor.venue.execute(Reset())
    assert await fills() == []
    await get("/symbols/NOPE/fills", 404, session="A")
