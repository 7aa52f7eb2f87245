"""The whole-venue simulation, across several venues.

SIMULATION_SEEDS=100-199 makes the long run try other seeds.
"""

import random
from collections import Counter, defaultdict
from contextlib import closing
from itertools import pairwise

import pytest

from exchange import events as e
from exchange.rules import RULEBOOKS
from openbell.analysis.observer import Observer
from openbell.analysis.passes import follow_folder
from openbell.analysis.reading import Folder
from openbell.analysis.report import Options, report_on
from openbell.config import Config
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model.terms import BUY, SELL
from openbell.venue.entries import NewDay, OrderEntered, Outcome
from openbell.venue.inputs import ROUTES, Reset
from openbell.venue.order_record import routed_by
from tests.simulation.draws import AWAY_MODES, Actions, draw_config
from tests.simulation.test_whole_venue import FIRST, LAST, Run
from tests.simulation.world import World

MICS = ("XNYS", "XCIS", "XCHI")


def draw_market(rng, rulebook, away_mode, folder):
    config = draw_config(rng, rulebook, away_mode, folder).model_dump(exclude_unset=True)
    delays = (0, 0, 700, 4000, 1_500_000)
    config["venue"] |= {"mic": "XNYS", "quote_delay_us": rng.choice(delays), "keep_segments": 0}
    config["venues"] = [
        {"mic": mic, "rulebook": rng.choice(RULEBOOKS), "quote_delay_us": rng.choice(delays)}
        for mic in MICS[1:]
    ]
    config["sip"] = {"delay_us": config["venue"]["quote_delay_us"]}
    for session in config["sessions"]:
        if session.get("dialect") != "pillar":
            session["venues"] = MICS
    return Config.model_validate(config)


class Routers(Actions):
    def _send(self, firm, kind, tags):
        if kind == "D" and not firm.pillar:
            tags = tags | {100: self.rng.choice(MICS)}
        return super()._send(firm, kind, tags)


def books(venue):
    for symbol in venue.securities:
        yield symbol, {mic: venue.at(mic).engine(symbol) for mic in MICS}


def check_market(world):
    """The others follow the first, and with nothing in transit each sees only true quotes."""
    venue = world.venue
    is_settled = not venue.processor.sequencer.links._in_transit
    for symbol, engines in books(venue):
        first, sequencer = engines["XNYS"].market(), venue.processor.sequencer
        on_cts = sequencer.consolidation.publisher.symbols[symbol].trades.consolidated
        assert on_cts.volume == venue.tape(symbol).day.volume or sequencer.day is None
        for mic, engine in engines.items():
            market, feed = engine.market(), venue.at(mic).feed
            assert [engine.depth(side) for side in (BUY, SELL)] == [
                feed.depth(symbol, side) for side in (BUY, SELL)
            ]
            assert (market.lower_band, market.upper_band) == (first.lower_band, first.upper_band)
            assert market.short_sale_test == first.short_sale_test
            assert market.previous_close == first.previous_close
            assert market.halt == first.halt or market.phase == e.CLOSED
            routed_to = {route.market for route in engine.book.away.routes.values()}
            assert not is_settled or routed_to.isdisjoint(MICS), "a route is lost"
            for seen in engine.book.away.quotes.values():
                if seen.market in MICS and is_settled:
                    true = engines[seen.market].quote
                    assert (seen.bid, seen.bid_size) in ((true.bid, true.bid_size), (0, 0))
                    assert (seen.ask, seen.ask_size) in ((true.ask, true.ask_size), (0, 0))
                elif seen.market not in MICS:
                    assert seen == venue.away.quote(symbol, seen.market)


def check_journal(world):
    """Since the last reset or midnight: both sides of every trade, and one print of it."""
    fills, printed, routes = defaultdict(list), defaultdict(list), {}
    for batch in Recording(world.config.venue.data_dir).batches():
        for entry in batch.venue.entries:
            if isinstance(entry, Reset):
                fills.clear()
            if isinstance(entry, Reset | NewDay):
                printed.clear()
            elif isinstance(entry, OrderEntered) and entry.session == ROUTES:
                routes[entry.order_id] = routed_by(entry.cl_ord_id)
            for event in entry.events if isinstance(entry, Outcome) else ():
                if isinstance(event, e.Filled) and event.market in ("", *MICS):
                    if not event.liquidity & (e.OPENING | e.CLOSING):
                        fills[event.trade_id].append(event)
                elif isinstance(event, e.Traded) and not event.auction:
                    printed[entry.symbol].append((event.trade_id, entry.venue or "XNYS"))
    waiting = {
        route.order_id
        for _, engines in books(world.venue)
        for engine in engines.values()
        for route in engine.book.away.routes.values()
    }
    for each in fills.values():
        assert len({(fill.quantity, fill.price) for fill in each}) == 1
        here = [fill.order_id for fill in each if not fill.market]
        back = [fill.order_id for fill in each if fill.market]
        owed = [routes[order_id] for order_id in here if order_id in routes]
        assert len(here) == 2
        assert back == owed or (not back and owed[0] in waiting)
    for symbol, trades in printed.items():
        tape = world.venue.tape(symbol)
        on_tape = Counter((each.trade_id, each.market) for each in tape.prints(0, tape.count))
        assert all(on_tape[trade] == 1 for trade in trades)
        assert not any(on_tape[0, mic] for mic in MICS)
    return len(routes)


def check_trade_throughs(world):
    """Each fill on a book is within the PBBO that its venue had, unless Rule 611 excepts it.

    A displayed order that an away quote has crossed stands at its price, and may be met there.
    """
    for batch in Recording(world.config.venue.data_dir).batches():
        for entry in batch.venue.entries:
            events = entry.events if isinstance(entry, Outcome) else []
            for trade, fill in pairwise(events):
                if isinstance(trade, e.Traded) and not trade.auction and type(fill) is e.Filled:
                    excepted = trade.conditions & e.SWEEP or 0 < fill.pbo < fill.pbb
                    stands = trade.feed_id and fill.liquidity & e.ADDED
                    is_buy = fill.order_id == trade.buy_order_id
                    lowest = 0 if stands and not is_buy else fill.pbb
                    highest = fill.price if stands and is_buy else fill.pbo or fill.price
                    assert excepted or lowest <= fill.price <= highest, fill


def check_analysis(world):
    """What `report` and `tables` make of the journal is what the venues have."""
    folder, venue = Folder(world.config.venue.data_dir), world.venue
    report_on(folder, Options())
    markets = follow_folder(folder, Markets).last
    for symbol, engines in books(venue):
        market = markets[symbol]
        assert market.volume == venue.tape(symbol).day.volume
        for mic in MICS[1:]:
            quote = engines[mic].quote
            assert market.bids.away.get(mic, (0, 0)) == (quote.bid, quote.bid_size)
            assert market.asks.away.get(mic, (0, 0)) == (quote.ask, quote.ask_size)


class Markets(Observer):
    def __init__(self, follower):
        self._follower = follower
        follower.observers.append(self)

    def day_ends(self):
        self.last = {symbol: self._follower.market(symbol) for symbol in ("IBM", "LOW", "TOP")}


class MarketRun(Run):
    def __init__(self, world, rng, far_jumps):
        super().__init__(world, rng, far_jumps)
        self.actions = Routers(world, rng, far_jumps)


def simulate(folder, disk, rulebook, away_mode, seed, steps, kill_rate):
    rng = random.Random(f"venues {rulebook} {away_mode} {seed}")
    config = draw_market(rng, rulebook, away_mode, folder)
    with closing(World(config, folder, disk)) as world:
        each = MarketRun(world, rng, min(steps // 200, 1 if away_mode == "live" else 4))
        for _ in range(steps):
            each.step(kill_rate)
            check_market(world)
        each.audit()
        routes = check_journal(world)
        check_trade_throughs(world)
        check_analysis(world)
    assert replay(Recording(config.venue.data_dir), lambda *_: None).difference == ""
    return routes


def test_a_short_run(tmp_path, disk):
    assert simulate(tmp_path, disk, "nyse", "manual", 0, 120, 0.05)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
@pytest.mark.parametrize("away_mode", AWAY_MODES)
@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_long_run(tmp_path, disk, rulebook, away_mode, seed):
    simulate(tmp_path, disk, rulebook, away_mode, seed, *((600, 0.04) if seed % 4 else (150, 1)))
