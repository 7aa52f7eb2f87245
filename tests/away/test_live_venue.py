"""The live market in a whole venue: restarts, resets, replays and changes of settings."""

import pytest

from exchange.commands import Halt, Resume, Security
from marketdata.away.saving import Stress
from openbell.config import Config
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model import terms as t
from openbell.model.durations import SECOND
from openbell.venue.inputs import BACKGROUND, AddSymbol, Instruct, Reset, SetStresses

LIVE = {
    "mode": "live",
    "route_latency_ms": 3,
    "markets": [{"mic": "XNAS"}, {"mic": "BATS", "lag_ms": 900}],
}


def prints(floor):
    return [
        (each.price, each.quantity, each.market) for each in floor.venue.tape("IBM").prints(0, 9999)
    ]


def trend(floor):
    now_ns = floor.venue.now_ns
    floor.venue.execute(SetStresses("IBM", (Stress("trend", now_ns, now_ns + 90 * SECOND, 0.004),)))


@pytest.mark.parametrize("snapshot_every", [300, 1_000_000])
def test_a_restarted_market_goes_on_as_one_that_never_stopped(open_floor, snapshot_every):
    options = {
        "venue": {"snapshot_every": snapshot_every},
        "clock": {"start": "2026-03-02T15:58:00"},
    }
    steady, restarted = (open_floor(durable=each, away=LIVE, **options) for each in (False, True))
    for seed, interlude in enumerate([
        trend,
        lambda floor: floor.venue.execute(AddSymbol(Security("GE", 5_000_000))),
        lambda floor: floor.venue.execute(Instruct("GE", Halt())),
        lambda floor: floor.venue.execute(Instruct("GE", Resume())),
        lambda floor: floor.move("16:00:00"),
    ]):  # fmt: skip
        for floor in (steady, restarted):
            floor.move(8000)
            interlude(floor)
            floor.churn(seed, 12)
        restarted.restart()
        assert restarted.state() == steady.state() and prints(restarted) == prints(steady)
    assert replay(Recording(restarted.data_dir), lambda *_: None).difference == ""


def test_a_reset_repeats_the_day(open_floor):
    floor, days = open_floor(away=LIVE), []
    for _ in range(2):
        floor.buy(20_000, "10.20")
        trend(floor)
        floor.move(60_000)
        days.append(prints(floor))
        floor.venue.execute(Reset())
    assert days[0] == days[1] and len(days[0]) > 20


def restart_with(floor, **sections):
    floor.config = Config.model_validate(
        floor.config.model_dump(exclude_unset=True, mode="json") | sections
    )
    floor.restart()


def test_a_restart_takes_other_sources_and_keeps_what_users_sent(open_floor):
    random = {
        "away": {"mode": "random", "route_latency_ms": 7},
        "background": {"market_maker": True},
    }
    floor = open_floor(durable=True, **random)
    floor.away("9.00", "11.00", market="LTSE")
    mine = floor.buy(100, "9.50", t.NO_ROUTE)

    def trade():
        floor.move(5000)
        floor.buy(3000, "10.10", t.IOC | t.ROUTE)
        floor.move(5000)
        orders = floor.venue.orders(status="open", limit=1000)
        owners = {each.owner.mpid for each in orders if each.session == BACKGROUND}
        return owners, {each.market for each in floor.venue.market("IBM").away} - {"LTSE"}

    assert trade() == ({"BGMM"}, {"XNAS", "ARCX", "BATS", "EDGX"})
    restart_with(floor, away={"mode": "live", "markets": [{"mic": "MEMX"}]})
    owners, markets = trade()
    assert "LVDP" in owners and "BGMM" not in owners and markets == {"MEMX"}
    restart_with(floor, away={}, background={})
    assert trade() == (set(), set())
    assert [each.market for each in floor.venue.market("IBM").away] == ["LTSE"]
    assert floor.venue.order(mine.id).status == "open"
    assert floor.venue.feed.depth("IBM", t.BUY) == [(9_500_000, 100)]
    assert replay(Recording(floor.data_dir), lambda *_: None).difference == ""
