"""A hit does not walk its queue, and many orders cost in proportion. Work is counted in lines."""

import sys

import pytest

from openbell.model import terms as t
from tests.rules.market import FLOOR_2015, NATIONAL, NYSE, Market

pytestmark = pytest.mark.pure
SHORT, LONG = 15, 90


def lines_run(act):
    lines, before = 0, sys.gettrace()

    def count(frame, event, argument):
        nonlocal lines
        lines += frame.f_globals.get("__name__", "").startswith("exchange.")
        return count

    sys.settrace(count)
    try:
        act()
    finally:
        sys.settrace(before)
    assert lines
    return lines


def growth(work):
    work(SHORT)  # The rulebook classifies each kind of order once.
    return work(LONG) / work(SHORT)


def market(rulebook, **options):
    m = Market(rulebook, **options)
    m.away("9.96", "10.04", size=1_000_000)
    return m


def buy(trader, count, price, *marks, **fields):
    for _ in range(count):
        trader.buy(300, price, *marks, **fields)


@pytest.mark.parametrize(
    ("rulebook", "buyer", "price", "marks", "fields", "seller", "stp"),
    [
        (NYSE, "floor", "10.00", (), {}, "b", 0),
        (NYSE, "floor", "10.00", (t.D_LIMIT,), {}, "b", 0),
        (NYSE, "a", "10.00", (t.HIDDEN,), {"min_size": 300}, "b", 0),
        (FLOOR_2015, "floor", "9.99", (), {"discretion": "0.02"}, "b", 0),
        (FLOOR_2015, "floor", "10.00", (), {"discretion": "0.02"}, "b", 0),
        (FLOOR_2015, "floor", "10.04", (t.ALO,), {}, "b", 0),
        (FLOOR_2015, "dmm", "10.00", (t.CCS,), {}, "b", 0),
        (FLOOR_2015, "dmm", "10.00", (), {}, "dmm", 0),
        (FLOOR_2015, "a", "10.00", (), {}, "dmm", 0),
        (FLOOR_2015, "a", "10.00", (t.STPN,), {}, "a", t.STPN),
        (FLOOR_2015, "a", "10.00", (t.STPN,), {}, "b", t.STPO),
    ],
)
def test_a_hit_does_not_walk_the_queue(rulebook, buyer, price, marks, fields, seller, stp):
    def work(count):
        m = market(rulebook)
        buy(getattr(m, buyer), count, price, *marks, **fields)
        assert len(m.engine.book.orders) == count
        return lines_run(lambda: getattr(m, seller).sell(100, "10.00", t.IOC, stp))

    assert growth(work) < 1.1


@pytest.mark.parametrize("marks", [(t.ALO,), (t.ALO, t.PRIMARY_PEG)])
def test_an_order_of_2015_that_rests_off_its_limit_does_not_look_at_the_others(marks):
    def work(count):
        m = market(FLOOR_2015)
        buy(m.floor, count, "10.04", *marks)
        return lines_run(lambda: buy(m.floor, 1, "10.04", *marks))

    assert growth(work) < 1.1


def test_a_route_does_not_look_at_the_others_or_save_them_again():
    def work(count):
        m = market(NYSE, slow_routes=True)
        m.engine.track_changes()
        buy(m.a, count, "10.04")
        assert len(m.engine.changes().routes_sent) == count
        lines = lines_run(lambda: m.routes_return(1))
        saved = m.engine.changes()
        assert (saved.routes, saved.routes_sent, len(saved.routes_returned)) == (None, [], 1)
        return lines

    assert growth(work) < 1.1


@pytest.mark.parametrize("rulebook", [NYSE, NATIONAL])
def test_stpo_does_not_start_again_for_each_order_that_it_cancels(rulebook):
    def work(count):
        m = market(rulebook)
        buy(m.b, count, "10.00")
        buy(m.a, count, "10.00", t.STPO)
        lines = lines_run(lambda: m.a.sell(300 * count + 100, "10.00", t.STPO))
        assert len(m.engine.book.orders) == 1
        return lines / count

    assert growth(work) < 1.1
