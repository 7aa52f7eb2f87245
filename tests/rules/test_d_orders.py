"""Discretionary Orders on NYSE: Rule 7.31(d)(4)."""

import pytest

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.order import P_DISCRETION
from exchange.book.order import Order as NewOrder
from exchange.book.quantities import register
from exchange.matching.allocate import plan
from exchange.matching.entry import admit
from exchange.matching.execute import commit
from openbell.model.prices import PENNY
from openbell.model.terms import (
    ALO,
    CORE,
    D_LIMIT,
    D_MIDPOINT,
    EARLY,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
    RETAIL,
    ROUTE,
    STPC,
    STPD,
    STPN,
    STPO,
    YIELDING,
    Terms,
)
from tests.rules.market import NATIONAL, NYSE
from tests.rules.staging import filled

rule = pytest.mark.rule


@rule("7.31(d)(4)", books=NYSE)
@pytest.mark.parametrize("kind", [D_LIMIT, D_MIDPOINT])
def test_it_is_a_floor_brokers_day_order_of_any_size(m, kind):
    m.away("10.00", "10.10")
    m.a.buy(100, "10.05", kind).expect("rejected", cites="7.31(d)(4)")
    m.dmm.buy(100, "10.05", kind).expect("rejected", cites="7.31(d)(4)")
    m.floor.buy(100, "10.05", kind, IOC).expect("rejected", cites="7.31(d)(4)")
    m.floor.buy(1, "10.05", kind).expect("open")


@rule("7.31(d)(4)", books=NATIONAL)
def test_national_has_none(m):
    m.away("10.00", "10.10")
    m.floor.buy(100, "10.05", D_LIMIT).expect("rejected")


@rule("7.31(d)(4)(F)", books=NYSE)
@pytest.mark.parametrize("kind", [D_LIMIT, D_MIDPOINT])
def test_it_needs_a_same_side_quote_and_takes_only_stpn_or_stpo(m, kind):
    m.away(None, "10.10")
    m.floor.buy(100, "10.05", kind).expect("rejected", cites="7.31(d)(4)(F)")
    m.away("10.00", "10.10")
    for mark in (STPD, STPC, ALO, HIDDEN, YIELDING, RETAIL):
        m.floor.buy(100, "10.05", kind, mark).expect("rejected", cites="7.31(d)(4)(F)")
    m.floor.buy(500, "10.05", kind, display=100).expect("rejected", cites="7.31(d)(4)(F)")
    for mark in (STPN, STPO):
        m.floor.buy(100, "10.05", kind, mark).expect("open")


@rule("7.31(d)(4)(A)(i)", books=NYSE)
@pytest.mark.parametrize(("mark", "bought"), [(0, 100), (NO_ROUTE, 100), (ROUTE, 300)])
def test_a_limit_price_order_arrives_up_to_its_limit_and_routes_if_marked(m, mark, bought):
    m.away("10.00", "10.06", size=100)
    for price in ("10.05", "10.07", "10.09"):
        m.b.sell(100, price)
    bid = m.floor.buy(500, "10.08", D_LIMIT, mark)
    bid.expect("open", filled=bought, prices=("10.00", "10.00"), explained_by="7.31(d)(4)(A)(i)")


@rule("7.31(d)(4)(A)(i)", books=NYSE)
def test_it_is_cancelled_if_the_pbbo_is_still_locked_after_it_trades_and_routes(m):
    m.away("10.02", "10.02", size=100)
    m.b.sell(100, "10.02", HIDDEN)
    m.floor.buy(300, "10.05", D_LIMIT).expect("cancelled", filled=100, cites="7.31(d)(4)(A)(i)")
    m.floor.buy(300, "10.05", D_LIMIT, ROUTE).expect("open", filled=100, prices=("10.02", "10.02"))


@rule("7.31(d)(4)(A)(i)", books=NYSE, slow_routes=True)
def test_returned_shares_join_the_resting_odd_lot_at_its_price(m):
    m.away("10.00", "10.05", size=100, firm=False)
    bid = m.floor.buy(150, "10.08", D_LIMIT, ROUTE).expect(routed=100, displayed=50)
    m.b.sell(100, "10.07")
    m.routes_return()
    bid.expect(filled=0, children=[(150, "10.00")])


@rule("7.31(d)(4)(A)(i)", "7.37(c)", books=NYSE, slow_routes=True)
def test_returned_shares_with_nothing_to_join_arrive_afresh(m):
    m.away("10.00", "10.05", size=200, firm=False)
    bid = m.floor.buy(200, "10.08", D_LIMIT, ROUTE)
    m.b.sell(100, "10.07")
    m.routes_return()
    bid.expect(fills=[(100, "10.07")], children=[(100, "10.00")])


@rule("7.31(d)(4)(A)(ii)", books=NYSE)
@pytest.mark.parametrize(("limit", "bought"), [("10.04", 100), ("10.12", 200)])
def test_a_midpoint_price_order_arrives_up_to_the_midpoint_or_its_limit(m, limit, bought):
    m.away("10.00", "10.10")
    for price in ("10.04", "10.05", "10.06"):
        m.b.sell(100, price, HIDDEN)
    m.floor.buy(300, limit, D_MIDPOINT, ROUTE).expect("open", filled=bought, routed=0)


@rule("7.31(d)(4)(A)(ii)", books=NYSE)
@pytest.mark.parametrize("offer", ["10.02", "10.01", None])
def test_it_is_rejected_without_a_midpoint(m, offer):
    m.away("10.02", offer)
    m.floor.buy(100, "10.05", D_MIDPOINT).expect("rejected", cites="7.31(d)(4)(A)(ii)")


@rule("7.31(d)(4)(B)", "7.31(d)(4)(B)(i)", books=NYSE)
def test_it_displays_at_the_pbb_within_its_limit_and_waits_out_a_lock(m):
    m.away("10.00", "10.10")
    bid = m.floor.buy(200, "10.04", D_LIMIT, ROUTE)
    m.away("10.03", "10.03")
    bid.expect(filled=0, prices=("10.00", "10.00"), cites="7.31(d)(4)(B)(i)")
    m.b.sell(100, "10.00", ISO, IOC).expect(fills=[(100, "10.00")])
    m.away("10.06", "10.10")
    bid.expect(prices=("10.04", "10.04"), cites="7.31(d)(4)(B)")
    m.away(None, "10.10")
    bid.expect("cancelled", cites="7.31(d)(4)(B)")


@rule("7.31(d)(4)(C)", "7.31(d)(4)(C)(i)", books=NYSE)
@pytest.mark.parametrize(
    ("limit", "asked", "price"),
    [
        ("10.08", "9.99", "10.00"),
        ("10.08", "10.00", "10.00"),
        ("10.08", "10.01", "10.01"),
        ("10.08", "10.05", "10.05"),
        ("10.08", "10.06", None),
        ("10.03", "10.03", "10.03"),
        ("10.03", "10.04", None),
    ],
)
def test_its_range_is_above_the_pbb_up_to_the_midpoint_and_its_limit(m, limit, asked, price):
    m.away("10.00", "10.10")
    bid = m.floor.buy(100, limit, D_LIMIT)
    m.b.sell(100, asked)
    bid.expect(fills=[(100, price)] if price else [])
    assert ("7.31(d)(4)(C)(i)" in bid.paragraphs) == (price not in (None, "10.00"))


@rule("7.31(d)(4)(C)", books=NYSE)
@pytest.mark.parametrize("offer", ["10.00", None])
def test_it_uses_no_discretion_without_a_midpoint(m, offer):
    m.away("10.00", "10.10")
    bid = m.floor.buy(100, "10.08", D_LIMIT)
    m.away("10.00", offer)
    m.b.sell(100, "10.01", IOC)
    bid.expect(filled=0)


@rule("7.31(d)(4)(C)(i)", books=NYSE)
@pytest.mark.parametrize("mark", [MPL, MPL | IOC, D_MIDPOINT])
def test_a_midpoint_aggressor_triggers_it_at_the_midpoint(m, mark):
    m.away("10.00", "10.05")
    bid = m.floor.buy(100, "10.08", D_LIMIT)
    m.floor2.sell(100, "10.00", mark)
    bid.expect(fills=[(100, "10.025")], cites="7.31(d)(4)(C)(i)")


@rule("7.31(d)(4)(C)(i)", books=NYSE)
def test_an_order_that_is_repriced_into_its_range_triggers_it(m):
    m.away("10.06", "10.10")
    bid = m.floor.buy(100, "10.04", D_LIMIT)
    m.b.sell(100, "10.03", HIDDEN).expect(prices=("10.06", None))
    m.away("10.00", "10.10")
    bid.expect(fills=[(100, "10.03")])


@rule("7.31(d)(4)(C)(ii)", "7.31(d)(4)(D)(i)", books=NYSE)
@pytest.mark.parametrize(
    ("limit", "other", "price", "goes_first"),
    [
        ("10.08", "10.01", "10.02", True),
        ("10.08", "10.02", "10.03", True),
        ("10.08", "10.04", "10.045", True),
        ("10.03", "10.03", "10.03", False),
        ("10.02", "10.04", "10.02", False),
    ],
)
def test_it_steps_ahead_of_other_interest_if_it_can(m, limit, other, price, goes_first):
    m.away("10.00", "10.09")
    bid, hidden = m.floor.buy(100, limit, D_LIMIT), m.a.buy(100, other, HIDDEN)
    m.b.sell(150, "10.02", IOC)
    bid.expect(fills=[(100 if goes_first else 50, price)])
    bid.expect(cites="7.31(d)(4)(C)(i)" if price == "10.02" else "7.31(d)(4)(C)(ii)")
    assert hidden.filled == (0 if other == "10.01" else 50 if goes_first else 100)


@rule("7.31(d)(4)(D)", "7.31(d)(4)(D)(iii)", books=NYSE)
def test_discretion_leaves_its_place_at_the_display_price_alone(m):
    m.away("10.00", "10.10")
    bid, later = m.floor.buy(200, "10.08", D_LIMIT), m.a.buy(100, "10.00")
    m.b.sell(100, "10.03")
    m.b.sell(100, "10.00")
    assert filled([bid, later]) == [200, 0]


@rule("7.31(d)(4)(D)(ii)", books=NYSE)
def test_one_brokers_d_orders_fill_by_limit_and_then_time(m):
    m.away("10.00", "10.10")
    bids = [m.floor.buy(200, limit, D_LIMIT) for limit in ("10.06", "10.08", "10.06")]
    m.b.sell(300, "10.03")
    assert filled(bids) == [100, 200, 0]


@rule("7.31(d)(4)(D)(ii)", "7.37(b)", books=NYSE)
def test_brokers_share_on_parity_in_the_order_of_that_rank(m):
    m.away("10.00", "10.10")
    bids = [m.floor.buy(300, "10.06", D_LIMIT), m.floor2.buy(300, "10.08", D_LIMIT)]
    m.b.sell(300, "10.03")
    assert filled(bids) == [100, 200]


@rule("7.31(d)(4)(E)", books=NYSE)
@pytest.mark.parametrize("offer", ["10.00", None])
def test_when_a_midpoint_returns_they_take_what_rests_within_their_range(m, offer):
    m.away("10.00", "10.10")
    bids = [m.floor.buy(200, limit, D_LIMIT) for limit in ("10.04", "10.06", "10.09")]
    m.away("10.00", offer)
    m.b.sell(300, "10.03", HIDDEN)
    beyond = m.b.sell(100, "10.06", HIDDEN)
    m.away("10.00", "10.10")
    assert filled(bids) == [0, 200, 100]  # the midpoint caps the last two alike, so time decides
    bids[1].expect(fills=[(200, "10.03")], explained_by="7.31(d)(4)(E)")
    beyond.expect(filled=0)


@rule("7.31(d)(4)(E)", books=NYSE)
def test_two_that_rest_do_not_meet_in_their_ranges(m):
    m.away("10.00", "10.10")
    offer = m.floor.sell(100, "10.07", D_MIDPOINT)
    bid = m.floor.buy(100, "10.08", D_MIDPOINT)
    m.away("10.05", "10.05")
    m.away("10.05", "10.10")
    assert filled([bid, offer]) == [0, 0]


@rule("7.31(i)(2)(E)", books=NYSE)
@pytest.mark.parametrize("mark", [STPN, STPO, STPD, STPC])
def test_it_withholds_discretion_from_its_own_firm_and_neither_is_cancelled(m, mark):
    m.away("10.00", "10.10")
    own, other = m.floor.buy(100, "10.08", D_LIMIT, STPN), m.floor2.buy(100, "10.05", D_LIMIT)
    m.floor.sell(200, "10.04", mark).expect("open", filled=100)
    own.expect("open", filled=0, explained_by="7.31(i)(2)(E)")
    other.expect("filled")


@rule("7.31(i)(2)(C)", books=NYSE, off=("stp-decrement-and-both",))
def test_withheld_discretion_had_an_earlier_number(m):
    m.away("10.00", "10.10")
    own = m.floor.buy(100, "10.08", D_LIMIT, STPN)
    m.floor.sell(100, "10.04", STPO)
    own.expect("open", filled=0, explained_by="7.31(i)(2)(C)")


@rule("7.31(d)(4)(F)", "7.31(i)(2)(A)", books=NYSE)
def test_as_the_aggressor_its_own_modifier_applies(m):
    m.away("10.00", "10.10")
    m.floor.sell(100, "10.04", HIDDEN, STPO)
    m.floor.buy(100, "10.08", D_LIMIT, STPN).expect("cancelled", cites="7.31(i)(2)(A)")


@rule("7.31(d)(4)", books=NYSE, start="09:00", listed=False)
def test_it_trades_in_the_core_session_only(m):
    m.away("10.00", "10.10")
    m.floor.buy(100, "10.05", D_LIMIT, sessions=EARLY | CORE).expect("rejected")
    bid = m.floor.buy(100, "10.05", D_LIMIT)
    m.b.sell(100, "10.00", IOC).expect(filled=0)
    m.clock("09:30")
    bid.expect(prices=("10.00", "10.00"))


@rule("7.31(d)(4)(C)")
def test_shares_that_trade_where_they_rest_are_no_longer_on_offer_at_a_discretionary_price(m):
    m.away("10.00", "10.10")
    bid = m.floor.buy(40, "10.08", D_LIMIT)
    book = m.engine.book
    order = book.orders[bid.id]
    behind_its_price = DiscretionaryInterest(order.price - PENNY, P_DISCRETION, order.type.accepted)
    behind_its_price.orders.append((order, 40))
    seller = NewOrder(99, m.b.owner, Terms(m.side(-1), 100, m.price("9.99"), IOC))
    admit(book, seller)
    register(book, seller)
    commit(book, plan(book, Aggressor(seller, 100, True), seller.limit, [behind_its_price]))
    assert (seller.filled, book.sales.volume, order.ended) == (40, 40, True)
    assert m.engine.ladder(order.side.sign, 5) == []
