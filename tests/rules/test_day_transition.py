"""Rule 7.35(f)(3)(A): from an auction to continuous trading, step by step."""

import pytest

from exchange.events import Displayed, Replenished, Routed
from openbell.model.terms import (
    ALO,
    AT_OPEN,
    D_LIMIT,
    HIDDEN,
    ISO,
    MPL,
    NO_ROUTE,
    PRIMARY_PEG,
    ROUTE,
    SHORT,
)
from tests.rules.day import filled, halt, restrict, resume

rule = pytest.mark.rule(start="09:00")


@pytest.fixture(params=["opening", "reopening"])
def auction(m, request):
    """Runs the auction that the test's orders are waiting for."""
    if request.param == "opening":
        return lambda: m.clock("09:30")
    m.clock("10:00")
    halt(m)
    return lambda: resume(m)


@rule("7.35(f)(3)", "7.35(f)(3)(A)", "7.35(f)(3)(A)(i)")
def test_orders_route_by_their_ranking_before_any_quote(m, auction):
    early, late = m.a.buy(100, "10.04"), m.a.buy(100, "10.04")
    best, at_market = m.c.buy(100, "10.05"), m.c.buy(100, None)
    m.away("10.00", "10.03", size=300)
    kinds = [type(event) for event in auction()]
    assert [route.order_id for route in m.of_type(Routed)] == [at_market.id, best.id, early.id]
    assert kinds.index(Displayed) > kinds.index(Routed)
    early.expect("filled", fills=[(100, "10.03")], explained_by="7.35(f)(3)(A)(i)")
    late.expect("open", prices=("10.04", "10.04"))


@rule("7.35(f)(3)(A)(i)")
def test_an_order_routes_to_each_price_and_its_reserve_goes_too(m, auction):
    bid = m.a.buy(1000, "10.05", display=100)
    m.away("10.00", "10.03", size=200)
    m.away("10.00", "10.04", size=300, mic="XNAS")
    auction()
    bid.expect("open", fills=[(200, "10.03"), (300, "10.04")], displayed=100, reserve=400)


@rule("7.35(f)(3)(A)(i)", "7.35(f)(3)(A)(v)")
def test_a_routable_d_order_does_not_route_but_pegs(m, auction):
    m.away("10.00", "10.03")
    orders = m.floor.buy(100, "10.05", D_LIMIT, ROUTE), m.floor.buy(100, "10.05", PRIMARY_PEG)
    auction()
    for order in orders:
        order.expect("open", filled=0, prices=("10.00", "10.00"))


@rule("7.35(f)(3)(A)(ii)")
@pytest.mark.parametrize("mark", [NO_ROUTE, ALO, ISO])
def test_an_order_that_cannot_route_is_cancelled_and_not_repriced(m, auction, mark):
    locks, clear = m.a.buy(100, "10.03", mark), m.a.buy(100, "10.02", mark)
    m.away("10.00", "10.03")
    auction()
    locks.expect("cancelled", cites="7.35(f)(3)(A)(ii)")
    clear.expect("open", prices=("10.02", "10.02"))


@rule("7.35(f)(3)(A)(ii)")
def test_it_survives_if_the_routes_have_taken_the_quote(m, auction):
    stuck, routable = m.a.buy(100, "10.05", NO_ROUTE), m.c.buy(100, "10.03")
    m.away("10.00", "10.03", size=100)
    auction()
    routable.expect("filled")
    stuck.expect("open", prices=("10.05", "10.05"))


@rule("7.35(f)(3)(A)(ii)", "7.35(f)(3)(A)(iii)")
def test_a_hidden_order_is_cancelled_before_it_can_trade_here(m):
    m.away("10.00", "10.10")
    hidden, midpoint = m.a.buy(100, "10.10", HIDDEN), m.a.buy(100, "10.10", MPL)
    offer = m.b.sell(100, "10.08")
    m.clock("09:30")
    hidden.expect("cancelled", filled=0, cites="7.35(f)(3)(A)(ii)")
    midpoint.expect("open", prices=("10.04", None))
    offer.expect("open", filled=0)


@rule("7.35(f)(3)(A)(iii)")
def test_orders_that_sat_out_the_auction_then_trade_by_rank(m):
    m.away("9.90", "10.10")
    worse, better = m.a.buy(100, "10.02", HIDDEN), m.a.buy(100, "10.04", HIDDEN)
    offer = m.b.sell(100, "10.01")
    m.clock("09:30")
    offer.expect("filled")
    assert filled(worse, better) == [0, 100]


@rule("7.35(f)(3)(A)(iii)", "7.31(d)(2)(A)", "7.36(c)")
def test_hidden_bids_keep_their_rank_from_one_unpublished_offer_to_the_next(m):
    m.away("9.90", "10.10")
    bids = [m.a.buy(100, limit, HIDDEN) for limit in ("10.03", "10.04", "10.05")]
    m.b.sell(100, "10.01")
    m.b.sell(100, "10.02")
    m.clock("09:30")
    bids[2].expect("filled", fills=[(100, "10.01")])
    bids[1].expect("filled", fills=[(100, "10.02")])
    bids[0].expect("open", filled=0, prices=("10.03", None))


@rule("7.35(f)(3)(A)(iii)", "7.31(d)(2)(A)")
def test_once_the_offer_here_is_published_it_holds_hidden_bids_to_its_price(m):
    m.away("9.90", "10.02")
    m.b.sell(100, "10.03")
    m.clock("09:30")
    earlier, later = m.a.buy(100, "10.04", HIDDEN), m.a.buy(100, "10.05", HIDDEN)
    m.away("9.90", "10.10")
    assert filled(earlier, later) == [100, 0]


@rule("7.35(f)(3)(A)(iii)", "7.36(c)")
@pytest.mark.parametrize(("seller_first", "price"), [(True, "10.00"), (False, "10.03")])
def test_a_better_hidden_bid_trades_before_a_displayed_one(m, seller_first, price):
    m.away("9.90", "10.10")
    if seller_first:
        m.b.sell(100, "10.00", HIDDEN)
    displayed, hidden = m.a.buy(100, "10.01"), m.c.buy(100, "10.03", HIDDEN)
    if not seller_first:
        m.b.sell(100, "10.00", HIDDEN)
    m.clock("09:30")
    hidden.expect("filled", fills=[(100, price)])
    displayed.expect("open", filled=0)


@rule("7.35(f)(3)(A)(iii)", "7.31(a)(1)(B)")
def test_a_market_order_that_the_auction_left_has_first_call_on_hidden_offers(m):
    m.away("9.90", "11.50")  # beyond the collar, so it does not route
    bid, at_market = m.a.buy(100, "10.01"), m.c.buy(100, None)
    m.b.sell(100, "10.00", HIDDEN)
    m.clock("09:30")
    at_market.expect("filled", fills=[(100, "10.00")])
    bid.expect("open", filled=0)


@rule("7.35(f)(3)(A)(iii)", "7.35(f)(3)(A)(iv)")
def test_orders_trade_before_any_reserve_is_replenished(m):
    m.away("9.90", "10.10")
    hidden, reserve = m.a.buy(200, "10.00", HIDDEN), m.c.buy(1000, "10.00", display=100)
    for _ in range(3):
        m.b.sell(100, "10.00", HIDDEN)
    m.clock("09:30")
    hidden.expect("filled")
    reserve.expect(filled=100, displayed=100, reserve=800)


@rule("7.35(f)(3)(A)(iii)", "7.36(c)")
def test_a_reserve_that_the_auction_uncovered_goes_before_a_worse_hidden_bid(m):
    m.away("9.90", "10.10")
    m.b.sell(100, "10.00", HIDDEN)
    hidden, reserve = m.a.buy(100, "10.01", HIDDEN), m.c.buy(1000, "10.02", display=100)
    m.b.sell(100, "10.02", AT_OPEN)
    m.clock("09:30")
    assert filled(hidden, reserve) == [0, 200]


@rule("7.35(f)(3)(A)(iv)")
def test_a_reserve_order_shows_its_display_quantity_again(m, auction):
    bid = m.a.buy(1000, "10.00", display=200)
    m.b.sell(350, "10.00", AT_OPEN)
    auction()
    bid.expect("open", filled=350, displayed=200, reserve=450)


@rule("7.35(f)(3)(A)(iv)", "7.31(d)(1)(A)")
@pytest.mark.parametrize(("sold", "children"), [(100, [100]), (150, [50, 200]), (200, [200])])
def test_it_replenishes_only_if_the_auction_left_under_a_round_lot(m, auction, sold, children):
    bid = m.a.buy(1000, "10.00", display=200)
    m.b.sell(sold, "10.00", AT_OPEN)
    auction()
    bid.expect(filled=sold, children=[(shares, "10.00") for shares in children])
    assert len(m.of_type(Replenished)) == (children[-1] == 200)


@rule("7.35(f)(3)(A)(iv)", "7.31(d)(1)(B)")
@pytest.mark.parametrize("sold", [60, 100])
def test_the_replenished_shares_go_behind_those_that_the_auction_left(m, auction, sold):
    m.away("10.00", "10.10")  # so that neither is the setter
    reserve, plain = m.a.buy(1000, "10.00", display=100), m.c.buy(300, "10.00")
    m.b.sell(sold, "10.00", AT_OPEN)
    auction()
    m.b.sell(300 - sold, "10.00")
    assert filled(reserve, plain) == [100, 200]


@rule("7.35(f)(3)(A)(i)", "7.31(d)(1)(D)(i)", slow_routes=True)
def test_an_odd_lot_of_a_reserve_order_waits_for_its_route(m, auction):
    bid = m.a.buy(400, "10.00", display=200)
    m.b.sell(50, "10.00", AT_OPEN)
    m.away("9.90", "10.00", size=300, firm=False)
    auction()
    bid.expect(filled=50, routed=300, displayed=0)
    m.routes_return()
    bid.expect(displayed=200, reserve=150)


@rule("7.35(f)(3)", "7.36(c)")
def test_hidden_shares_and_reserves_keep_their_order_of_time(m):
    first, reserve = m.a.buy(100, "10.00", HIDDEN), m.c.buy(200, "10.00", display=100)
    last = m.a.buy(100, "10.00", HIDDEN)
    m.clock("09:30")
    m.b.sell(250, "10.00")
    assert filled(first, reserve, last) == [100, 150, 0]


@rule("7.35(f)(3)(A)(vi)", "7.36(c)", mirror=False)
def test_a_restricted_short_sale_above_the_bid_keeps_its_rank(m, auction):
    m.away("10.00", "10.10")
    restrict(m)
    short, long = m.a.sell(100, "10.05", SHORT), m.c.sell(100, "10.05")
    auction()
    m.b.buy(100, "10.05")
    assert filled(short, long) == [100, 0]


@rule("7.35(f)(3)(A)(v)")
def test_pegs_find_the_quote_that_later_orders_make(m, auction):
    peg = m.floor.buy(100, "10.05", PRIMARY_PEG)
    m.a.buy(100, "10.02")
    auction()
    peg.expect("open", prices=("10.02", "10.02"))


@rule("7.35(f)(3)(A)(v)", "7.31(d)(4)(E)")
@pytest.mark.parametrize("quoted_first", [True, False])
def test_a_d_order_then_takes_what_rests_within_its_range(m, quoted_first):
    if quoted_first:
        m.away("10.00", "10.10")
    bid = m.floor.buy(200, "10.08", D_LIMIT)
    for price in ("10.03", "10.07"):
        m.b.sell(100, price, HIDDEN)
    m.away("10.00", "10.10")
    m.clock("09:30")
    bid.expect("open", fills=[(100, "10.03")])


@rule("7.31(d)(4)(E)", listed=False)
def test_so_does_one_that_waited_for_the_core_session(m):
    m.away("10.00", "10.10")
    bid = m.floor.buy(100, "10.08", D_LIMIT)
    m.b.sell(100, "10.03", HIDDEN)
    m.clock("09:30")
    bid.expect("filled", fills=[(100, "10.03")])


@rule("7.35(f)(3)(A)(v)")
@pytest.mark.parametrize("away", [("10.03", "10.03"), ("10.04", "10.03"), (None, "10.03")])
def test_pegs_cancel_without_a_usable_pbbo(m, auction, away):
    orders = m.floor.buy(100, "10.01", PRIMARY_PEG), m.floor.buy(100, "10.01", D_LIMIT)
    m.away(*away)
    auction()
    for order in orders:
        order.expect("cancelled", cites="7.35(f)(3)(A)(v)")


@rule("7.35(f)(3)(A)(vi)", "7.16(f)(5)", mirror=False)
@pytest.mark.parametrize("marks", [(), (NO_ROUTE,), (ALO,)])
def test_a_restricted_short_sale_goes_to_the_permitted_price(m, auction, marks):
    m.away("10.00", "10.10")
    restrict(m)
    short = m.b.sell(100, "9.95", SHORT, *marks)
    auction()
    short.expect("open", filled=0, prices=("10.01", "10.01"))


@rule("7.35(f)(3)(A)(ii)", mirror=False)
def test_without_the_price_test_a_short_sale_is_like_any_other(m, auction):
    m.away("10.00", "10.10")
    short = m.b.sell(100, "9.95", SHORT, NO_ROUTE)
    auction()
    short.expect("cancelled", cites="7.35(f)(3)(A)(ii)")


@rule("7.35(f)(3)(A)(i)", slow_routes=True)
def test_the_quote_is_published_while_routes_are_out(m, auction):
    bid = m.a.buy(300, "10.05")
    m.away("10.00", "10.03", size=100, firm=False)
    auction()
    bid.expect(routed=100, displayed=200)
    m.routes_return()
    bid.expect(filled=0, displayed=300)


@rule("7.35(f)(3)(A)", "7.36(h)")
def test_only_an_order_at_the_first_quote_of_the_day_has_set_it(m):
    deeper, best = m.a.buy(100, "9.99"), m.a.buy(100, "10.00")
    m.clock("09:30")
    deeper.expect(setter=False)
    best.expect(setter=True)


@rule("7.35(f)(3)(A)(iv)", "7.36(h)")
def test_a_replenished_order_at_the_first_quote_has_set_it(m):
    deeper, reserve = m.a.buy(100, "9.99"), m.c.buy(1000, "10.00", display=100)
    m.b.sell(100, "10.00", AT_OPEN)
    m.clock("09:30")
    deeper.expect(setter=False)
    reserve.expect(displayed=100, setter=True)


@rule("7.35(f)(3)")
def test_a_reopening_ranks_as_displayed_only_what_a_reserve_order_showed_at_the_halt(m):
    m.clock("10:00")
    m.away("9.90", "10.10")
    reserve, plain = m.a.buy(1000, "10.00", display=300), m.c.buy(200, "10.00")
    m.b.sell(200, "10.00")
    halt(m)
    m.b.sell(300, "10.00")
    resume(m)
    assert filled(reserve, plain) == [300, 200]
