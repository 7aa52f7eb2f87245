"""The built-in DMM at the venue: its setting, its orders, and its prices in the journal."""

import struct

import pytest
from pydantic import ValidationError

from marketdata.away.random_quotes import RandomQuotes
from openbell.api import views
from openbell.config import Config
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model import feed
from openbell.model.prices import parse_price
from openbell.model.terms import AT_CLOSE, AT_OPEN, MARKET, Owner, Terms
from openbell.scenarios.export import export
from openbell.venue.errors import CannotStart
from openbell.venue.inputs import BUILT_IN_DMM, BustOrCorrect, Reset
from openbell.venue.order_record import OrderRecord
from tests.serving import run_openbell
from tests.venue.floor import steps

BY_DMM = {"auctions": "dmm"}
LATE = {"start": "2026-03-02T15:49:00"}


def buy_on_close(floor, shares):
    terms = Terms(1, shares, 0, AT_CLOSE | MARKET)
    order = OrderRecord("A", next(floor.names), "IBM", Owner("AAAA"), terms)
    floor.venue.execute(order)
    return order


def dmm_orders(floor):
    return [order for order in floor.venue.orders() if order.session == BUILT_IN_DMM]


def replays(floor):
    return replay(Recording(floor.data_dir), lambda *_: None).difference == ""


def test_a_rulebook_without_auctions_rejects_the_key():
    with pytest.raises(ValidationError, match="nyse-national lists no securities"):
        Config.model_validate({"venue": {"rulebook": "nyse-national"} | BY_DMM})


def test_its_shares_are_an_order_that_outlasts_a_restart_and_a_reset_repeats(open_floor):
    floor = open_floor(durable=True, venue=BY_DMM, clock=LATE)
    for _ in range(2):
        order = buy_on_close(floor, 100_000)
        floor.move("16:00:00")
        own = max(dmm_orders(floor), key=lambda each: each.id)
        assert (own.owner.role, own.cum_qty, steps(own)) == ("dmm", 100_000, ["Accepted", "Filled"])
        assert order.notional == 100_000 * parse_price("10.10")
        before = floor.state()
        floor.restart()
        assert floor.state() == before
        floor.venue.execute(Reset())
    assert replays(floor)


def test_a_restart_takes_another_setting_and_a_replay_follows_it(open_floor):
    floor = open_floor(durable=True, clock=LATE)
    unfilled = buy_on_close(floor, 500)
    floor.move("2026-03-03T15:40:00")
    venue = floor.config.venue.model_copy(update=BY_DMM)
    floor.config = floor.config.model_copy(update={"venue": venue})
    floor.restart()
    filled = buy_on_close(floor, 500)
    floor.move("16:00:00")
    assert (unfilled.cum_qty, filled.cum_qty) == (0, 500)
    assert replays(floor)


def test_an_indication_is_in_the_api_and_on_the_feed_and_is_still_due_after_a_restart(open_floor):
    floor = open_floor(durable=True, venue=BY_DMM, clock={"start": "2026-03-02T09:00:00"})
    floor.buy(100, "12.00", AT_OPEN)
    floor.sell(100, "12.00", AT_OPEN, session="B")
    floor.restart()
    sequencer = floor.venue.processor.sequencer
    sequencer.advance(sequencer.now_ns + 29 * 60 * 10**9)
    sent = floor.venue.feed._publisher.integrated.pending
    status = next(each for each in sent if each[2] == feed.STATUS.type)
    assert struct.unpack_from("<2s4xii", status, 20) == (b"G~", 11_880_000, 12_120_000)
    floor.move("09:31:00")
    floor.restart()
    shown = views.symbol_info(floor.venue, "IBM").indication
    assert (shown.auction, str(shown.low), str(shown.high)) == ("open", "11.88", "12.12")
    assert replays(floor)


@pytest.mark.pure
def test_a_sources_prices_are_kept_for_replay_diff_and_export(open_floor, monkeypatch, tmp_path):
    def a_micro_dollar_a_share(self, symbol, auction, shares, now_ns):
        return parse_price("10.50") + shares

    monkeypatch.setattr(RandomQuotes, "auction_price", a_micro_dollar_a_share)
    floor = open_floor(durable=True, venue=BY_DMM, clock=LATE, away={"mode": "random"})
    order = buy_on_close(floor, 200_000)
    floor.venue.processor.sequencer.away.skip_to(floor.venue.now_ns + 659 * 10**9)
    floor.move("16:00:00")
    assert order.notional == 200_000 * parse_price("10.70")
    monkeypatch.undo()
    assert replays(floor)
    recording = Recording(floor.data_dir)
    found = compare(recording, (Rules("nyse"), Rules("nyse-2015")), 10)
    assert found.totals[0]["shares"] == 200_000  # In 2015 it came after the freeze.
    assert found.differing == 1
    scenario = tmp_path / "run.yaml"
    scenario.write_text("\n".join(export(recording, "a run")))
    assert "average_price: 10.70" in scenario.read_text()
    assert run_openbell("run", str(scenario)).returncode == 0


def test_a_diff_from_nyse_to_nyse_2026_brings_in_the_dmm(open_floor):
    floor = open_floor(durable=True, clock=LATE)
    buy_on_close(floor, 500)
    floor.move("16:00:00")
    found = compare(Recording(floor.data_dir), (Rules("nyse"), Rules("nyse-2026")), 10)
    assert [fate.order.status for fate in found.divergences[0].fates] == ["cancelled", "filled"]


def test_a_pending_amendment_is_kept_for_restart_replay_diff_and_export(open_floor):
    venue = {"rulebook": "nyse-2026", "amendments_on": ["sr-nyse-2026-36"]}
    symbols = [{"symbol": "IBM", "previous_close": "10", "closing_volume": 9, "index": "sp400"}]
    floor = open_floor(durable=True, venue=venue, clock=LATE, symbols=symbols)
    order = floor.buy(100, "9.00", AT_CLOSE, role="floor_broker", auction_price=parse_price("9.50"))
    floor.move("15:59:10")
    floor.restart()
    floor.cancel(order)
    assert floor.venue.order(order.id).status == "open"
    assert floor.venue.securities["IBM"].index == "sp400"
    assert replays(floor)
    run = run_openbell("diff", str(floor.data_dir), "--against", "nyse-2026")
    assert "A: nyse-2026 with sr-nyse-2026-36" in run.stdout
    assert "Orders that differ: 1 of 1" in run.stdout
    scenario = "\n".join(export(Recording(floor.data_dir), "a run"))
    assert "amendments_on: [sr-nyse-2026-36]" in scenario
    assert "closing_volume: 9, index: sp400" in scenario
    without = floor.config.venue.model_copy(update={"amendments_on": ()})
    floor.config = floor.config.model_copy(update={"venue": without})
    with pytest.raises(CannotStart, match="amendments_on was"):
        floor.restart()


def test_a_bust_of_the_dmms_purchase_is_exported_by_the_sellers_name(open_floor):
    floor = open_floor(durable=True, venue=BY_DMM, clock=LATE)
    order = floor.sell(500, "9.00", AT_CLOSE)
    floor.move("16:00:00")
    floor.venue.execute(BustOrCorrect(order.history[-1].trade_id))
    assert f"- bust: {order.cl_ord_id}" in "\n".join(export(Recording(floor.data_dir), "a run"))
