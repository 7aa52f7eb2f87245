"""The live market. A thin stock has few orders, so it serves wherever hours must pass."""

import random
from collections import Counter
from datetime import date

import pytest

from exchange.commands import CorporateAction, Halt, Resume, SetBands, SetShortSaleTest
from exchange.events import CancelRejected, Crossed, Imbalance, Rejected, StatusChanged
from marketdata.away.live.impact import Curve
from marketdata.away.saving import Stress
from marketdata.ticks import best
from openbell.model import terms as t
from openbell.model.prices import DOLLAR, PENNY, tick
from openbell.model.terms import BUY, SELL
from openbell.venue.inputs import Instruct, SetStresses
from tests.away.live_day import CLOSE, HOUR, LIQUID, THIN, LiveDay
from tests.away.live_day import PENNY as PENNY_STOCK

SIDES = pytest.mark.parametrize("side", [BUY, SELL])
SPARSE = THIN | {"spread": "2.00"}  # a hundred orders a day


def tape(day, market=None):
    prints = [(at, each.price, each.quantity, each.market) for at, each in day.prints]
    return [each for each in prints if market in (None, each[3])]


def volume(day, start, end):
    return sum(each.quantity for at, each in day.prints if start <= at < end and not each.auction)


def test_the_seed_decides_the_day_and_the_steps_of_the_clock_do_not():
    whole, stepped, other = LiveDay(**LIQUID), LiveDay(**LIQUID), LiveDay(2, **LIQUID)
    whole.core.advance(whole.core.now_ns + 60 * 10**9)
    for step in range(1, 601):
        stepped.core.advance(stepped.open_ns + 5400 * 10**9 + step * 10**8)
    assert tape(whole) == tape(stepped) != tape(other.to(whole.second))
    assert len(tape(whole)) > 30


def test_a_user_changes_prices_but_neither_the_backgrounds_orders_nor_its_value():
    alone, joined = LiveDay(**THIN), LiveDay(**THIN)
    joined.work(4000, 300, every=30).work(-1000, 300, "rest")
    alone.to(joined.second)
    assert alone.value() == joined.value() and joined.middle() > alone.middle()
    sizes = [[(at, shares) for at, _, shares, _ in tape(day, "FINR")] for day in (alone, joined)]
    assert sizes[0] == sizes[1] != []


@pytest.mark.parametrize(
    ("rulebook", "stock"),
    [
        ("nyse", LIQUID),
        ("nyse", {"price": "1.001"}),
        ("nyse", {"price": "0.0004"}),
        ("nyse", {"price": "700000", "daily_volume": 2000, "symbol": {"round_lot": 1}}),
        ("nyse-national", PENNY_STOCK),
        ("nyse-2015", THIN),
    ],
)
def test_no_market_locks_another_or_trades_through_it_whatever_a_user_rests(rulebook, stock):
    day, chance = LiveDay(start=60, venue={"rulebook": rulebook}, **stock), random.Random(1)
    day.keeps, seen = (Rejected, CancelRejected), 0
    for _ in range(80):
        side = chance.choice((BUY, SELL))
        price = day.best(side) + side * chance.randint(-2, 1) * tick(day.best(side))
        if chance.random() < 0.3 and price > 0 and price % tick(price) == 0:
            day.send(side * chance.choice((100, 300, 2000)), price, t.NO_ROUTE)
        before, seen = day.engine.market(), len(day.prints)
        day.to((day.core.due_ns - day.open_ns) / 1e9 + 1e-6)
        market = day.engine.market()
        assert 0 < market.pbbo.bid < market.pbbo.ask
        for _, each in day.prints[seen : seen + 1]:
            assert before.pbbo.bid <= each.price <= before.pbbo.ask
    assert day.fills and not day.events and not day.core.simulated.refused


def test_the_curve_inverts_and_its_mean_is_its_integral():
    curve = Curve(1.5 * DOLLAR, 4e6)
    assert curve.depth(curve.most_move(12_345.0)) == pytest.approx(12_345)
    steps = [curve.root(3000.0 - each - 0.5) for each in range(10_000)]
    assert curve.mean_root(3000.0, -10_000) == pytest.approx(sum(steps) / 10_000)
    for held in (-50_000.0, -4000.0, 0.0, 9000.0):
        move = curve.root(held + 8000) - curve.root(held) + curve.book_slope * 8000
        assert move <= curve.most_move(8000.0) * 1.000_001


@SIDES
def test_impact_grows_as_a_square_root_and_partly_fades(side):
    def moved(part):
        day = LiveDay(**THIN).work(side * round(part * 200_000), 600, every=60)
        day.to(day.second + 120)
        return day, side * (day.middle() - day.value())

    (_, small), (day, large) = moved(0.005), moved(0.08)
    assert 0.5 < large / (0.02 * 400 * DOLLAR * 0.08**0.5) < 1.1
    assert 3 < large / small < 6
    assert 0.5 < side * (day.to(2.5 * HOUR).middle() - day.value()) / large < 0.95


@SIDES
def test_a_market_order_finds_a_next_price_and_pays_for_its_size(side):
    day = LiveDay(**LIQUID)
    start = day.middle()
    assert day.send(side * 100_000).status == "filled"
    assert len({each.price for each in day.fills}) > 10
    assert side * (day.to(day.second + 0.001).middle() - start) > DOLLAR
    assert day.expected_profit < -50_000


@SIDES
def test_an_order_waits_in_a_queue_and_its_fills_move_the_price(side):
    day = LiveDay(**PENNY_STOCK)
    order = day.send(side * 50_000, day.best(side), t.NO_ROUTE)
    assert day.engine.order(order.id).place.shares_ahead > 0
    day.cancel(order)
    day.work(side * 100_000, 300, "rest")
    assert side * day.position > 20_000 and side * day.live.displacement() > PENNY / 2


def test_hidden_and_midpoint_interest_rests_here():
    day, kinds = LiveDay(**LIQUID), Counter()
    for second in range(60):
        day.to(5400 + second)
        kinds.update(each.type.name for each in day.engine.book.orders.values())
    assert len(kinds) == 3, kinds


def test_nothing_trades_in_a_halt_and_the_stock_reopens_at_its_news():
    day = LiveDay(**THIN)
    day.accept(Instruct("IBM", Halt()))
    stress(day, "jump", -0.08)
    assert not day.to(5400 + 600).prints and day.engine.market().away == []
    day.accept(Instruct("IBM", Resume()))
    (_, reopening), *_ = day.to(day.second + 60).prints
    assert reopening.auction and reopening.price == pytest.approx(368 * DOLLAR, rel=0.01)
    assert day.middle() == pytest.approx(reopening.price, rel=0.01)


def test_quotes_and_trades_keep_within_the_bands():
    day = LiveDay(**LIQUID)
    day.accept(Instruct("IBM", SetBands(99 * DOLLAR, 101 * DOLLAR)))
    stress(day, "jump", 0.03)
    market = day.to(5410).engine.market()
    assert market.limit_state and market.pbbo.bid == 101 * DOLLAR
    assert {each.price for _, each in day.prints} == {101 * DOLLAR}


def test_under_the_short_sale_test_fewer_sales_hit_the_bid():
    def sales_at_the_bid(restricted):
        day, count = LiveDay(**LIQUID), 0
        day.accept(Instruct("IBM", SetShortSaleTest(restricted)))
        for _ in range(120):
            bid, seen = day.best(BUY), len(day.prints)
            day.to((day.core.due_ns - day.open_ns) / 1e9 + 1e-6)
            count += any(each.price == bid for _, each in day.prints[seen:])
        return count

    assert 0 < sales_at_the_bid(True) < 0.8 * sales_at_the_bid(False)


def stress(day, kind, size, seconds=0):
    now_ns = day.core.now_ns
    day.accept(SetStresses("IBM", (Stress(kind, now_ns, now_ns + seconds * 10**9, size),)))


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015"])
def test_a_stock_that_gaps_opens_where_it_has_gone(rulebook):
    gap = [{"kind": "jump", "move": 0.15, "at": "09:10:00"}]
    day = LiveDay(
        start=-1800, venue={"rulebook": rulebook}, symbol={"luld_tier": 1}, stresses=gap, **THIN
    )
    [opening] = [each for _, each in day.to(300).prints if each.auction]
    assert opening.price == pytest.approx(460 * DOLLAR, rel=0.01)
    assert opening.quantity == pytest.approx(3000, rel=0.4) and day.engine.market().state == "open"


def test_a_flash_crash_reaches_the_bands_and_recovers():
    day = LiveDay(symbol={"luld_tier": 1}, **THIN)
    day.keeps = StatusChanged
    stress(day, "flash_crash", -0.15, 300)
    day.to(5400 + 900)
    assert "M" in [each.halt for each in day.events] and day.engine.market().state == "open"
    assert day.middle() == pytest.approx(400 * DOLLAR, rel=0.04)


def test_a_trend_stays_and_bursts_end():
    calm, stressed = LiveDay(**THIN), LiveDay(**THIN)
    stress(stressed, "trend", 0.05, 600)
    assert stressed.to(5700).value() / calm.to(5700).value() == pytest.approx(1.025)
    assert stressed.to(6100).value() / calm.to(6100).value() == pytest.approx(1.05)
    stress(stressed, "volume", 5.0, 600)
    assert 3 < volume(stressed.to(6700), 6100, 6700) / volume(calm.to(6700), 6100, 6700) < 8
    stress(calm, "spread", 4.0, 10)
    wide = calm.best(SELL) - calm.best(BUY)
    assert wide / (calm.to(6711).best(SELL) - calm.best(BUY)) == pytest.approx(4, rel=0.1)


def test_a_burst_of_volatility_multiplies_each_move():
    calm, stressed = LiveDay(**THIN), LiveDay(**THIN)
    stress(stressed, "volatility", 3.0, 600)
    moves = [day.to(5700).value() - 400 * DOLLAR for day in (calm, stressed)]
    assert moves[1] / moves[0] == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015"])
def test_the_closing_imbalance_is_published_and_then_mostly_offset(rulebook):
    day = LiveDay(
        3, CLOSE - HOUR, venue={"rulebook": rulebook}, **SPARSE | {"daily_volume": 4_000_000}
    )
    day.keeps = Imbalance, Crossed, Rejected
    *published, close = day.to(CLOSE).events
    assert close.quantity == pytest.approx(360_000, rel=0.4)
    assert {type(each) for each in published} == {Imbalance}
    assert published[-1].imbalance < published[0].imbalance / 4 > 2000


@SIDES
@pytest.mark.parametrize("auctions", ["dmm", "exchange"])
def test_a_large_order_on_the_close_fills_at_a_price_that_pays_for_it(side, auctions):
    day = LiveDay(start=CLOSE - 1000, venue={"auctions": auctions}, **THIN)
    assert day.send(side * 4000, marks=t.AT_CLOSE).status == "open"
    assert day.to(CLOSE).position == side * 4000
    assert 10 < -day.expected_profit / 4000 / 400 * 10_000 < (30 if auctions == "dmm" else 300)


def test_a_security_listed_elsewhere_has_its_auctions_there():
    day = LiveDay(start=-60, symbol={"listed": False, "etp": True}, **SPARSE).to(CLOSE + 1)
    assert [(at, each.market) for at, each in day.prints if each.auction] == [
        (0, "ARCX"),
        (CLOSE, "ARCX"),
    ]


def test_days_follow_each_other_through_a_half_day_a_weekend_and_a_split():
    day = LiveDay(start=-6 * HOUR, day=date(2026, 11, 27), **SPARSE)
    assert day.engine.market().away == [] and day.to(-5.5 * HOUR).engine.market().away
    day.to(HOUR).work(2000, 0)
    day.accept(Instruct("IBM", CorporateAction(new_shares=2)))
    before = day.to(24 * HOUR).value(), day.live.displacement()
    assert day.engine.market().away == [] and day.prints[-1][0] < 7.5 * HOUR
    day.to(72 * HOUR + 1)
    assert [at for at, each in day.prints if each.auction] == [0, 3.5 * HOUR, 72 * HOUR]
    assert day.middle() == pytest.approx(before[0] / 2, rel=0.04)
    assert day.live.displacement() > before[1] / 3 > 0


def test_locked_crossed_and_one_sided_quotes_come_at_their_rates():
    day, seen = LiveDay(locked_rate=0.2, crossed_rate=0.1, one_sided_rate=0.1, **LIQUID), Counter()
    for _ in range(300):
        away = day.to((day.core.due_ns - day.open_ns) / 1e9 + 1e-6).engine.market().away
        seen["locked"] += best(away, BUY) == best(away, SELL)
        seen["crossed"] += best(away, BUY) > best(away, SELL)
        seen["one-sided"] += sum(not (each.bid and each.ask) for each in away) / 5
    assert seen == pytest.approx({"locked": 60, "crossed": 30, "one-sided": 30}, rel=0.35)


def test_the_named_markets_quote_with_their_lags_shares_and_fades():
    markets = [{"mic": "MEMX", "share": 90, "fade_rate": 1}, {"mic": "LTSE", "lag_ms": 5}]
    day = LiveDay(markets=markets, **LIQUID).to(5520)
    trades = Counter(each.market for _, each in day.prints)
    assert trades.keys() == {"MEMX", "LTSE", "FINR", "XNYS"} and trades["MEMX"] > 4 * trades["LTSE"]
    stress(day, "jump", 0.01)
    bids = {each.market: each.bid for each in day.engine.market().away}
    assert bids["MEMX"] - bids["LTSE"] > 0.9 * DOLLAR
    bids = {each.market: each.bid for each in day.to(5520.006).engine.market().away}
    assert abs(bids["MEMX"] - bids["LTSE"]) < 5 * PENNY
    seen = len(day.prints)
    assert day.send(5000).status == "filled"
    assert "MEMX" not in {each.market for _, each in day.prints[seen:]}


def test_lagging_markets_catch_up_once_for_each_move():
    markets = [{"mic": mic, "lag_ms": lag} for mic, lag in (("XNAS", 0), ("ARCX", 1), ("BATS", 3))]
    day, wakes = LiveDay(markets=markets, **LIQUID), []
    day.after_each = lambda: wakes.append(day.second)
    day.to(5420)
    assert 10 < len(wakes) <= 3 * day.live.save().count + 2


def test_the_book_does_not_fill_up_with_small_orders_as_the_price_moves():
    day = LiveDay(**LIQUID)
    stress(day, "trend", 0.02, 200)
    assert len(day.to(5600).engine.book.orders) < 250
