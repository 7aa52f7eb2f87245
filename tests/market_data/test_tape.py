"""The tape and its bars, through the control API and the WebSocket."""

from datetime import time
from decimal import Decimal

import pytest

from openbell.client import AsyncControlClient, ControlError
from tests.market_data.test_websocket import opened, take


def test_prints_pages_and_bars(venue):
    control = venue.control
    control.last_sale("IBM", "10.00")
    control.last_sale("IBM", "10.04", quantity=300, market="XNAS")
    control.advance(ms=130_000)
    control.sell(200, "IBM", "10.02")
    control.buy(200, "IBM", "10.02")
    control.correct(control.trades()[0].trade_id, quantity=100)
    assert control.call("GET", "/symbols/IBM/tape", limit=1) == [
        {"id": 1, "time": "2026-03-02T11:00:00-05:00", "price": "10.00", "quantity": 100,
         "market": "FINR", "auction": False, "busted": False, "volume_only": False}
    ]  # fmt: skip
    page = [(p.id, p.quantity, p.market, p.busted) for p in control.tape("IBM", after=1)]
    assert page == [(2, 300, "XNAS", False), (3, 200, "XNYS", True), (4, 100, "XNYS", False)]
    assert [each.id for each in control.tape("IBM", limit=2, latest=True)] == [3, 4]
    assert control.call("GET", "/symbols/IBM/bars")[0] == {
        "time": "2026-03-02T11:00:00-05:00", "open": "10.00", "high": "10.04", "low": "10.00",
        "close": "10.04", "volume": 400, "vwap": "10.03",
    }  # fmt: skip
    [bar] = control.bars("IBM", since=time(11, 2, 30))
    assert (bar.time.time(), bar.volume) == (time(11, 2), 100)
    [day], info = control.bars("IBM", 86_400), control.symbol("IBM")
    assert (day.volume, day.vwap) == (info.tape_volume, info.vwap) == (500, Decimal("10.028"))
    control.reset()
    assert control.tape("IBM") == control.bars("IBM") == []


async def test_the_async_client(venue):
    async with AsyncControlClient(venue.url) as control:
        await control.last_sale("IBM", "10.00", quantity=5, auction=True, volume_only=True)
        [printed], [bar] = await control.tape("IBM"), await control.bars("IBM")
    assert (printed.auction, printed.volume_only, bar.volume) == (True, True, 5)


@pytest.mark.parametrize(
    ("call", "status", "named"),
    [
        (lambda control: control.tape("NOPE"), 404, "NOPE"),
        (lambda control: control.bars("NOPE"), 404, "NOPE"),
        (lambda control: control.tape("IBM", limit=10_001), 422, "limit"),
        (lambda control: control.bars("IBM", 0), 422, "interval_s"),
        (lambda control: control.bars("IBM", since="noon"), 422, "since"),
        (lambda control: control.last_sale("IBM", "10", quantity=0), 422, "quantity"),
        (lambda control: control.last_sale("IBM", "10", market="Nasdaq"), 422, "market"),
    ],
)
def test_a_bad_call_names_its_fault(venue, call, status, named):
    with pytest.raises(ControlError, match=named) as refusal:
        call(venue.control)
    assert refusal.value.status == status


def test_the_websocket_carries_on_from_the_api(venue):
    control = venue.control
    control.last_sale("IBM", "10.02")
    with opened(venue, "streams=tape,imbalances") as socket:
        snapshot = take(socket, "snapshot")
        assert [snapshot[key] for key in ("last_print_id", "tape_volume")] == [1, 100]
        control.sell(100, "IBM", "10.00")
        control.buy(100, "IBM", "10.00")
        printed = {"id": 2, "price": "10.00", "quantity": 100, "market": "XNYS"}
        printed |= {"auction": False, "volume_only": False}
        assert take(socket, "print") == printed | {"tape_volume": 200, "vwap": "10.01"}
        control.bust(control.trades()[0].trade_id)
        assert take(socket, "print_busted") == printed | {"tape_volume": 100, "vwap": "10.02"}
        control.reset()
        control.last_sale("IBM", "10.00", quantity=7)
        assert take(socket, "print")["id"] == 1
        control.buy(500, "IBM", None, "at_close")
        control.set_clock("15:55:00")
        imbalance = take(socket, "imbalance")["imbalance"]
        assert [imbalance[key] for key in ("auction", "side", "imbalance")] == ["close", "buy", 500]
