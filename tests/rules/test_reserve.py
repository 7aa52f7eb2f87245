"""Reserve Orders: Rule 7.31(d)(1)."""

import pytest

from openbell.model.terms import (
    ALO,
    HIDDEN,
    IOC,
    ISO,
    LAST_SALE_PEG,
    MARKET_PEG,
    MPL,
    NO_ROUTE,
)
from tests.rules.market import NATIONAL, NYSE, PILLAR
from tests.rules.staging import filled, notes

rule = pytest.mark.rule


@rule("7.31(d)(1)", books=PILLAR)
def test_the_whole_order_trades_on_arrival_and_the_rest_is_split(m):
    m.away("9.90", "10.10")
    m.b.sell(450, "10.02")
    m.a.buy(1000, "10.03", display=200).expect(filled=450, displayed=200, reserve=350)


@rule("7.31(d)(1)", books=PILLAR)
def test_the_reserve_trades_after_displayed_orders_and_before_worse_prices(m):
    m.away("9.90", "10.10")
    bids = [m.a.buy(500, "10.00", display=100), m.c.buy(100, "10.00"), m.c.buy(100, "9.99")]
    m.b.sell(450, "9.99")
    assert filled(bids) == [350, 100, 0]
    bids[0].expect(displayed=100, reserve=50)


@rule("7.31(d)(1)", "7.31(d)(2)(A)", books=PILLAR)
@pytest.mark.parametrize("mark", [0, NO_ROUTE])
def test_the_reserve_follows_the_offer_down_and_back_without_routing(m, mark):
    m.away("10.00", "10.10")
    bid = m.a.buy(500, "10.05", mark, display=100)
    m.away("10.00", "10.03")
    bid.expect(filled=0, children=[(100, "10.05")], cites="7.31(d)(1)")
    m.away("10.00", "10.10")
    m.b.sell(300, "10.03").expect(fills=[(300, "10.05")])


@rule("7.31(d)(1)(A)", books=PILLAR)
@pytest.mark.parametrize("display", [50, 150])
def test_the_display_quantity_is_in_round_lots(m, display):
    m.a.buy(500, "10.00", display=display).expect("rejected", cites="7.31(d)(1)(A)")


@rule("7.31(d)(1)(A)", "7.31(d)(1)(B)", books=PILLAR)
def test_it_replenishes_below_a_round_lot_with_its_display_size_or_what_is_left(m):
    bid = m.a.buy(730, "10.00", display=300)
    m.b.sell(200, "10.00")
    bid.expect(children=[(100, "10.00")], reserve=430)
    m.b.sell(1, "10.00")
    bid.expect(children=[(99, "10.00"), (300, "10.00")], explained_by="7.31(d)(1)(B)")
    m.b.sell(349, "10.00")
    bid.expect(children=[(50, "10.00"), (130, "10.00")], reserve=0)


@rule("7.31(d)(1)(B)", books=PILLAR)
def test_a_child_has_a_new_time_and_the_reserve_keeps_its_own(m):
    m.away("10.01", "10.10")
    bid = m.a.buy(500, "10.00", display=100)
    hidden, shown = m.c.buy(100, "10.00", HIDDEN), m.c.buy(100, "10.00")
    m.away("10.00", "10.10")
    m.b.sell(60, "10.00")
    m.b.sell(140, "10.00")
    assert filled([bid, shown]) == [100, 100]
    m.b.sell(300, "10.00")
    assert filled([bid, hidden]) == [400, 0]


@rule("7.31(d)(1)(B)(i)", books=PILLAR, slow_routes=True)
def test_the_later_of_two_odd_lot_children_rejoins_the_reserve(m):
    m.away("9.90", "10.05", size=300, firm=False)
    bid = m.a.buy(430, "10.05", display=100)
    m.b.sell(20, "10.05")
    bid.expect(children=[(80, "10.05"), (30, "10.05")], reserve=0, routed=300)
    m.b.sell(50, "10.05")
    m.routes_return()
    bid.expect(children=[(30, "10.05"), (100, "10.05")], reserve=230)
    bid.expect(explained_by="7.31(d)(1)(B)(i)")


@rule("7.31(d)(1)(B)(ii)", books=PILLAR)
def test_a_non_routable_order_replenishes_at_the_prices_of_its_type(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(500, "10.05", NO_ROUTE, display=100)
    m.away("10.00", "10.05")
    m.b.sell(100, "10.05")
    bid.expect(filled=100, prices=("10.05", "10.04"), explained_by="7.31(d)(1)(B)(ii)")


@rule("7.31(d)(1)(C)", books=PILLAR)
@pytest.mark.parametrize("mark", [IOC, ISO, MPL, HIDDEN, MARKET_PEG, LAST_SALE_PEG])
def test_it_is_a_day_order_of_few_types(m, mark):
    m.away("9.90", "10.10")
    m.a.buy(500, "10.00", mark, display=100).expect("rejected", cites="7.31(d)(1)(C)")
    m.a.buy(500, None, display=100).expect("rejected", cites="7.31(d)(1)(C)")


@rule("7.31(d)(1)(C)", books=NYSE)
def test_nyse_has_no_reserve_alo(m):
    m.a.buy(500, "10.00", ALO, display=100).expect("rejected", cites="7.31(d)(1)(C)")


@rule("7.31(d)(1)(C)", books=NATIONAL, off=["reserve-alo"])
def test_nor_had_national_before_the_amendment(m):
    m.a.buy(500, "10.00", ALO, display=100).expect("rejected", cites="7.31(d)(1)(C)")
    m.a.buy(500, "10.00", ALO).expect("open")


@rule("7.31(d)(1)(D)", "7.31(d)(1)(D)(i)", books=PILLAR, slow_routes=True)
def test_it_routes_from_the_reserve_and_displays_what_is_left(m):
    m.away("9.90", "10.05", size=300)
    bid = m.a.buy(450, "10.05", display=200)
    bid.expect(routed=300, displayed=150, reserve=0, explained_by="7.31(d)(1)(D)(i)")


@rule("7.31(d)(1)(D)", books=PILLAR, slow_routes=True)
def test_each_replenishment_is_evaluated_for_routing(m):
    m.away("9.90", "10.10")
    bid = m.a.buy(800, "10.05", display=200)
    m.away("9.90", "10.04", size=300)
    m.b.sell(100, "10.05")
    bid.expect(routed=0)
    m.b.sell(60, "10.05")
    bid.expect(routed=300, children=[(40, "10.05"), (200, "10.05")], reserve=100)


@rule("7.31(d)(1)(D)(i)", books=PILLAR, slow_routes=True)
@pytest.mark.parametrize(("firm", "displayed", "reserve"), [(True, 50, 0), (False, 100, 150)])
def test_with_under_a_round_lot_left_it_waits_for_the_route(m, firm, displayed, reserve):
    m.away("9.90", "10.05", size=200, firm=firm)
    bid = m.a.buy(250, "10.05", display=100)
    bid.expect(routed=200, displayed=0)
    assert notes(bid, "waiting")
    m.routes_return()
    bid.expect(displayed=displayed, reserve=reserve)


@rule("7.31(d)(1)(D)(ii)", books=PILLAR, slow_routes=True)
@pytest.mark.parametrize(("shares", "fills"), [(400, [300, 0]), (300, [200, 100])])
def test_returned_shares_join_the_reserve_or_become_it_with_a_new_time(m, shares, fills):
    m.away("9.90", "10.05", size=200, firm=False)
    bid, hidden = m.a.buy(shares, "10.05", display=100), m.c.buy(100, "10.05", HIDDEN)
    m.routes_return()
    bid.expect(displayed=100, reserve=shares - 100, explained_by="7.31(d)(1)(D)(ii)")
    m.b.sell(300, "10.05")
    assert filled([bid, hidden]) == fills


@rule("7.31(d)(1)(E)", books=PILLAR)
def test_a_reduction_takes_the_reserve_and_then_the_later_child(m):
    bid = m.a.buy(600, "10.00", display=200)
    m.b.sell(150, "10.00")
    bid.replace(450).expect(children=[(50, "10.00"), (200, "10.00")], reserve=50)
    bid.replace(230).expect(children=[(50, "10.00"), (30, "10.00")], reserve=0)
    bid.replace(190).expect(children=[(40, "10.00")], cites="7.31(d)(1)(E)")


@rule("7.31(d)(1)(F)", books=PILLAR)
def test_inside_a_crossed_pbbo_the_odd_lot_stays_and_the_new_child_steps_back(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(500, "10.05", NO_ROUTE, display=100)
    m.away("10.00", "10.03")
    m.b.sell(60, "10.05")
    bid.expect(children=[(40, "10.05"), (100, "10.02")], explained_by="7.31(d)(1)(F)")
    assert [m.text(child.working_price) for child in bid.view.children] == ["10.05", "10.03"]
    m.away("10.00", "10.04")
    bid.expect(children=[(40, "10.05"), (100, "10.03")])
    m.away("10.00", "10.10")
    bid.expect(children=[(40, "10.05"), (100, "10.05")])


@rule("7.31(d)(1)(F)", "7.31(e)(2)(E)(i)", books=NATIONAL)
def test_a_reserve_alo_leaves_a_crossed_pbbo_as_an_alo(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(500, "10.05", ALO, display=100)
    m.away("10.00", "10.03")
    m.b.sell(100, "10.05")
    bid.expect(prices=("10.03", "10.02"))
    offer = m.b.sell(100, "10.05")
    m.away("10.00", "10.10")
    bid.expect(filled=100, children=[(100, "10.04")], reserve=300)
    offer.expect(filled=0).cancel()
    bid.expect(children=[(100, "10.05")])


@rule("7.31(d)(1)(C)", "7.31(e)(2)(C)", books=NATIONAL)
def test_a_reserve_alo_does_not_take_when_it_replenishes(m):
    m.away("10.00", "10.10")
    hidden = m.b.sell(100, "10.03", HIDDEN)
    bid = m.a.buy(500, "10.03", ALO, display=100)
    m.c.sell(100, "10.03")
    bid.expect(filled=100, children=[(100, "10.03")], reserve=300)
    hidden.expect(filled=0)
