"""Non-Displayed Limit and MPL Orders, minimum trade size, and Non-Display Remove."""

import pytest

from exchange.events import ADDED, REMOVED, Filled
from openbell.model.terms import (
    ALO,
    D_LIMIT,
    HIDDEN,
    IOC,
    ISO,
    MIN_SIZE_EACH,
    MPL,
    NO_ROUTE,
    NON_DISPLAY_REMOVE,
    ROUTE,
    STPC,
    STPD,
    STPN,
    STPO,
)
from tests.rules.market import NATIONAL, NYSE, PILLAR
from tests.rules.staging import filled

rule = pytest.mark.rule


def liquidity(order):
    fill = next(event for event in order.history if isinstance(event, Filled))
    return fill.liquidity & (ADDED | REMOVED)


@rule("7.31(d)(2)", "7.31(d)(2)(A)", books=PILLAR)
def test_a_non_displayed_order_works_no_higher_than_the_offer_and_never_routes(m):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.06")
    bid = m.a.buy(200, "10.07", HIDDEN).expect(filled=0, prices=("10.05", None))
    m.away("10.04", "10.02")
    bid.expect(prices=("10.02", None), cites="7.31(d)(2)(A)")
    m.away("10.00", None)
    bid.expect(fills=[(100, "10.06")], prices=("10.07", None))
    assert m.bbo() == (None, None)
    m.a.buy(100, "10.00", HIDDEN, ROUTE).expect("rejected")


@rule("7.31(d)(2)(A)", "7.36(f)", books=PILLAR)
def test_a_new_working_price_brings_a_new_working_time(m):
    m.away("10.00", "10.05")
    moved, still = m.a.buy(100, "10.07", HIDDEN), m.c.buy(100, "10.03", HIDDEN)
    m.away("10.00", "10.03")
    m.b.sell(100, "10.03")
    assert filled([moved, still]) == [0, 100]


@rule("7.31(d)(3)", books=PILLAR)
def test_an_mpl_order_works_at_the_midpoint_only_while_that_is_within_its_limit(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(100, "10.03", MPL).expect(prices=("10.025", None))
    m.away("10.00", "10.08")
    m.b.sell(100, "10.01", IOC).expect(filled=0)
    bid.expect(prices=(None, None), cites="7.31(d)(3)")
    m.b.sell(100, "10.06")
    bid.expect(prices=("10.03", None))


@rule("7.31(d)(3)", books=PILLAR)
@pytest.mark.parametrize(
    "quote", [("10.02", "10.02"), ("10.03", "10.01"), (None, "10.04"), ("10.00", None)]
)
def test_mpl_orders_wait_for_a_two_sided_pbbo_that_is_not_locked(m, quote):
    m.away(*quote)
    bid, offer = m.a.buy(100, "10.05", MPL), m.b.sell(100, "10.00", MPL)
    bid.expect("open", filled=0)
    m.away("10.00", "10.04")
    bid.expect(fills=[(100, "10.02")])
    assert (liquidity(bid), liquidity(offer)) == (ADDED, REMOVED)


@rule("7.31(d)(3)", books=PILLAR)
def test_as_the_aggressor_an_mpl_order_pays_the_resting_price(m):
    m.away("10.00", "10.10")
    m.b.sell(100, "10.03", HIDDEN)
    m.b.sell(100, "10.06", HIDDEN)
    bid = m.a.buy(200, "10.09", MPL).expect(fills=[(100, "10.03")])
    m.away("10.04", "10.10")
    bid.expect("filled", fills=[(100, "10.03"), (100, "10.06")])


@rule("7.31(d)(3)", books=PILLAR)
def test_an_mpl_order_that_has_waited_does_not_pass_an_earlier_one(m):
    m.away("10.00", "10.12")
    first, second = m.a.buy(100, "10.09", MPL), m.c.buy(100, "10.04", MPL)
    m.away("10.00", "10.10")
    m.away("10.00", "10.08")
    m.b.sell(100, "10.04")
    assert filled([first, second]) == [100, 0]


@rule("7.31(d)(3)(D)", books=PILLAR)
def test_an_mpl_ioc_needs_a_round_lot_and_a_midpoint(m):
    m.away("10.02", "10.02")
    m.a.buy(100, "10.05", MPL, IOC).expect("rejected", cites="7.31(d)(3)(D)")
    m.away("10.00", "10.10")
    m.a.buy(99, "10.05", MPL, IOC).expect("rejected", cites="7.31(d)(3)(D)")
    m.b.sell(100, "10.00", MPL)
    m.a.buy(100, "10.04", MPL, IOC).expect("cancelled", filled=0)
    m.a.buy(200, "10.05", MPL, IOC).expect("cancelled", fills=[(100, "10.05")])


@rule("7.31(d)(3)(E)", books=PILLAR)
def test_an_mpl_alo_takes_only_below_the_midpoint_and_rests_against_it(m):
    m.away("10.00", "10.10")
    m.b.sell(100, "10.04", HIDDEN)
    locked = m.b.sell(100, "10.05", HIDDEN)
    bid = m.a.buy(300, "10.09", MPL, ALO)
    bid.expect("open", fills=[(100, "10.04")], explained_by="7.31(d)(3)(E)")
    m.c.sell(100, "10.05", IOC).expect("filled")
    locked.expect(filled=0)


@rule("7.31(d)(3)(E)", books=PILLAR)
def test_an_mpl_alo_is_out_of_reach_while_it_locks_a_displayed_order(m):
    m.away("10.00", "10.10")
    odd_lot = m.b.sell(10, "10.05")
    m.a.buy(100, "10.09", MPL, ALO)
    m.c.sell(100, "10.05", IOC).expect(filled=0)
    odd_lot.cancel()
    m.c.sell(100, "10.05", IOC).expect("filled")


@rule("7.31(d)(2)(B)", books=NATIONAL)
@pytest.mark.parametrize("resting", [HIDDEN, MPL, MPL | ALO])
@pytest.mark.parametrize("arriving", [ALO, ALO | MPL, ALO | ISO])
def test_non_display_remove_takes_the_alo_that_locks_it(m, resting, arriving):
    m.away("10.00", "10.10")
    passive = m.c.buy(100, "10.05", HIDDEN)
    bid = m.a.buy(100, "10.05", resting, NON_DISPLAY_REMOVE)
    offer = m.b.sell(100, "10.05", arriving)
    bid.expect("filled", cites="7.31(d)(2)(B)")
    assert (liquidity(bid), liquidity(offer), passive.filled) == (REMOVED, ADDED, 0)


@rule("7.31(d)(2)(B)", books=NATIONAL)
def test_a_non_routable_order_removes_only_while_it_works_off_its_display_price(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(200, "10.05", NO_ROUTE, NON_DISPLAY_REMOVE)
    m.b.sell(100, "10.05", ALO).expect("filled")
    m.away("10.00", "10.10")
    m.b.sell(100, "10.05", ALO).expect("open", prices=("10.06", "10.06"))
    bid.expect(filled=100)


@rule("7.31(d)(2)(B)", "7.31(i)(3)", books=NATIONAL)
@pytest.mark.parametrize(("shares", "traded"), [(100, 0), (200, 200)])
def test_a_remover_must_meet_the_minimum_of_the_alo_that_it_takes(m, shares, traded):
    m.away("10.00", "10.10")
    bid = m.a.buy(1000, "10.05", MPL, ALO, min_size=200)
    m.b.sell(shares, "10.05", MPL, ALO, NON_DISPLAY_REMOVE)
    bid.expect(filled=traded)


@rule("7.31(d)(2)", books=NYSE)
def test_nyse_has_no_non_display_remove(m):
    m.a.buy(100, "10.00", HIDDEN, NON_DISPLAY_REMOVE).expect("rejected")


@rule("7.31(i)(3)", books=PILLAR)
def test_a_minimum_is_from_a_round_lot_to_the_size_and_for_few_types(m):
    for minimum in (99, 501):
        m.a.buy(500, "10.00", HIDDEN, min_size=minimum).expect("rejected", cites="7.31(i)(3)")
    for mark in (0, NO_ROUTE, ALO, IOC | ROUTE, IOC | ISO):
        m.a.buy(500, "10.00", mark, min_size=100).expect("rejected")


@rule("7.31(i)(3)", books=PILLAR)
def test_on_arrival_contra_orders_meet_the_minimum_in_sum(m):
    m.away("10.00", "10.03")
    for price in ("10.02", "10.03", "10.04"):
        m.b.sell(100, price)
    m.a.buy(500, "10.04", IOC, min_size=300).expect("cancelled", filled=0, cites="7.31(i)(3)")
    m.a.buy(500, "10.04", IOC, min_size=200).expect("cancelled", filled=200, cites="7.31(b)(2)(A)")


@rule("7.31(i)(3)", books=PILLAR)
def test_or_each_alone_up_to_the_first_that_is_too_small(m):
    m.away("10.00", "10.10")
    for shares, price in ((200, "10.02"), (100, "10.03"), (300, "10.04")):
        m.b.sell(shares, price)
    m.a.buy(900, "10.04", IOC, MIN_SIZE_EACH, min_size=200).expect(fills=[(200, "10.02")])


@rule("7.31(i)(3)", books=PILLAR)
@pytest.mark.parametrize("mark", [HIDDEN, MPL])
def test_resting_it_needs_one_large_aggressor_and_ends_below_its_minimum(m, mark):
    m.away("10.00", "10.10")
    bid = m.a.buy(700, "10.05", mark, min_size=300)
    m.c.buy(100, "10.01", HIDDEN)
    m.b.sell(200, "10.01", IOC).expect(fills=[(100, "10.01")])
    m.b.sell(300, "10.01").expect(fills=[(300, "10.05")])
    m.b.sell(300, "10.01")
    bid.expect("cancelled", filled=600, cites="7.31(i)(3)")


@rule("7.31(i)(3)", books=PILLAR)
@pytest.mark.parametrize(
    ("price", "mark", "trades"),
    [("10.05", 0, False), ("10.04", HIDDEN, False), ("10.05", HIDDEN, True)],
)
def test_it_does_not_trade_at_a_displayed_order_or_through_a_hidden_one(m, price, mark, trades):
    m.away("10.00", "10.10")
    m.b.sell(100, price, mark)
    bid = m.a.buy(300, "10.05", HIDDEN, min_size=300).expect("open", explained_by="7.31(i)(3)")
    m.c.sell(300, "10.03", IOC)
    bid.expect(filled=300 if trades else 0)


@rule("7.31(i)(3)", "7.31(d)(2)(A)", books=PILLAR)
def test_it_works_no_higher_than_our_own_offer_that_is_too_small_for_it(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(300, "10.07", HIDDEN, min_size=300)
    offer = m.b.sell(100, "10.04")
    bid.expect(filled=0, prices=("10.04", None))
    large = m.c.sell(300, "10.06")
    offer.cancel()
    large.expect("filled")


@rule("7.31(i)(3)", "7.37(b)(1)", books=NYSE)
def test_on_nyse_minimums_trade_after_other_hidden_orders_smallest_first(m):
    m.away("9.90", "10.10")
    bids = [m.a.buy(200, "10.00", HIDDEN, min_size=size) for size in (200, 100, 0)]
    m.b.sell(400, "10.00")
    assert filled(bids) == [0, 200, 200]
    bids[1].expect(cites="7.37(b)(1)")


@rule("7.31(i)(3)", "7.36(c)", books=NATIONAL)
def test_on_national_minimums_rank_by_time_like_any_hidden_order(m):
    m.away("9.90", "10.10")
    bids = [m.a.buy(200, "10.00", HIDDEN, min_size=size) for size in (200, 100, 0)]
    m.b.sell(400, "10.00")
    assert filled(bids) == [200, 200, 0]


@rule("7.31(i)(3)", books=PILLAR)
@pytest.mark.parametrize(("shares", "traded"), [(200, 0), (300, 300)])
def test_an_offer_counts_only_if_enough_is_left_for_its_own_minimum(m, shares, traded):
    m.away("9.90", "10.10")
    m.b.sell(100, "10.01")
    m.c.sell(200, "10.02", HIDDEN, min_size=200)
    m.a.buy(shares, "10.02", IOC, min_size=200).expect(filled=traded)


@rule("7.31(i)(3)", "7.31(i)(2)", books=PILLAR)
@pytest.mark.parametrize(
    ("mode", "shares", "traded"),
    [(STPN, 300, 0), (STPC, 300, 0), (STPD, 200, 0), (STPD, 300, 200), (STPO, 200, 200)],
)
def test_offers_that_self_trade_prevention_would_cut_off_do_not_count(m, mode, shares, traded):
    m.away("9.90", "10.10")
    m.b.sell(100, "10.01")
    m.a2.sell(100, "10.02", STPN)
    m.b.sell(100, "10.03")
    m.a.buy(shares, "10.03", IOC, mode, min_size=200).expect(filled=traded)


@rule("7.31(i)(3)", "7.31(i)(2)(A)", books=NYSE)
@pytest.mark.parametrize(("setter", "traded"), [(100, 0), (200, 200)])
def test_on_parity_its_own_order_matters_only_if_it_would_be_due_shares(m, setter, traded):
    m.away("9.90", "10.10")
    m.b.sell(setter, "10.01")
    m.a2.sell(100, "10.01", STPN)
    m.floor.sell(100, "10.01")
    m.a.buy(200, "10.01", IOC, STPN, min_size=200).expect(filled=traded)


@rule("7.31(i)(3)", "7.31(d)(3)(E)", books=NYSE)
def test_discretion_that_an_mpl_alo_would_not_take_does_not_count(m):
    m.away("10.00", "10.10")
    m.floor.sell(500, "10.02", D_LIMIT)
    m.b.sell(50, "10.03")
    m.a.buy(500, "10.08", MPL, ALO, min_size=200).expect("open", filled=0)


@rule("7.31(i)(3)", "7.31(i)(2)", books=PILLAR)
def test_its_own_order_that_is_too_small_to_trade_with_it_cancels_nothing(m):
    m.away("9.90", "10.10")
    bid = m.a.buy(300, "10.00", HIDDEN, STPN, min_size=200)
    m.a2.sell(100, "10.00", STPC).expect("open")
    bid.expect("open")
