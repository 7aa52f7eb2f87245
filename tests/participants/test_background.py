"""The participants against the real engines, through the venue's sequencer."""

from collections import Counter
from datetime import date

import pytest

from exchange.commands import Halt, Resume, SetBands
from exchange.events import Crossed, Filled, Rejected, Traded
from marketdata.participants.background import BackgroundParticipants
from marketdata.ticks import best
from openbell.config import Config
from openbell.config.parts import setup_of
from openbell.journal.order_store import OrderStore
from openbell.model.durations import HOUR, MINUTE, SECOND
from openbell.model.prices import parse_price
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.model.times import at_time
from openbell.venue.entries import Outcome
from openbell.venue.inputs import Begin, Instruct
from openbell.venue.order_record import OrderRecord
from openbell.venue.sequencer import Sequencer
from tests.away.street import through_a_journal

MONDAY = date(2026, 3, 2)
START = at_time(MONDAY, 11)
EVERYONE = {"market_maker": True, "depth_orders": 30, "takes_per_s": 1, "auction_orders": 40}
RULEBOOKS = pytest.mark.parametrize("rulebook", ["nyse", "nyse-national", "nyse-2015"])


def venue(background, rulebook="nyse", start_ns=START, close="50", **away):
    config = Config.model_validate(
        {
            "venue": {"rulebook": rulebook},
            "away": {"mode": "random"} | away,
            "background": background,
            "symbols": [{"symbol": "ACME", "previous_close": close}],
        }
    )
    core = Sequencer(setup_of(config), OrderStore())
    core.accept(Begin(start_ns))
    return core


def engine(core):
    return core.listings.find("ACME").engine


def events(core, kind):
    outcomes = [entry for entry in core.log if isinstance(entry, Outcome)]
    return [event for outcome in outcomes for event in outcome.events if isinstance(event, kind)]


def test_nobody_trades_unless_asked():
    for background in ({}, EVERYONE | {"symbols": ["BOLT"]}):
        core = venue(background)
        core.advance(START + MINUTE)
        assert (core.requests, core.background.wake_ns, core.background.changes()) == (0, 0, None)


@RULEBOOKS
@pytest.mark.parametrize("close", ["0.50", "1.00", "600"])
def test_the_maker_shows_three_levels_from_the_away_quote_back(rulebook, close):
    core = venue({"market_maker": True}, rulebook, close=close, ignore_venue=True)
    joined = 0
    for second in range(1, 201):
        core.advance(START + second * SECOND)
        depth = {side: engine(core).depth(side) for side in (BUY, SELL)}
        away = engine(core).market().away
        joined += all(len(d) == 3 and d[0][0] == best(away, side) for side, d in depth.items())
    assert joined >= 197
    assert not events(core, Rejected) and not events(core, Traded)


def test_without_away_quotes_the_maker_surrounds_the_close_and_comes_back_after_a_fill():
    core = venue({"market_maker": True, "maker_levels": 1}, mode="manual")
    core.advance(START)
    offer = [(parse_price("50.01"), 500)]
    assert engine(core).depth(SELL) == offer
    core.submit(OrderRecord("@test", "1", "ACME", Owner("TEST"), Terms(BUY, 500, offer[0][0])))
    assert engine(core).depth(SELL) == []
    core.advance(START + 2 * SECOND)
    assert [size for _, size in engine(core).depth(SELL)] == [500]


def test_the_maker_leaves_in_a_halt_and_keeps_within_the_bands():
    core = venue({"market_maker": True}, "nyse-national")
    core.advance(START + SECOND)
    core.accept(Instruct("ACME", Halt()))
    core.advance(START + 3 * SECOND)
    assert not core.blotter.open
    core.accept(Instruct("ACME", Resume()))
    core.accept(Instruct("ACME", SetBands(parse_price("45"), parse_price("49"))))
    core.advance(START + 6 * SECOND)
    assert engine(core).depth(BUY)[0][0] == parse_price("48.99")


@RULEBOOKS
def test_a_resting_order_waits_behind_the_queue_and_is_filled_by_takers(rulebook):
    core = venue(EVERYONE, rulebook, volatility=0)
    core.advance(START + 20 * SECOND)
    price, ahead = engine(core).depth(BUY)[0]
    core.log.clear()
    core.submit(OrderRecord("@test", "1", "ACME", Owner("TEST"), Terms(BUY, 100, price)))
    order_id = core.blotter.named("@test", "1")
    core.advance(START + 5 * MINUTE)
    fills = [fill for fill in events(core, Filled) if fill.price == price]
    mine = [place for place, fill in enumerate(fills) if fill.order_id == order_id]
    assert ahead > 500 and mine[0] > 1
    assert sum(fills[place].quantity for place in mine) == 100


@RULEBOOKS
def test_the_book_stays_deep_and_bounded_and_nothing_is_rejected(rulebook):
    core = venue(EVERYONE, rulebook, locked_rate=0.05, crossed_rate=0.05, one_sided_rate=0.3)
    for step in range(1, 61):
        core.advance(START + step * 10 * SECOND)
        assert 15 <= len(core.blotter.open) <= 36
    assert Counter(event.reason.text for event in events(core, Rejected)) == {}
    assert len(events(core, Traded)) > 300


@RULEBOOKS
def test_auction_flow_opens_and_closes_on_trades(rulebook):
    slow = {"updates_per_s": 0.01, "trades_per_s": 0}
    core = venue({"auction_orders": 40}, rulebook, at_time(MONDAY, 9), **slow)
    core.advance(core.now_ns + 8 * HOUR)
    auctions = [cross.auction for cross in events(core, Crossed) if cross.quantity > 5_000]
    assert auctions == ([] if rulebook == "nyse-national" else ["open", "close"])
    assert Counter(event.reason.text for event in events(core, Rejected)) == {}


def test_steps_and_a_restart_change_nothing():
    whole, stepped = venue(EVERYONE), venue(EVERYONE)
    whole.advance(START + MINUTE)
    saved = [stepped.background.snapshot()]
    for step in range(1, 301):
        stepped.advance(START + step * SECOND // 10)
        saved += filter(None, [stepped.background.changes()])
    setup = stepped.setup
    background = BackgroundParticipants(
        setup.background, setup.seed, stepped.listings.market, stepped._background_leaves
    )
    background.add_symbol(setup.securities[0], stepped.now_ns)
    background.restore(through_a_journal(each) for each in saved)
    stepped.background = background
    stepped.advance(START + MINUTE)
    assert events(stepped, object) == events(whole, object) != []
