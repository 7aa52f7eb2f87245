"""Where two paragraphs of Rule 7 meet: replaces, resting ALOs, and routing after an auction."""

import pytest

from openbell.model.terms import ALO, HIDDEN, IOC, ISO, MPL, NO_ROUTE, YIELDING
from tests.rules.day import halt, restrict, resume
from tests.rules.market import EVERY, FLOOR_2015, NATIONAL, NYSE, PILLAR
from tests.rules.staging import filled

rule = pytest.mark.rule


@rule("7.31(e)(2)(B)(i)", "7.31(e)(2)(B)(ii)")
@pytest.mark.parametrize(("takes", "cites"), [(0, "7.31(e)(2)(B)(i)"), (1, "7.31(e)(2)(B)(ii)")])
def test_a_replaced_alo_cites_what_this_arrival_did(m, takes, cites):
    m.away("9.90", "10.05")
    alo = m.a.buy(500, "10.00", ALO)
    m.b.sell(100, "10.00")
    if takes:
        m.b.sell(100, "10.03")
    alo.replace(500, "10.06").expect("open", prices=("10.05", "10.04"), cites=cites)


@rule("7.31(e)(2)", "7.31(e)(3)(D)", "13(e)(1)(A)", books=(NYSE, FLOOR_2015))
@pytest.mark.parametrize("marks", [(ALO,), (ALO, ISO)])
def test_a_replace_may_reduce_an_alo_to_an_odd_lot_but_not_enter_one(m, marks):
    alo = m.a.buy(200, "10.00", *marks)
    m.b.sell(130, "10.00")
    alo.replace(200, "10.01").expect("open", leaves=70, prices=("10.00", "10.00"))
    alo.replace(229).expect("open", leaves=70)
    alo.replace(180).expect("open", leaves=50)
    alo.replace(230, "10.01").expect("open", leaves=100, prices=("10.01", "10.01"))


@rule("7.31(e)(2)(B)(iii)")
def test_an_alo_that_locks_a_hidden_sell_at_the_away_offer_cites_that_lock(m):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.05", HIDDEN)
    alo = m.a.buy(100, "10.05", ALO)
    alo.expect("open", filled=0, prices=("10.05", "10.04"), cites="7.31(e)(2)(B)(iii)")


@rule("7.31(e)(2)(E)(i)", books=NATIONAL)
def test_a_hidden_alo_takes_a_later_alo_only_once_an_offer_rises(m):
    m.away("9.90", "10.10")
    m.b.sell(100, "10.03")
    hidden = m.a.buy(100, "10.03", ALO, HIDDEN)
    m.c.sell(100, "10.02", ALO).expect("open", prices=("10.02", "10.02"))
    m.away("9.90", "10.03")
    m.bands("9.00", "11.00")
    restrict(m)
    hidden.expect("open", filled=0, prices=("10.02", None))
    m.away("9.90", "10.04")
    hidden.expect("filled", fills=[(100, "10.02")])


@rule("7.31(e)(2)(E)(i)", books=NATIONAL)
def test_a_displayed_alo_leaves_a_later_midpoint_order_until_an_offer_rises(m):
    m.away("9.90", "10.10")
    m.b.sell(100, "10.03")
    alo = m.a.buy(100, "10.03", ALO)
    m.c.sell(100, "10.00", MPL).expect("open", prices=("10.025", None))
    m.bands("9.00", "11.00")
    m.away("9.90", "10.09")
    alo.expect("open", filled=0)
    m.away("9.90", "10.10")
    alo.expect("filled", fills=[(100, "10.025")])


@rule("7.31(d)(1)(B)(ii)", "7.31(e)(2)(E)(i)", books=NATIONAL)
def test_a_reserve_alo_does_not_take_as_it_replenishes(m):
    m.away("9.90", "10.02")
    alo = m.a.buy(500, "10.05", ALO, display=100)
    later = m.c.sell(100, "10.02", ALO).expect("open", prices=("10.02", "10.02"))
    m.b.sell(100, "10.02", IOC)
    later.expect("open", filled=0)
    alo.expect("open", filled=100, children=[(100, "10.01")])


@rule("7.31(e)(2)(A)", books=NATIONAL)
def test_an_alo_that_a_band_frees_takes_what_its_limit_crosses(m):
    m.bands("9.50", "10.05")
    m.b.sell(100, "10.06")
    alo = m.a.buy(100, "10.10", ALO).expect("open", prices=("10.05", "10.05"))
    m.bands("9.50", "10.50")
    alo.expect("filled", fills=[(100, "10.06")])


@rule("7.35(f)(3)(A)(i)", "7.36(c)", "15A.50", books=(NYSE, FLOOR_2015), start="09:00")
def test_after_the_open_a_displayed_order_routes_before_a_yielding_one(m):
    orders = m.floor.buy(100, "10.05", YIELDING), m.c.buy(100, "10.05")
    m.away("10.00", "10.03", size=100)
    m.clock("09:30:01")
    assert filled(orders) == [0, 100]


@rule("7.35(f)(3)(A)(i)", "7.36(c)", start="09:00")
def test_after_the_open_a_later_displayed_order_routes_before_a_reserve(m):
    orders = m.a.buy(500, "10.05", display=100), m.c.buy(100, "10.05"), m.b.buy(100, "10.04")
    m.away("10.00", "10.03", size=300)
    m.clock("09:30:01")
    assert filled(orders) == [200, 100, 0]


@rule("7.36(b)(4)", "7.36(c)", books=PILLAR, listed=False)
def test_after_a_halt_a_later_displayed_order_routes_before_a_reserve(m):
    orders = m.a.buy(500, "10.05", display=100), m.c.buy(100, "10.05")
    halt(m)
    m.away("10.00", "10.03", size=200)
    resume(m)
    assert filled(orders) == [100, 100]


@rule("7.36(c)")
def test_a_yielding_order_that_a_quote_frees_takes_after_the_others(m):
    m.b.sell(100, "10.03")
    m.away("9.90", "10.01")
    orders = m.floor.buy(100, "10.03", NO_ROUTE, YIELDING), m.a.buy(100, "10.03", NO_ROUTE)
    m.away("9.90", "10.10")
    assert filled(orders) == [0, 100]


@rule("7.36(f)", books=PILLAR)
def test_a_reserve_and_a_hidden_order_that_one_quote_frees_keep_their_order(m):
    m.away("9.90", "10.01")
    orders = m.a.buy(300, "10.03", NO_ROUTE, display=100), m.c.buy(200, "10.03", HIDDEN)
    m.away("9.90", "10.10")
    m.b.sell(300, "10.03")
    assert filled(orders) == [300, 0]


@rule("7.37(c)", books=EVERY, slow_routes=True)
def test_routes_in_flight_take_only_the_size_of_quotes_that_they_reach(m):
    m.away("9.90", "10.02", size=300)
    m.a.buy(100, "10.02")
    m.a.buy(100, "10.02")
    m.away("9.90", "10.03", size=200)
    m.a.buy(100, "10.03").expect("open", routed=100)
    m.away("9.90", "10.01", size=400)
    m.a.buy(300, "10.01").expect("open", routed=100, displayed=200)
