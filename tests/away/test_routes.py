from collections import Counter

import pytest

from marketdata.ticks import shown
from openbell.model.prices import parse_price
from openbell.model.terms import BUY, SELL
from tests.away.street import ACME, Street, through_a_journal

START = 1_772_467_200 * 10**9
MS = 10**6
SIDES = pytest.mark.parametrize(
    ("side", "touch", "through", "short"),
    [(BUY, "50.02", "50.05", "50.01"), (SELL, "49.98", "49.95", "49.99")],
)


@SIDES
def test_a_route_fills_at_the_quote_and_the_quote_shrinks(side, touch, through, short):
    street = Street(START)
    street.set("49.98", "50.02")
    assert street.route(side, 100, short).filled == 0
    first, second = street.route(side, 200, through), street.route(side, 900, touch)
    price = parse_price(touch)
    assert (first.filled, first.price, shown(first.quote, -side)) == (200, price, (price, 300))
    assert (second.filled, shown(second.quote, -side)) == (300, (0, 0))
    assert shown(second.quote, side)[1] == 500
    assert street.away.wake_ns == 0


@SIDES
def test_a_quote_that_is_not_firm_is_gone(side, touch, through, short):
    street = Street(START)
    street.set("49.98", "50.02", firm=False)
    answer = street.route(side, 100, touch)
    assert (answer.filled, shown(answer.quote, -side), shown(answer.quote, side)[1]) == (
        0,
        (0, 0),
        500,
    )


def test_each_market_has_its_latency_and_answers_from_its_quote_at_that_time():
    markets = [{"mic": "XNAS", "route_latency_ms": 2}, {"mic": "BATS", "route_latency_ms": 0}]
    street = Street(START, route_latency_ms=10, markets=markets)
    for market in ("ARCX", "XNAS", "BATS"):
        street.set("49.98", "50.02", market=market)
        assert (street.route(BUY, 100, "50.02", market) is None) == (market != "BATS")
    street.set("49.98", "50.03")
    street.move(START + 10 * MS)
    answers = [(ns - START, answer.quote.market, answer.filled) for ns, _, answer in street.said]
    assert answers == [(2 * MS, "XNAS", 100), (10 * MS, "ARCX", 0)]


def answers_of(street, count):
    for _ in range(count):
        street.set("49.98", "50.02")
        yield street.route(BUY, 400, "50.02")


def test_fades_and_partial_fills_come_at_their_rates_and_again_after_a_reset():
    street = Street(START, markets=[{"mic": "ARCX", "fade_rate": 0.1, "partial_fill_rate": 0.3}])
    answers = list(answers_of(street, 4_000))
    filled = Counter(answer.filled for answer in answers)
    assert sorted(filled) == [0, 100, 200, 300, 400]
    assert filled[0] == pytest.approx(400, rel=0.15)
    assert filled[400] == pytest.approx(2_400, rel=0.05)
    assert all(answer.quote.ask_size == (100 if answer.filled == 400 else 0) for answer in answers)
    street.away.reset(START)
    street.away.add_symbol(ACME, START)
    assert [a.filled for a in answers_of(street, 50)] == [a.filled for a in answers[:50]]


def test_routes_in_flight_outlast_a_restart():
    street = Street(START, route_latency_ms=10)
    street.set("49.98", "50.02")
    street.route(BUY, 100, "50.02")
    saved = [street.away.snapshot()]
    assert street.away.changes() is None
    street.move(START + 5 * MS)
    street.route(BUY, 900, "50.02")
    street.move(START + 12 * MS)
    saved.append(street.away.changes())
    again = Street(street.now, route_latency_ms=10)
    again.away.restore(map(through_a_journal, saved))
    assert [(a.route_id, a.filled) for a in again.move(START + 99 * MS)] == [(2, 400)]
