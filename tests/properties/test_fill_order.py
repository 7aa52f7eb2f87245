"""The queue that users are shown, against what an order that takes it really fills."""

from random import Random

import pytest

from exchange.book.order import Order as NewOrder
from exchange.book.signed import NONE, UNLIMITED
from exchange.commands import Cancel
from exchange.events import Filled, Traded
from openbell.model import terms as t
from tests.properties.flow import Flow
from tests.rules.market import EVERY, NYSE, TODAY, Market


def check_sweep(m, sign):
    """One ISO takes a side as far as its fullest price. Returns how many slices it compared."""
    side = m.engine.book.side(sign)
    capital = [each for each in m.engine.book.orders.values() if each.instructions & t.CCS]
    for order in capital + side.discretionary.orders_reaching(NONE):  # These are in no queue.
        if not order.ended:
            m.apply(Cancel(order.id, f"X{len(m.events)}", False))
    prices = [price for price in side.prices if price != UNLIMITED and price % m.mpv == 0]
    if not prices or side.discretionary.keys:
        return 0
    signed = max(prices, key=lambda price: len(side.levels[price].slices()))
    price = abs(signed)
    queues = [m.engine.queue(sign, abs(at), 1000) for at in side.prices if at >= signed]
    shown = m.engine.queue(sign, price, 1000)
    assert shown.count == len(shown.reached) + len(shown.passed_over)
    if any(each.passed_over for each in queues[1:]):  # It would arrive with too many shares.
        return 0
    terms = t.Terms(-sign, side.shares_from(signed), price, t.IOC | t.ISO)
    taker = NewOrder(m.ids.next_order(), t.Owner("ZZZZ"), terms)
    events = m.apply(taker)
    own = {
        each.trade_id for each in events if isinstance(each, Filled) and each.order_id == taker.id
    }
    filled = [
        (each.buy_order_id if sign == t.BUY else each.sell_order_id, each.feed_id, each.price)
        for each in events
        if isinstance(each, Traded) and each.trade_id in own
    ]
    listed = [(each.order_id, each.feed_id, each.working_price) for each in shown.reached]
    listed = [each for each in listed if sign * each[2] >= signed]
    passed = {(each.order_id, each.feed_id, each.working_price) for each in shown.passed_over}
    met = [each for each in dict.fromkeys(filled) if each[2] == price or each in listed]
    assert met[: len(listed)] == listed and not passed & set(met)
    return len(listed)


def compared(rulebook, seed):
    m, slices = Market(rulebook), 0
    flow = Flow(m, Random(seed), events=False)
    for sign in (t.BUY, t.SELL) * 6:
        for _ in range(40):
            flow.step()
        slices += check_sweep(m, sign)
    return slices


@pytest.mark.parametrize("rulebook", EVERY + TODAY)
def test_a_queue_fills_in_the_order_in_which_it_is_listed(rulebook):
    assert compared(rulebook, 1) >= 8


@pytest.mark.long
@pytest.mark.parametrize("rulebook", EVERY + TODAY)
def test_so_it_does_on_many_books(rulebook):
    assert sum(compared(rulebook, seed) for seed in range(60)) >= 600


def listed(m, price, most=100):
    return [each.order_id for each in m.engine.queue(t.BUY, m.price(price), most).reached]


def test_the_smaller_minimum_size_is_first_and_one_that_cannot_trade_is_apart():
    m = Market(NYSE)
    m.away("10.00", "10.04")
    large, small = (m.a.buy(500, "10.02", t.MPL, min_size=size) for size in (300, 200))
    assert listed(m, "10.02") == [small.id, large.id]
    m.b.sell(50, "10.01")
    queue = m.engine.queue(t.BUY, m.price("10.02"), 100)
    assert not queue.reached and {each.order_id for each in queue.passed_over} == {
        small.id,
        large.id,
    }


def test_a_floor_brokers_second_order_is_first_when_its_turn_has_come():
    m = Market(NYSE)
    m.away("10.00", "10.04")
    better = m.a.buy(100, "10.01")
    first, second = m.floor.buy(300, "10.00"), m.floor.buy(300, "10.00")
    better.cancel()
    m.b.sell(100, "10.00")
    assert (first.filled, second.filled) == (100, 0)
    assert listed(m, "10.00") == [second.id, first.id]


def test_the_head_of_a_long_queue_is_that_of_the_whole():
    m = Market(NYSE)
    for trader in (m.a, m.floor, m.b, m.dmm) * 260:
        trader.buy(200, "10.00")
    whole = listed(m, "10.00", 2000)
    assert len(whole) == 1040 and listed(m, "10.00", 15) == whole[:15]
    assert m.engine.queue(t.BUY, m.price("10.00"), 15).count == 1040
