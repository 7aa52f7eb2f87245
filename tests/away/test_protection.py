"""Random and replayed markets send an order where they would lock or trade through this venue."""

import pytest

from exchange.commands import LastSale
from openbell.model import terms as t
from openbell.model.prices import format_price, parse_price
from openbell.model.terms import BUY, SELL

SIDES = pytest.mark.parametrize("side", [BUY, SELL])


def price(side, cents):
    """So many cents more aggressive than $10.00."""
    return f"{10 + side * cents / 100:.2f}"


@pytest.fixture
def replayed(open_floor, tmp_path):
    """Each second, ARCX quotes the next (cents, size) against a user who rests on `side`."""

    def opened(side, *quotes, **options):
        rows = ["time,symbol,venue,bid,bid_size,ask,ask_size"]
        for second, (cents, size) in enumerate([(5, 100), *quotes]):
            sides = [f"{price(side, -50)},100", f"{price(side, cents)},{size}"][::side]
            rows.append(f"2026-03-02T11:00:{second:02},IBM,ARCX,{','.join(sides)}")
        (tmp_path / "quotes.csv").write_text("\n".join(rows) + "\n")
        away = {"mode": "replay", "file": str(tmp_path / "quotes.csv")} | options
        return open_floor(durable=True, away=away)

    return opened


def contra(floor, side):
    [quote] = floor.venue.market("IBM").away
    at, size = (quote.ask, quote.ask_size) if side == BUY else (quote.bid, quote.bid_size)
    return format_price(at), size


@SIDES
def test_a_crossing_quote_trades_once_at_the_users_limit_and_shows_what_is_left(replayed, side):
    floor = replayed(side, (-3, 300), (-3, 300), (-4, 500))
    order = floor.order(side, 400, "10.00", t.NO_ROUTE)
    floor.move(1000)
    assert order.cum_qty == 300 and contra(floor, side) == (price(side, 1), 100)
    floor.restart()
    floor.move(1000)
    assert floor.venue.order(order.id).cum_qty == 300
    floor.move(1000)
    order = floor.venue.order(order.id)
    assert order.notional == 400 * parse_price("10.00")
    assert contra(floor, side) == (price(side, -4), 400)


@SIDES
def test_the_order_takes_its_markets_latency_so_a_cancel_can_win(replayed, side):
    floor = replayed(side, (0, 200), (-1, 200), route_latency_ms=10)
    order = floor.order(side, 100, "10.00", t.NO_ROUTE)
    floor.move(1004)
    assert order.cum_qty == 0 and contra(floor, side) == (price(side, 1), 200)
    floor.cancel(order)
    floor.move(1)
    assert contra(floor, side) == ("10.00", 200)
    order = floor.order(side, 100, price(side, -1), t.NO_ROUTE)
    floor.move(999)
    floor.restart()
    assert floor.venue.order(order.id).cum_qty == 0
    floor.move(1)
    assert floor.venue.order(order.id).cum_qty == 100


@SIDES
def test_an_odd_lot_is_not_protected_and_ignore_venue_protects_nothing(replayed, side):
    for shares, ignored in ((50, False), (100, True)):
        floor = replayed(side, (-3, 300), ignore_venue=ignored)
        order = floor.order(side, shares, "10.00")
        floor.move(1000)
        assert order.cum_qty == 0 and contra(floor, side) == (price(side, -3), 300)


@SIDES
def test_random_trades_come_here_while_this_venue_has_the_best_price(open_floor, side):
    floor = open_floor(
        away={"mode": "random", "volatility": 0, "spread": "0.10", "trades_per_s": 5}
    )
    order = floor.order(side, 50_000, "10.00")
    floor.move(10_000)
    prices = [each.price for each in floor.venue.tape("IBM").prints(0, 999)]
    assert order.cum_qty > 500 and min(side * each for each in prices) == side * parse_price("10")


def test_what_the_engine_refuses_of_a_simulated_market_is_dropped(open_floor):
    floor = open_floor()
    simulated = floor.venue.processor.sequencer.simulated
    simulated.report_sale("IBM", LastSale(parse_price("5000")))
    floor.move(1)
    assert simulated.refused == 1 and floor.venue.market("IBM").last_sale == 0
