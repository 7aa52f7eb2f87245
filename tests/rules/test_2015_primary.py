"""Rule 13(a) and (b): Market and Limit Orders, and their times in force."""

import pytest

from exchange.events import Routed
from openbell.model.terms import CCS, GTC, HIDDEN, IOC, ISO, MARKET, MPL, NO_ROUTE
from tests.rules.day import halt, resume, suspend
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)


@rule("13(a)", "13(a)(1)", "1000(a)", "15A.50")
def test_a_market_order_takes_the_best_prices_here_and_away(m):
    m.away("9.90", "10.03", size=100)
    m.b.sell(100, "10.02")
    m.b.sell(100, "10.04", HIDDEN)
    bid = m.a.buy(300, None)
    bid.expect("filled", explained_by="1000(a)")
    assert sorted(bid.fills) == [(100, "10.02"), (100, "10.03"), (100, "10.04")]
    bid.expect(explained_by="15A.50")


@rule("13(a)(1)")
def test_a_market_order_is_cancelled_when_the_contra_interest_runs_out(m):
    m.a.buy(100, "10.00")
    m.b.sell(300, None).expect("cancelled", fills=[(100, "10.00")], cites="13(a)(1)")
    m.b.sell(300, None).expect("cancelled", filled=0, cites="13(a)(1)")


@rule("13(a)(1)", slow_routes=True)
def test_a_market_order_ends_only_once_its_route_is_back(m):
    m.away("10.00", "10.10", size=100)
    offer = m.b.sell(300, None).expect("open", routed=100)
    m.routes_return()
    offer.expect("cancelled", fills=[(100, "10.00")], cites="13(a)(1)")


@rule("13(a)(2)")
def test_a_limit_order_trades_and_routes_to_its_limit_and_rests_there(m):
    m.away("9.90", "10.03", size=100)
    m.b.sell(100, "10.02")
    beyond = m.b.sell(100, "10.05")
    m.a.buy(400, "10.04").expect(
        "open", fills=[(100, "10.02"), (100, "10.03")], prices=("10.04", "10.04")
    )
    beyond.expect(filled=0)


@rule("62.10", mirror=False)
def test_a_price_off_the_tick_is_rejected(m):
    m.a.buy(100, "10.005").expect("rejected", cites="62.10")
    m.a.buy(100, "0.9995").expect("open")


@rule("13(b)(1)", "51")
def test_a_day_order_expires_at_four(m):
    bid = m.a.buy(100, "9.99")
    m.clock("15:59:59")
    bid.expect("open")
    m.clock("16:00")
    bid.expect("expired", cites="13(b)(1)")
    m.a.buy(100, "9.99", GTC).expect("rejected", cites="51")


@rule("13(b)(2)")
def test_a_gtc_order_keeps_its_shares_and_its_place_from_day_to_day(m):
    older = m.a.buy(300, "9.99", GTC)
    m.b.sell(100, "9.99")
    m.clock("08:00", days=1)
    newer = m.c.buy(100, "9.99")
    m.clock("10:00")
    m.b.sell(100, "9.99")
    newer.expect(filled=0)
    m.clock("10:00", days=2)
    older.expect("open", leaves=100, prices=("9.99", "9.99"))


@rule("13(b)(2)")
def test_a_gtc_order_is_off_the_book_overnight_and_can_be_cancelled(m):
    bid = m.a.buy(100, "9.99", GTC)
    m.clock("17:00")
    assert m.bbo() == (None, None)
    bid.cancel().expect("cancelled")


@rule("13(b)(2)")
def test_gtc_is_for_limit_orders_off_the_floor(m):
    m.floor.buy(100, "9.99", GTC).expect("rejected", cites="13(b)(2)")
    m.a.buy(100, None, GTC).expect("rejected", cites="13(b)(2)")


@rule("13(b)(3)(A)")
@pytest.mark.parametrize("limit", ["10.05", None])
def test_a_regulation_nms_ioc_sweeps_as_far_as_the_away_quote(m, limit):
    m.away("9.90", "10.03")
    for price in ("10.02", "10.03", "10.04"):
        m.b.sell(100, price)
    m.a.buy(400, limit, IOC, NO_ROUTE).expect(
        "cancelled", fills=[(100, "10.02"), (100, "10.03")], cites="13(b)(3)(A)"
    )
    assert not m.of_type(Routed)


@rule("13(b)(3)(B)")
@pytest.mark.parametrize("limit", ["10.05", None])
def test_a_plain_ioc_routes_on_its_way_through_the_book(m, limit):
    m.away("9.90", "10.03", size=100)
    m.b.sell(100, "10.04")
    bid = m.a.buy(400, limit, IOC).expect("cancelled", cites="13(b)(3)(B)")
    assert sorted(bid.fills) == [(100, "10.03"), (100, "10.04")]


@rule("13(b)(3)(B)", slow_routes=True)
def test_an_ioc_cancels_what_comes_back(m):
    m.away("9.90", "10.03", firm=False)
    bid = m.a.buy(100, "10.03", IOC)
    offer = m.b.sell(100, "10.03")
    m.routes_return()
    bid.expect("cancelled", filled=0)
    offer.expect("open", filled=0)


@rule("13(b)(3)(C)")
@pytest.mark.parametrize("marks", [(IOC,), (IOC, NO_ROUTE), (IOC, ISO), (IOC, MARKET)])
def test_a_minimum_is_met_by_displayed_and_hidden_shares_together(m, marks):
    m.away("9.96", "10.06")
    m.b.sell(100, "10.04")
    m.b.sell(300, "10.05", display=100)
    m.c.sell(100, "9.90", MPL)
    m.away("9.96", None)
    m.b.sell(100, "10.05", HIDDEN)
    limit = None if MARKET in marks else "10.05"
    m.a.buy(700, limit, *marks, min_size=700).expect("rejected", cites="13(b)(3)(C)")
    m.a.buy(700, limit, *marks, min_size=500).expect("cancelled", filled=600)


@rule("13(b)(3)(C)")
def test_away_shares_do_not_meet_a_minimum_but_may_fill_the_order(m):
    m.away("9.90", "10.02", size=200)
    m.b.sell(200, "10.03")
    m.a.buy(300, "10.03", IOC, min_size=300).expect("rejected", cites="13(b)(3)(C)")
    m.a.buy(300, "10.03", IOC, NO_ROUTE, min_size=200).expect("rejected")
    bid = m.a.buy(300, "10.03", IOC, min_size=200).expect("filled")
    assert sorted(bid.fills) == [(100, "10.03"), (200, "10.02")]


@rule("13(b)(3)(C)", "70.25(a)(ii)", "1000(d)")
def test_discretion_and_the_schedule_count_toward_a_minimum(m):
    m.away("9.90", "10.10")
    d_quote = m.floor.sell(200, "10.05", discretion="0.03")
    m.a.buy(200, "10.03", IOC, min_size=200).expect("filled", fills=[(200, "10.03")])
    d_quote.expect("filled")
    m.dmm.sell(300, "10.04", CCS)
    m.a.buy(300, "10.04", IOC, min_size=300).expect("filled", fills=[(300, "10.04")])


@rule("13(b)(3)(C)")
def test_an_mpl_ioc_meets_its_minimum_only_at_the_midpoint(m):
    m.away("10.00", "10.10")
    m.b.sell(300, "10.08", HIDDEN)
    m.a.buy(300, "10.09", MPL, IOC, min_size=200).expect("rejected", cites="13(b)(3)(C)")


@rule("13(b)(3)(C)", "13(d)(1)(C)")
def test_an_mpl_ioc_short_of_its_triggering_volume_cannot_meet_its_minimum(m):
    m.away("10.00", "10.10")
    m.b.sell(200, "10.05", HIDDEN)
    short = m.a.buy(300, "10.09", MPL, IOC, min_size=100, trigger_volume=300)
    short.expect("rejected", cites="13(b)(3)(C)")
    m.a.buy(300, "10.09", MPL, IOC, min_size=100, trigger_volume=200).expect(filled=200)


@rule("13(b)(3)(C)")
def test_a_minimum_is_for_an_ioc_order_at_least_as_large(m):
    m.b.sell(500, "10.00")
    m.a.buy(100, "10.00", IOC, min_size=200).expect("rejected", cites="13(b)(3)(C)")
    m.a.buy(200, "10.00", min_size=200).expect("rejected")


@rule("13(b)(3)(C)", start="09:00")
def test_a_minimum_is_rejected_unless_automatic_execution_is_running(m):
    def rejected():
        m.a.buy(100, "10.00", IOC, min_size=100).expect("rejected", cites="13(b)(3)(C)")

    m.b.sell(500, "10.00")
    rejected()
    m.clock("10:00")
    halt(m)
    rejected()
    resume(m)
    suspend(m)
    rejected()


@rule("13(b)(3)(D)", start="09:00")
@pytest.mark.parametrize("marks", [(IOC,), (IOC, NO_ROUTE), (IOC, ISO), (IOC, MARKET)])
def test_any_ioc_entered_before_the_open_joins_it(m, marks):
    m.away("9.90", "10.00")
    bid = m.a.buy(300, None if MARKET in marks else "10.00", *marks).expect("open")
    m.b.sell(100, "10.00")
    m.clock("09:30")
    bid.expect("cancelled", fills=[(100, "10.00")], cites="13(b)(3)(D)")


@rule("13(b)(3)(E)")
def test_only_a_nyse_ioc_is_held_for_a_reopening(m):
    m.b.sell(100, "10.00")
    halt(m)
    m.c.buy(100, "10.00", IOC, NO_ROUTE).expect("cancelled", filled=0, cites="13(b)(3)(A)")
    m.c.buy(100, "10.00", IOC, ISO).expect("cancelled", filled=0, cites="13(e)(3)(B)")
    held = m.a.buy(300, "10.00", IOC).expect("open")
    resume(m)
    held.expect("cancelled", fills=[(100, "10.00")], cites="13(b)(3)(E)")


@rule("13(b)(3)(E)")
def test_a_held_ioc_is_cancelled_if_the_symbol_never_reopens(m):
    halt(m)
    held = m.a.buy(100, "10.00", IOC)
    m.clock("16:00")
    held.expect("cancelled", filled=0)
