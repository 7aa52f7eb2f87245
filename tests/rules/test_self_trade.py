"""Self-trade prevention, by time and on parity: Rule 7.31(i)(2)."""

import pytest

from openbell.model.terms import (
    HIDDEN,
    NO_ROUTE,
    STPC,
    STPD,
    STPN,
    STPO,
    YIELDING,
)
from tests.rules.market import NATIONAL, NYSE, PILLAR
from tests.rules.staging import bids_without_a_setter, filled

rule = pytest.mark.rule


MODIFIERS = [STPN, STPO, STPD, STPC]


@rule("7.31(i)(2)", "7.31(i)(2)(F)", books=PILLAR)
@pytest.mark.parametrize("mark", MODIFIERS)
def test_it_needs_a_modifier_on_both_orders_and_one_mpid(m, mark):
    m.a.buy(200, "10.01", mark)
    m.a.buy(100, "10.00")
    m.a2.sell(100, "10.01").expect("filled")
    m.b.sell(100, "10.01", mark).expect("filled")
    m.a2.sell(100, "10.00", mark).expect("filled")


@rule("7.31(i)(2)", books=NYSE, off=["stp-decrement-and-both"])
def test_before_the_amendment_there_were_two_modifiers(m):
    for mark in (STPD, STPC):
        m.a.buy(100, "10.00", mark).expect("rejected", cites="7.31(i)(2)")
    m.a.buy(100, "10.00", STPO).expect("open")


@rule("7.31(i)(2)(A)", "7.31(i)(2)(B)", "7.31(i)(2)(C)(i)", "7.31(i)(2)(D)(i)", books=NATIONAL)
@pytest.mark.parametrize("resting", MODIFIERS)
@pytest.mark.parametrize(
    ("mark", "paragraph", "own_left", "later_gets"),
    [
        (STPN, "(A)", 200, 0),
        (STPO, "(B)", 0, 300),
        (STPD, "(C)(i)", 0, 100),
        (STPC, "(D)(i)", 0, 0),
    ],
)
def test_by_time_the_incoming_modifier_acts_when_it_reaches_the_order(
    m, resting, mark, paragraph, own_left, later_gets
):
    earlier, own, later = bids_without_a_setter(m, (m.b, 100), (m.a, 200, resting), (m.c, 500))
    offer = m.a2.sell(400, "10.00", mark).expect(leaves=0)
    assert filled([earlier, own, later]) == [100, 0, later_gets]
    own.expect(leaves=own_left)
    (offer if mark == STPN else own).expect("cancelled", cites=f"7.31(i)(2){paragraph}")


@rule("7.31(i)(2)(C)(i)", books=NATIONAL)
@pytest.mark.parametrize(
    ("incoming", "bid_left", "offer_left"), [(130, 370, 0), (500, 0, 0), (600, 0, 100)]
)
def test_stpd_by_time_takes_the_smaller_size_from_both(m, incoming, bid_left, offer_left):
    bid = m.a.buy(500, "10.00", STPN, display=100)
    m.a2.sell(incoming, "10.00", STPD).expect(filled=0, leaves=offer_left)
    bid.expect(filled=0, leaves=bid_left, displayed=min(100, bid_left))


@rule("7.31(i)(2)(C)(i)", "7.31(i)(3)", books=PILLAR)
def test_a_decrement_below_a_minimum_trade_size_ends_the_order(m):
    bid = m.a.buy(500, "10.00", HIDDEN, STPN, min_size=300)
    m.a2.sell(300, "10.00", STPD).expect("cancelled", cites="7.31(i)(2)(C)(i)")
    bid.expect("cancelled", cites="7.31(i)(3)")


@rule("7.31(i)(2)(D)(i)", books=NYSE)
def test_on_nyse_a_category_that_goes_by_time_uses_the_price_time_form(m):
    other, own = bids_without_a_setter(m, (m.floor2, 100, YIELDING), (m.floor, 300, YIELDING, STPN))
    m.floor.sell(200, "10.00", STPC).expect("cancelled", filled=100)
    own.expect("cancelled", cites="7.31(i)(2)(D)(i)")
    other.expect("filled")


@rule("7.31(i)(2)(C)(ii)", "7.31(i)(2)(D)(ii)", books=NYSE)
@pytest.mark.parametrize("mark", MODIFIERS)
def test_on_parity_an_order_that_is_due_nothing_is_left_alone(m, mark):
    bids = bids_without_a_setter(m, (m.c, 100), (m.floor, 300), (m.a, 300, STPN))
    m.a2.sell(200, "10.00", mark).expect("filled")
    bids[2].expect("open", leaves=300)


@rule("7.31(i)(2)(A)", books=NYSE)
def test_stpn_on_parity_gives_nobody_in_the_category_an_allocation(m):
    bids = bids_without_a_setter(m, (m.c, 100), (m.floor, 300, HIDDEN), (m.a, 300, HIDDEN, STPO))
    m.a2.sell(400, "10.00", STPN).expect("cancelled", cites="7.31(i)(2)(A)")
    assert filled(bids) == [100, 0, 0]
    bids[2].expect("open")


@rule("7.31(i)(2)(B)", books=NYSE)
def test_stpo_on_parity_cancels_each_order_that_comes_due_and_goes_on(m):
    bids = bids_without_a_setter(m, (m.a, 100, STPN), (m.floor, 500), (m.c, 100), (m.a, 100, STPN))
    m.a2.sell(200, "10.00", STPO).expect("filled")
    assert [bid.status for bid in bids] == ["cancelled", "open", "filled", "open"]


@rule("7.31(i)(2)(C)(ii)", books=NYSE)
def test_stpd_on_parity_cancels_the_allocation_from_both(m):
    bids = bids_without_a_setter(m, (m.floor, 500), (m.a, 100, STPN), (m.a, 300, STPC))
    m.a2.sell(450, "10.00", STPD).expect(filled=250, leaves=0)
    bids[1].expect("cancelled", cites="7.31(i)(2)(C)(ii)")
    bids[2].expect("open", filled=0, leaves=200, cites="7.31(i)(2)(C)(ii)")


@rule("7.31(i)(2)(C)(ii)", books=NYSE)
def test_stpd_takes_from_a_setter_only_what_it_would_be_allocated(m):
    m.away("9.90", "10.10")
    own, floor = m.a.buy(900, "10.00", STPN, display=100), m.floor.buy(500, "10.00")
    m.a2.sell(300, "10.00", STPD).expect(leaves=0)
    own.expect(filled=0, leaves=800, explained_by="7.31(i)(2)(C)(ii)")
    floor.expect(filled=200)


@rule("7.31(i)(2)(C)(ii)", books=NYSE, off=["setter-fills-first"])
def test_which_before_the_amendment_was_its_fifteen_percent_and_its_turns(m):
    m.away("9.90", "10.10")
    own, floor = m.a.buy(1000, "10.00", STPN), m.floor.buy(1000, "10.00")
    m.a2.sell(1000, "10.00", STPD)
    own.expect(filled=0, leaves=400)
    floor.expect(filled=400)


@rule("7.31(i)(2)(D)(ii)", books=NYSE)
def test_stpc_on_parity_cancels_the_first_such_order_and_allocates_nothing(m):
    bids = bids_without_a_setter(m, (m.floor, 300), (m.a, 100, STPN), (m.a, 100, STPN))
    m.a2.sell(500, "10.00", STPC).expect("cancelled", filled=0, cites="7.31(i)(2)(D)(ii)")
    assert [bid.status for bid in bids] == ["open", "cancelled", "open"]


@rule("7.31(i)(2)(D)(ii)", books=NYSE)
def test_stpc_against_the_setter_is_the_parity_form_too(m):
    own = m.a.buy(100, "10.00", STPN).expect(setter=True)
    m.a2.sell(500, "10.00", STPC).expect("cancelled", filled=0)
    own.expect("cancelled", cites="7.31(i)(2)(D)(ii)")


@rule("7.31(i)(2)(B)", books=PILLAR)
def test_a_repriced_order_is_the_incoming_one(m):
    m.away("10.00", "10.05")
    bid, offer = m.a.buy(100, "10.07", NO_ROUTE, STPO), m.a2.sell(100, "10.06", STPN)
    m.away("10.00", "10.10")
    offer.expect("cancelled", cites="7.31(i)(2)(B)")
    bid.expect("open", prices=("10.07", "10.07"))


@rule("7.31(i)(2)(A)", books=PILLAR, slow_routes=True)
def test_a_cancel_for_a_self_trade_waits_for_routed_shares(m):
    m.away("10.00", "10.02", size=100)
    m.a.sell(100, "10.03", STPN)
    bid = m.a2.buy(300, "10.03", STPN).expect("open", routed=100, displayed=0)
    m.routes_return()
    bid.expect("cancelled", filled=100, cites="7.31(i)(2)(A)")
