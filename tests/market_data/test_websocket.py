"""GET /market-data, upgraded."""

import asyncio
import json
from decimal import Decimal
from types import SimpleNamespace
from unittest.mock import AsyncMock

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from openbell.api.routes.market_data import Reader, _stream
from tests.market_data.trading import Trader, shown


def opened(venue, query=""):
    return connect(f"{venue.url.replace('http', 'ws')}/market-data?{query}", proxy=None)


def take(socket, kind=None):
    """The next message, less what they all have."""
    message = json.loads(socket.recv(30))
    assert kind is None or message.pop("type") == kind, message
    return {key: value for key, value in message.items() if key not in ("symbol", "time_ns")}


def test_a_snapshot_and_then_each_kind_of_news(venue):
    control = venue.control
    control.sell(300, "IBM", "10.01")
    with opened(venue, "symbols=IBM") as socket:
        snapshot = take(socket, "snapshot")
        assert snapshot["asks"] == [{"price": "10.01", "displayed": 300}]
        assert (snapshot["state"], snapshot["away"]) == ("open", {})
        control.quote("IBM", "9.98", "10.02")
        bid = {"bid": "9.98", "bid_size": 100}
        assert take(socket, "away") == {"market": "XNAS", "ask": "10.02", "ask_size": 100} | bid
        assert take(socket, "pbbo") == {"ask": "10.01", "ask_size": 300} | bid
        control.buy(100, "IBM", "10.01")
        trade = {"trade_id": control.trades()[0].trade_id, "quantity": 100}
        assert take(socket, "trade") == trade | {"price": "10.01", "auction": None}
        assert take(socket, "last_sale") == {"price": "10.01"}
        assert take(socket, "book") == {"bids": [], "asks": [{"price": "10.01", "displayed": 200}]}
        assert take(socket, "bbo")["ask_size"] == take(socket, "pbbo")["ask_size"] == 200
        control.bust(trade["trade_id"])
        assert take(socket, "trade_amended") == trade | {"quantity": 0}
        control.halt("IBM")
        assert take(socket, "status")["state"] == "halted"


def test_the_levels_add_up_to_the_book(venue):
    with opened(venue, "streams=book,status") as socket:
        take(socket, "snapshot")
        Trader(venue.fix(), 4).run(150, wait=False)
        wanted, book = shown(venue.control), {"bids": {}, "asks": {}}
        venue.control.restrict_short_sales("IBM")
        while (message := take(socket)).pop("type") == "book":
            for side, levels in message.items():
                book[side] |= {Decimal(level["price"]): level["displayed"] for level in levels}
    bids, asks = (sorted(level for level in side.items() if level[1]) for side in book.values())
    assert [bids[::-1], asks] == wanted and bids and asks


@pytest.mark.parametrize(
    ("query", "detail"),
    [
        ("symbols=NOPE", "'NOPE' is not one of IBM"),
        ("streams=depth", "'depth' is not one of status, book, trades, quotes"),
        ("symbol=IBM", "'symbol' is not a parameter"),
    ],
)
def test_a_bad_choice_is_explained(venue, query, detail):
    with opened(venue, query) as socket:
        assert detail in take(socket, "error")["detail"]
        with pytest.raises(ConnectionClosed, match="1008"):
            socket.recv(30)


def test_a_reader_that_falls_behind_is_dropped_and_told_why(open_floor):
    async def until_dropped(floor):
        """The socket takes nothing, but for the error."""
        told = asyncio.Queue()
        socket = SimpleNamespace(send_json=told.put, close=AsyncMock())
        socket.send_text = socket.receive = lambda *_: asyncio.Event().wait()
        feed = floor.venue.feed
        reader = Reader(floor.venue, ["IBM"], ["book"])
        streaming = asyncio.create_task(_stream(socket, feed, reader))
        await asyncio.sleep(0)
        for turn in range(50):
            for _ in range(1 if turn else 100):  # One burst, of three times the limit, is no fault.
                floor.buy(100, "9.00")
            assert turn > 20 or not reader.overrun.is_set()
            await asyncio.sleep(0)
        await asyncio.wait_for(streaming, 30)
        return told.get_nowait()["detail"]

    detail = asyncio.run(until_dropped(open_floor(feed={"max_backlog_bytes": 4096})))
    assert "more than 4096 bytes behind" in detail
