"""Forced fills: the plan is what happens, and a refusal changes nothing."""

import random

import pytest

from exchange.commands import Refused, SetBands
from openbell.faults.fills import Reach
from openbell.model import terms as t
from openbell.venue.inputs import Instruct
from tests.faults.test_orders import RULEBOOKS, arm


def refused(floor, order, quantity, match, most_others=None):
    before = floor.state()
    with pytest.raises(Refused, match=match):
        floor.venue.fill(order.id, quantity, most_others)
    assert floor.state() == before


def test_a_fill_that_cannot_reach_its_order_fills_no_other(floor):
    floor.away("9.95", "10.05")
    ahead = floor.buy(200, "10.02", t.MPL, session="B")
    choosy = floor.buy(1000, "10.01", t.MPL, min_size=500)
    refused(floor, choosy, 100, "fewer than 500")
    arm(floor, "fill_before_cancel", quantity=100)
    floor.cancel(choosy)
    assert (ahead.cum_qty, choosy.cum_qty) == (0, 0)


def test_nor_does_one_beyond_a_band(floor):
    floor.buy(200, "10.00", session="B")
    deep = floor.buy(100, "9.40")
    floor.venue.execute(Instruct("IBM", SetBands(9_500_000, 10_500_000)))
    refused(floor, deep, 0, "would not reach it")


def test_a_wide_fill_is_foretold_can_be_limited_and_is_counted(floor):
    ahead = [floor.buy(100, price, session="B") for price in ("10.00", "9.99", "9.98")]
    order, behind = floor.buy(300, "9.98"), floor.buy(100, "9.98")
    assert floor.venue.plan_fill(order.id, 200) == Reach(200, 3, 300)
    refused(floor, order, 200, "3 other orders would fill first", most_others=2)
    assert floor.venue.fill(order.id, 200, 3) == Reach(200, 3, 300)
    assert [each.cum_qty for each in (*ahead, order, behind)] == [100, 100, 100, 200, 0]


@pytest.mark.parametrize("rulebook", RULEBOOKS)
@pytest.mark.parametrize("rounds", [15, pytest.param(100, marks=pytest.mark.long)])
def test_the_plan_is_what_happens_on_any_book(open_floor, rulebook, rounds):
    floor, rng = open_floor(venue={"rulebook": rulebook}), random.Random(rounds)
    orders, wide = [], 0
    floor.away("9.95", "10.05")
    for _ in range(rounds):
        for _ in range(5):
            side, more = rng.choice((t.BUY, t.SELL)), {}
            price = f"{10 - side * rng.randint(0, 7) / 100:.2f}"
            marks = rng.choice((0, 0, 0, t.HIDDEN, t.MPL, t.ALO))
            if rulebook != "nyse-national" and rng.random() < 0.4:
                more = {"role": "floor_broker", "mpid": rng.choice(("FA", "FB"))}
                more |= {"discretion": 30_000} if rng.random() < 0.3 else {}
            if rng.random() < 0.3:
                more |= {"min_size": 300} if marks == t.MPL else {"display": 100}
            orders.append(floor.order(side, rng.choice((50, 300, 500, 1200)), price, marks, **more))
        orders = [each for each in orders if each.status == "open"]
        order, quantity = rng.choice(orders), rng.choice((0, 70, 100, 400))
        before = floor.state()
        try:
            planned = floor.venue.plan_fill(order.id, quantity)
        except Refused:
            refused(floor, order, quantity, None)
            continue
        assert floor.state() == before
        assert 0 < planned.shares <= (quantity or order.leaves_qty)
        assert floor.venue.fill(order.id, quantity) == planned
        wide += planned.other_orders > 1
    assert wide
