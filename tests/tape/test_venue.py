"""The tape of a whole venue: what prints, and what a restart and the journal make of it."""

from collections import Counter

import pytest

from exchange.commands import LastSale, Security
from exchange.events import Filled
from openbell.assembly import open_venue
from openbell.config import load_config
from openbell.journal.frames import Damaged
from openbell.journal.recording import Recording
from openbell.journal.tape_entries import TapeFollower
from openbell.model import terms as t
from openbell.model.prices import DOLLAR
from openbell.tape.tape import Tape
from openbell.venue.inputs import AddSymbol, BustOrCorrect, Instruct, Reset
from tests.journal.sample import SAMPLES, unpack
from tests.venue.floor import Floor

RANDOM = {"mode": "random", "updates_per_s": 1, "trades_per_s": 5}


def whole(tape):
    day = tape.day
    totals = day.high, day.low, day.volume, day.notional, tape.opening_price, tape.closing_price
    return tape.prints(0, 10**6), totals


def test_each_fill_here_or_away_prints_once(tmp_path):
    floor = Floor(tmp_path)
    floor.churn(3, 300)
    fills = Counter(
        (each.market or "XNYS", each.price, each.quantity)
        for order in floor.venue.orders(limit=1000)
        for each in order.history
        if type(each) is Filled and (each.market or order.reported_terms.side == t.BUY)
    )
    prints, _ = whole(floor.venue.tape("IBM"))
    assert Counter((each.market, each.price, each.quantity) for each in prints) == fills
    assert {each.market for each in prints} == {"XNYS", "ARCX"}
    floor.venue.close()


def test_an_auction_is_one_print_until_it_is_busted(tmp_path):
    floor = Floor(tmp_path)
    floor.buy(300, "10.00", t.AT_CLOSE)
    for shares in (100, 200):
        floor.sell(shares, "10.00", t.AT_CLOSE, "B")
    floor.move("16:00:01")
    [close], totals = whole(floor.venue.tape("IBM"))
    assert (close.quantity, close.auction, totals[-1]) == (300, True, 10 * DOLLAR)
    floor.venue.execute(BustOrCorrect(floor.venue.trades()[0].trade_id))
    [close], totals = whole(floor.venue.tape("IBM"))
    assert close.busted and not any(totals)
    floor.venue.close()


@pytest.mark.parametrize(
    ("sale", "counts"),
    [
        (LastSale(8 * DOLLAR), True),
        (LastSale(8 * DOLLAR, 100, "XNAS", auction=True), True),
        (LastSale(8 * DOLLAR, 99), False),
        (LastSale(8 * DOLLAR, 500, volume_only=True), False),
    ],
)
def test_only_a_last_sale_sets_off_the_short_sale_test(tmp_path, sale, counts):
    venue = Floor(tmp_path).venue
    venue.execute(Instruct("IBM", sale))
    market = venue.market("IBM")
    assert (bool(market.last_sale), market.short_sale_test) == (counts, counts)
    assert venue.tape("IBM").day.volume == (sale.quantity or 100)
    venue.close()


@pytest.mark.parametrize("snapshot_every", [150, 100_000])
def test_it_survives_a_kill_and_follows_from_the_journal(tmp_path, snapshot_every):
    floor = Floor(tmp_path, True, venue={"snapshot_every": snapshot_every}, away=RANDOM)
    floor.venue.execute(AddSymbol(Security("KO", DOLLAR, 10)))
    for seed in range(3):
        floor.churn(seed, 60)
        first, *_, last = [each.trade_id for each in floor.venue.trades(limit=1000)][seed:]
        floor.venue.execute(Instruct("KO", LastSale(DOLLAR)))
        floor.venue.execute(BustOrCorrect(first))
        floor.venue.correct(last, 1, 9 * DOLLAR)
        floor.move(30_000)
        before = [whole(floor.venue.tape(symbol)) for symbol in ("IBM", "KO")]
        floor.restart()
        assert [whole(floor.venue.tape(symbol)) for symbol in ("IBM", "KO")] == before
    floor.venue.close()
    assert len(before[0][0]) > 300 and sum(each.busted for each in before[0][0]) == 6
    tape = Tape("XNYS")
    follower = TapeFollower(tape)
    for batch in Recording(floor.data_dir).batches():
        follower.follow(batch)
    assert [whole(tape.of(symbol)) for symbol in ("IBM", "KO")] == before
    tape.close()


@pytest.mark.parametrize("ending", ["reset", "midnight"])
def test_a_reset_and_a_new_day_start_it_afresh(tmp_path, ending):
    floor = Floor(tmp_path, True)
    floor.venue.execute(Instruct("IBM", LastSale(10 * DOLLAR, 1)))
    floor.restart()
    if ending == "reset":
        floor.venue.execute(Reset(0))
    else:
        floor.move("2026-03-03T10:00:00")
    floor.venue.execute(Instruct("IBM", LastSale(10 * DOLLAR, 2)))
    for _ in range(3):
        assert [(p.id, p.quantity) for p in floor.venue.tape("IBM").prints(0, 9)] == [(1, 2)]
        floor.restart()
    floor.venue.close()
    [path] = floor.data_dir.glob("tape-*")
    path.write_bytes(b"")
    with pytest.raises(Damaged, match=path.name):
        floor.restart()


@pytest.mark.parametrize("name", ["v1-nyse-killed", "v2-nyse-stopped"])
def test_an_older_folder_gets_its_tape_from_the_journal(tmp_path, name):
    unpack(SAMPLES / f"{name}.tar.xz", tmp_path)
    venue = open_venue(load_config(tmp_path / "venue.toml"), tmp_path)
    volumes = {
        symbol: sum(p.quantity for p in venue.tape(symbol).prints(0, 10**6) if p.trade_id)
        for symbol in venue.securities
    }
    trades = venue.trades(limit=10**6)
    today = [
        each
        for each in trades
        if venue.processor.sequencer.blotter.store.todays_trade(each.trade_id)
    ]
    assert today and volumes == {
        symbol: sum(each.quantity for each in today if each.symbol == symbol) for symbol in volumes
    }
    venue.close()
