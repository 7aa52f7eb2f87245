"""Allocation on NYSE: Setter Priority, the wheel, and yielding."""

import pytest

from openbell.model.terms import (
    HIDDEN,
    NO_ROUTE,
    YIELDING,
)
from tests.rules.market import NYSE
from tests.rules.staging import bids_without_a_setter, filled

rule = pytest.mark.rule


EARLIER = ["setter-fills-first"]


@rule("7.37(b)", "7.36(a)(5)", books=NYSE)
def test_the_book_each_floor_broker_and_the_dmm_get_a_round_lot_in_turn(m):
    bids = bids_without_a_setter(
        m, (m.a, 150), (m.floor, 300), (m.c, 300), (m.dmm, 300), (m.floor2, 300)
    )
    m.b.sell(650, "10.00")
    assert filled(bids) == [150, 200, 50, 150, 100]
    bids[1].expect(cites="7.37(b)")


@rule("7.37(b)", books=NYSE)
def test_the_pointer_stays_after_an_odd_lot_unless_that_empties_the_participant(m):
    bids = bids_without_a_setter(m, (m.a, 300), (m.floor, 30), (m.dmm, 300))
    for shares, expected in ((40, [40, 0, 0]), (100, [140, 0, 0]), (50, [140, 30, 20])):
        m.b.sell(shares, "10.00")
        assert filled(bids) == expected


@rule("7.37(b)", books=NYSE)
def test_a_newcomer_sits_last_counted_from_the_pointer(m):
    bids = bids_without_a_setter(m, (m.a, 300), (m.floor, 300))
    m.b.sell(100, "10.00")
    bids.append(m.dmm.buy(300, "10.00"))
    m.b.sell(200, "10.00")
    assert filled(bids) == [200, 100, 0]


@rule("7.37(b)", "7.36(f)", books=NYSE)
@pytest.mark.parametrize(("has_another", "floor_gets"), [(False, 100), (True, 0)])
def test_a_replace_gives_up_the_seat_unless_another_order_holds_it(m, has_another, floor_gets):
    first, floor = bids_without_a_setter(m, (m.a, 100), (m.floor, 100))
    if has_another:
        m.c.buy(100, "10.00")
    first.replace(200)
    m.b.sell(100, "10.00")
    assert filled([first, floor]) == [0, floor_gets]


@rule("7.37(b)", books=NYSE)
def test_a_floor_brokers_orders_share_its_turns_and_the_dmms_go_by_time(m):
    bids = bids_without_a_setter(m, (m.floor, 300), (m.floor, 300), (m.dmm, 300), (m.dmm, 300))
    m.b.sell(200, "10.00")
    m.b.sell(200, "10.00")
    assert filled(bids) == [100, 100, 200, 0]


@rule("7.37(b)", "7.37(b)(1)", books=NYSE)
def test_hidden_orders_have_a_wheel_of_their_own_after_displayed_ones(m):
    bids = bids_without_a_setter(m, (m.dmm, 300, HIDDEN), (m.a, 300, HIDDEN), (m.floor, 100))
    m.b.sell(400, "10.00")
    assert filled(bids) == [200, 100, 100]


@rule("7.37(b)", books=NYSE)
@pytest.mark.parametrize("marks", [(NO_ROUTE, HIDDEN), (HIDDEN, NO_ROUTE)])
def test_orders_repriced_together_are_seated_in_their_old_order(m, marks):
    m.away("10.00", "10.05")
    bids = [m.floor.buy(200, "10.08", marks[0]), m.a.buy(200, "10.08", marks[1])]
    m.away("10.00", "10.06")
    m.b.sell(300, "10.06")
    assert filled(bids) == [200, 100]


@rule("7.36(h)", "7.37(b)(1)", books=NYSE)
def test_the_setter_fills_first_beside_an_earlier_odd_lot(m):
    m.away("9.90", "10.10")
    bids = [
        trader.buy(shares, "10.00")
        for trader, shares in ((m.a, 50), (m.floor, 500), (m.c, 300), (m.dmm, 200))
    ]
    m.b.sell(800, "10.00")
    assert filled(bids) == [50, 500, 150, 100]
    assert bids[1].paragraphs[1:] == ["7.36(h)", "7.37(b)(1)"]


@rule("7.36(h)", books=NYSE)
def test_a_setter_displays_a_round_lot_at_a_new_nbbo(m):
    m.away("10.00", "10.10")
    m.a.buy(100, "10.00").expect(setter=False)
    m.a.buy(60, "10.01").expect(setter=False)
    m.a.buy(60, "10.01").expect(setter=False)
    m.a.buy(100, "10.01").expect(setter=False)
    m.a.buy(100, "10.02").expect(setter=True)
    m.a.buy(100, "10.10", NO_ROUTE).expect(setter=False)  # Priority 3


@rule("7.36(h)", books=NYSE)
def test_it_keeps_priority_when_reduced_or_outbid_and_nobody_inherits_it(m):
    m.away("9.90", "10.10")
    setter, floor, dmm = m.a.buy(300, "10.00"), m.floor.buy(300, "10.00"), m.dmm.buy(300, "10.00")
    m.c.buy(100, "10.01").cancel()
    setter.replace(250)
    m.b.sell(200, "10.00")
    setter.expect(filled=200, setter=True).cancel()
    m.b.sell(200, "10.00")
    assert filled([floor, dmm]) == [100, 100]


@rule("7.36(h)", "7.36(f)", books=NYSE)
def test_a_replace_with_a_new_time_is_tested_afresh(m):
    m.away("9.90", "10.10")
    bid = m.a.buy(100, "10.00").replace(200).expect(setter=True)
    m.floor.buy(100, "10.00")
    bid.replace(300).expect(setter=False)


@rule("7.36(h)", books=NYSE, slow_routes=True)
def test_it_is_tested_on_a_return_a_new_display_price_and_a_replenishment(m):
    m.away("9.90", "10.01", size=100, firm=False)
    returned = m.a.buy(100, "10.01")
    m.routes_return()
    returned.expect(setter=True)
    m.away("9.90", "10.03")
    repriced = m.a.buy(300, "10.04", NO_ROUTE, display=100)
    m.away("9.90", "10.10")
    repriced.expect(setter=True)
    m.b.sell(100, "10.04")
    repriced.expect(setter=True, displayed=100)


@rule("7.36(h)", "7.37(b)(1)", books=NYSE)
def test_it_covers_neither_the_reserve_nor_a_child_that_joins_others(m):
    m.away("9.90", "10.10")
    setter, floor = m.a.buy(900, "10.00", display=200), m.floor.buy(500, "10.00")
    m.b.sell(500, "10.00")
    assert filled([setter, floor]) == [200, 300]
    setter.expect(setter=False, displayed=200)


@rule("7.37(b)(1)", books=NYSE)
def test_a_sweep_gives_no_setter_share_below_the_bbo_that_it_found(m):
    m.away("9.90", "10.10")
    bids = [m.a.buy(300, "10.00"), m.floor.buy(300, "10.00"), m.c.buy(100, "10.01")]
    m.b.sell(300, "10.00")
    assert filled(bids) == [100, 100, 100]


@rule("7.36(h)", "7.37(b)(1)", books=NYSE, off=EARLIER)
@pytest.mark.parametrize(("sold", "fills"), [(100, [100, 0]), (300, [200, 100]), (700, [500, 200])])
def test_before_the_amendment_joining_the_nbbo_earned_fifteen_percent(m, sold, fills):
    m.away("10.00", "10.10")
    bids = [m.a.buy(1000, "10.00"), m.floor.buy(1000, "10.00")]
    m.b.sell(sold, "10.00")
    assert filled(bids) == fills


@rule("7.31(i)(5)", books=NYSE)
def test_a_yielding_order_trades_after_all_else_at_its_price(m):
    m.away("9.90", "10.10")
    m.a.buy(100, "10.00", YIELDING).expect("rejected", cites="7.31(i)(5)")
    first = m.floor.buy(200, "10.00", YIELDING, display=100).expect(setter=False)
    second = m.floor2.buy(200, "10.00", YIELDING, NO_ROUTE)
    hidden, worse = m.a.buy(100, "10.00", HIDDEN), m.a.buy(100, "9.99")
    m.b.sell(350, "9.99")
    assert filled([hidden, first, second, worse]) == [100, 100, 150, 0]
    second.expect(cites="7.31(i)(5)")
