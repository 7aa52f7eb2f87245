import statistics
from collections import Counter
from datetime import date
from itertools import pairwise

import pytest

from exchange.commands import AwayQuote, CorporateAction, LastSale, Security, StartDay
from exchange.market.away_quotes import set_quote
from marketdata.away.price_path import PricePath
from marketdata.away.saving import Anchor
from openbell.model.durations import HOUR, MINUTE, SECOND
from openbell.model.prices import DOLLAR, PENNY, parse_price, tick
from openbell.model.times import at_time
from tests.away.street import ACME, Street, hours, through_a_journal

FRIDAY, MONDAY = date(2026, 2, 27), date(2026, 3, 2)
START = at_time(FRIDAY, 11)
BOLT = Security("BOLT", parse_price("200"), round_lot=40)


def random_street(**config):
    return Street(START, mode="random", **config)


def test_quotes_stand_at_once_around_the_previous_close():
    street = random_street(spread="0.04")
    street.move(START)
    assert {market for _, market in street.quotes} == {"XNAS", "ARCX", "BATS", "EDGX"}
    assert street.inside() == (parse_price("49.98"), parse_price("50.02"))


def test_the_seed_decides_and_neither_the_steps_nor_the_other_symbols_do():
    whole, stepped = random_street(), random_street(securities=(BOLT, ACME))
    other = random_street(seed=2)
    whole.move(START + MINUTE)
    other.move(START + MINUTE)
    for step in range(1, 601):
        stepped.move(START + step * SECOND // 10)
    assert whole.said == [entry for entry in stepped.said if entry[1] == "ACME"] != other.said


@pytest.mark.parametrize("price", ["0.0003", "0.9990", "1.01", "250", "999000"])
def test_quotes_are_on_the_tick_and_never_lock_unless_asked(price):
    security = Security("ACME", parse_price(price), round_lot=40)
    street = random_street(securities=[security], volatility=0.3, updates_per_s=500)
    for command in street.play(START + 3 * SECOND):
        bid, ask = street.inside()
        assert 0 < bid < ask
        if isinstance(command, AwayQuote):
            assert command.bid % tick(command.bid) == command.ask % tick(command.ask) == 0
            assert command.bid_size % 40 == command.ask_size % 40 == 0
    assert len(street.said) > 100


def test_locked_crossed_and_one_sided_quotes_come_at_their_rates():
    street = random_street(locked_rate=0.1, crossed_rate=0.05, one_sided_rate=0.2)
    seen = Counter()
    for second in range(1, 4_001):
        street.move(START + second * SECOND)
        bid, ask = street.inside()
        seen["locked"] += bid == ask
        seen["crossed"] += bid > ask > 0
        seen["one-sided"] += sum(not (q.bid and q.ask) for q in street.quotes.values()) / 4
    assert seen == pytest.approx({"locked": 400, "crossed": 200, "one-sided": 800}, rel=0.2)


def test_a_symbol_has_its_own_spread_and_rate_and_a_market_its_lag():
    street = random_street(
        securities=(ACME, BOLT),
        volatility=0.5,
        symbols=[{"symbol": "BOLT", "spread": "0.50", "updates_per_s": 5}],
        markets=[{"mic": "IEXG", "lag_ms": 0.35}, {"mic": "MEMX"}],
    )
    street.move(START + 200 * SECOND)
    quotes = [entry for entry in street.said if isinstance(entry[2], AwayQuote)]
    leads = [(ns, symbol, q) for ns, symbol, q in quotes if q.market == "MEMX"]
    counts = Counter(symbol for _, symbol, _ in leads)
    assert counts == pytest.approx({"ACME": 200, "BOLT": 1_000}, rel=0.08)
    spreads = Counter((symbol, q.ask - q.bid) for _, symbol, q in leads)
    assert {key for key, _ in spreads.most_common(2)} == {("ACME", PENNY), ("BOLT", 50 * PENNY)}
    times = {ns for ns, _, _ in leads}
    assert sum(ns - 350_000 in times for ns, _, q in quotes if q.market == "IEXG") > 1_000


@pytest.mark.parametrize("span", [10 * SECOND, 5 * MINUTE, 390 * MINUTE])
def test_volatility_is_that_of_a_core_session(span):
    anchor = Anchor(100 * DOLLAR, START)
    moves = [
        PricePath(key << 40, 0.02, anchor).at(START + span) / anchor.price for key in range(1_500)
    ]
    assert statistics.stdev(moves) == pytest.approx(0.02 * (span / 390 / MINUTE) ** 0.5, rel=0.1)


def test_trades_print_at_the_away_quote_and_stop_in_a_halt():
    street = random_street(trades_per_s=2)
    trades = 0
    for command in street.play(START + 100 * SECOND):
        if isinstance(command, LastSale):
            assert command.price in street.inside() and command.quantity > 0
            if command.market != "FINR":
                quote = street.quotes["ACME", command.market]
                assert command.price in (quote.bid, quote.ask)
            trades += 1
    assert trades == pytest.approx(200, abs=2)
    street.book("ACME").day.halt = "P"
    assert not any(isinstance(c, LastSale) for c in street.move(START + 200 * SECOND))


def test_evenings_are_thin_and_the_weekend_is_silent():
    street = Street(at_time(FRIDAY, 16), hours(FRIDAY), mode="random")
    evening = street.move(at_time(MONDAY, 0))
    assert street.inside() == (0, 0)
    assert street.said[-1][0] == at_time(FRIDAY, 20)
    street.away.start_day(hours(MONDAY), street.now)
    assert not street.move(at_time(MONDAY, 4) - 1)
    morning = street.move(at_time(MONDAY, 9, 30))
    assert all(street.inside())
    assert 200 < len(evening + morning) < 3_000
    assert not any(isinstance(command, LastSale) for command in evening + morning)


def test_a_leap_of_an_always_open_clock_plays_its_end_and_lands_on_the_same_quotes():
    leaping, stepping = (random_street(updates_per_s=0.1, trades_per_s=0) for _ in range(2))
    assert len(leaping.move(START + 3 * HOUR)) < 60
    for hour in (1, 2, 3):
        stepping.move(START + hour * HOUR)
    assert len(stepping.said) > 1_000
    assert leaping.quotes == stepping.quotes
    assert len(leaping.move(START + 9_000 * HOUR)) < 60


def test_quotes_go_ex_with_the_next_day():
    street = random_street(volatility=0, spread="0.02")
    street.away.corporate_action("ACME", CorporateAction(cash_dividend=2 * DOLLAR, new_shares=2))
    street.move(START + SECOND)
    assert street.inside()[0] == parse_price("49.99")
    street.away.start_day(StartDay(0, 0), street.now)
    street.move(street.now)
    assert street.inside() == (parse_price("23.99"), parse_price("24.01"))


def test_a_restart_goes_on_exactly_where_the_journal_ends():
    config = {"securities": (ACME, BOLT), "locked_rate": 0.2}
    street = random_street(**config)
    saved = [street.away.snapshot()]
    for _ in zip(range(333), street.play(START + HOUR), strict=False):
        saved.append(street.away.changes())
    again = Street(street.now, mode="random", **config)
    again.away.restore(map(through_a_journal, saved))
    again.quotes, again.books = dict(street.quotes), {}
    for (symbol, _), quote in street.quotes.items():
        set_quote(again.book(symbol), quote)
    end = street.now + MINUTE
    assert again.move(end) == street.move(end)
    assert all(before[0] <= after[0] for before, after in pairwise(again.said))
