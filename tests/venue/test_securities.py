"""A symbol's round lot, tick and usual close, in each part of the venue that needs them."""

import struct

import pytest

from exchange.events import CancelRejected, Rejected
from marketdata.feed.messages import mapping
from openbell.api import views
from openbell.config.venue import SymbolConfig
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.journal.settings import check_unchanged, for_replay, kept
from openbell.model.prices import HALF_PENNY, PENNY
from openbell.scenarios.export import export
from openbell.venue.errors import CannotStart
from openbell.venue.inputs import AddSymbol
from tests.away.live_day import LiveDay

TODAY = {"rulebook": "nyse-2026"}
HALF = TODAY | {"amendments_on": ["half-penny-tick"]}
DEAR = [{"symbol": "IBM", "previous_close": "600"}]


def replays(floor):
    return replay(Recording(floor.data_dir), lambda *_: None).difference == ""


def test_they_reach_the_feed_and_the_api_and_outlast_a_restart(open_floor):
    floor = open_floor(durable=True, venue=HALF, symbols=DEAR)
    added = SymbolConfig(symbol="BRK", previous_close="2000", average_spread="0.50")
    floor.venue.execute(AddSymbol(added.security()))
    floor.buy(40, "599.995")
    floor.restart()
    for symbol, lot, tick in (("IBM", 40, "0.005"), ("BRK", 10, "0.01")):
        info = views.symbol_info(floor.venue, symbol)
        assert (info.round_lot, str(info.tick)) == (lot, tick)
    assert floor.venue.market("IBM").bbo.bid_size == 40
    message = mapping(floor.venue.feed._publisher.books["IBM"], 1)
    assert struct.unpack_from("<H10xH", message, 26) == (40, 50)  # LotSize and MPV
    assert replays(floor)
    scenario = "\n".join(export(Recording(floor.data_dir), "a run"))
    assert "round_lot" not in scenario and "amendments_on: [half-penny-tick]" in scenario


def test_diff_gives_each_rulebook_its_own_lot(open_floor):
    floor = open_floor(durable=True, symbols=DEAR)
    floor.buy(200, "599", display=40)
    found = compare(Recording(floor.data_dir), (Rules("nyse"), Rules("nyse-2026")), 10)
    assert [fate.order.status for fate in found.divergences[0].fates] == ["rejected", "open"]


def test_a_restart_compares_the_lots_whether_given_or_not(open_floor, tmp_path):
    def settings(venue, **given):
        config = floor.config.model_dump(exclude_unset=True, mode="json")
        return kept(type(floor.config)(**config | {"venue": venue, "symbols": [DEAR[0] | given]}))

    floor = open_floor()
    check_unchanged(tmp_path, settings({}, round_lot=100), settings({}))
    with pytest.raises(CannotStart, match="round_lot was 100 and is 40"):
        check_unchanged(tmp_path, settings(TODAY, round_lot=100), settings(TODAY))


def test_a_live_market_gives_the_usual_close_and_a_replay_keeps_it(open_floor):
    symbols = [{"symbol": name, "previous_close": "100"} for name in ("A", "B", "C")]
    symbols[2]["closing_volume"] = 7
    own = [{"symbol": "B", "daily_volume": 2_000}]
    away = {"mode": "live", "daily_volume": 1_000, "symbols": own}
    floor = open_floor(venue=TODAY, symbols=symbols, away=away)
    assert [each.closing_volume for each in floor.venue.securities.values()] == [90, 180, 7]
    again = for_replay(kept(floor.config), kept(floor.config))
    assert [each.closing_volume for each in again.symbols] == [90, 180, 7]
    added = SymbolConfig(symbol="D", previous_close="100").security()
    assert floor.venue.as_listed(added).closing_volume == 90


@pytest.mark.parametrize(("price", "lot"), [("10", 100), ("300", 40)])
def test_the_live_market_quotes_in_the_symbols_tick_and_lot(price, lot):
    stock = {"price": price, "spread": "0.005", "volatility": 0.002, "daily_volume": 2_000_000}
    day = LiveDay(start=60, venue=HALF, **stock)
    day.keeps, spreads, prices = (Rejected, CancelRejected), set(), set()
    for _ in range(60):
        day.to((day.core.due_ns - day.open_ns) / 1e9 + 1e-6)
        market = day.engine.market()
        spreads.add(market.pbbo.ask - market.pbbo.bid)
        prices |= {each.bid % PENNY for each in market.away}
        assert not any(each.bid_size % lot for each in market.away)
    assert min(spreads) == HALF_PENNY and prices == {0, HALF_PENNY}
    assert not day.events and not day.core.simulated.refused


def test_random_quotes_and_the_background_use_the_tick(open_floor):
    away = {"mode": "random", "volatility": 0.5}
    floor = open_floor(venue=HALF, away=away, background={"market_maker": True})
    floor.move("11:00:05")
    market = floor.venue.market("IBM")
    assert market.pbbo.ask - market.pbbo.bid == HALF_PENNY
    assert market.bbo.ask - market.bbo.bid <= PENNY


@pytest.mark.parametrize(("spread", "bid"), [("0.01", 600_005_000), ("0.02", 600_000_000)])
def test_a_quote_file_is_replayed_in_the_symbols_tick_and_lot(open_floor, tmp_path, spread, bid):
    path = tmp_path / "quotes.csv"
    path.write_text(
        "time,symbol,venue,bid,bid_size,ask,ask_size\n"
        "2026-03-02T10:59:00-05:00,IBM,ARCX,600.005,2,600.02,3\n"
    )
    away = {"mode": "replay", "file": str(path), "sizes": "lots"}
    floor = open_floor(venue=HALF, symbols=[DEAR[0] | {"average_spread": spread}], away=away)
    floor.move("11:00:01")
    (quote,) = floor.venue.market("IBM").away
    assert (quote.bid, quote.bid_size, quote.ask_size) == (bid, 80, 120)
