"""Limit, IOC and Market Orders, ticks, price protection, the BBO, and replaces."""

from decimal import Decimal

import pytest

from exchange.events import Routed
from openbell.model.terms import (
    GTC,
    HIDDEN,
    IOC,
    NO_ROUTE,
    ROUTE,
    SHORT,
)
from tests.rules.market import NATIONAL, PILLAR
from tests.rules.staging import bids_without_a_setter, filled

rule = pytest.mark.rule


@rule("7.31(a)(2)", "7.37(a)", books=PILLAR)
def test_a_limit_order_takes_the_best_prices_first_and_rests_at_its_limit(m):
    m.away("9.90", "10.10")
    m.b.sell(100, "10.03")
    m.b.sell(100, "10.02")
    beyond = m.b.sell(100, "10.06")
    bid = m.a.buy(300, "10.05")
    bid.expect("open", fills=[(100, "10.02"), (100, "10.03")], prices=("10.05", "10.05"))
    assert bid.paragraphs[:3] == ["7.31(a)(2)", "7.37(a)", "7.37(a)"]
    beyond.expect(filled=0)


@rule("7.6", books=PILLAR)
def test_a_limit_must_be_on_a_tick(m):
    m.a.buy(100, "10.005").expect("rejected", cites="7.6")


@rule("7.6", "7.31(e)(1)(A)(i)", books=PILLAR, previous_close="0.50")
def test_under_a_dollar_the_tick_is_a_hundredth_of_a_penny(m):
    m.away("0.4990", "0.5010")
    m.a.buy(100, "0.50005").expect("rejected", cites="7.6")
    m.a.buy(100, "0.5020", NO_ROUTE).expect(prices=("0.501", "0.5009"))


@rule("7.6", books=PILLAR, previous_close="1.00", mirror=False)
def test_one_tick_from_a_dollar_differs_by_side(m):
    m.away("0.99", "1.00")
    m.a.buy(100, "1.00", NO_ROUTE).expect(prices=("1.00", "0.9999")).cancel()
    m.away("1.00", "1.05")
    m.a.sell(100, "1.00", NO_ROUTE).expect(prices=("1.00", "1.01"))


@rule("7.31(a)(2)(B)", books=PILLAR)
def test_price_protection_starts_ten_percent_through_the_offer(m):
    m.away("9.90", "10.00")
    m.a.buy(100, "11.00", NO_ROUTE).expect("rejected", cites="7.31(a)(2)(B)")
    m.a.buy(100, "10.99", NO_ROUTE).expect("open")


@rule("7.31(a)(2)(B)", books=PILLAR, mirror=False)
@pytest.mark.parametrize(
    ("quote", "highest_buy", "lowest_sell"),
    [
        ("1.20", "1.34", "1.06"),
        ("25.00", "27.49", "22.51"),
        ("50.00", "52.49", "47.51"),
        ("60.00", "61.79", "58.21"),
    ],
)
def test_price_protection_narrows_as_the_price_rises(m, quote, highest_buy, lowest_sell):
    m.away(quote, quote)
    for enter, limit, tick in ((m.a.buy, highest_buy, "0.01"), (m.a.sell, lowest_sell, "-0.01")):
        enter(100, limit, IOC).expect("cancelled")
        enter(100, str(Decimal(limit) + Decimal(tick)), IOC).expect("rejected")


@rule("7.31(a)(2)(B)", books=PILLAR)
def test_price_protection_needs_an_offer_and_uses_our_own_when_crossed(m):
    m.away("9.90", None)
    m.a.buy(100, "15.00", IOC).expect("cancelled")
    m.b.sell(100, "10.00")
    m.away("9.60", "9.50")
    m.a.buy(100, "10.99", IOC).expect("cancelled")
    m.a.buy(100, "11.00", IOC).expect("rejected", cites="7.31(a)(2)(B)")


@rule("7.31(b)(1)", books=PILLAR)
def test_no_order_is_good_till_cancelled(m):
    m.a.buy(100, "10.00", GTC).expect("rejected", cites="7.31(b)(1)")


@rule("7.31(b)(2)(A)", books=PILLAR)
def test_an_ioc_trades_here_as_far_as_the_away_offer(m):
    m.away("9.90", "10.03")
    m.b.sell(100, "10.02", HIDDEN)
    m.b.sell(100, "10.03")
    m.b.sell(100, "10.04")
    bid = m.a.buy(400, "10.05", IOC)
    bid.expect("cancelled", fills=[(100, "10.02"), (100, "10.03")], cites="7.31(b)(2)(A)")
    assert not m.of_type(Routed)


@rule("7.31(b)(2)(B)", books=PILLAR, slow_routes=True)
def test_a_routable_ioc_never_rests_and_what_returns_is_cancelled(m):
    m.away("9.90", "10.02", size=100)
    m.away("9.90", "10.03", size=100, mic="XNAS", firm=False)
    bid = m.a.buy(300, "10.03", IOC, ROUTE).expect("open", routed=200, displayed=0)
    m.b.sell(100, "10.03").expect("open", filled=0)
    m.routes_return()
    bid.expect("cancelled", fills=[(100, "10.02")], cites="7.31(b)(2)(B)")


@rule("7.31(a)(1)", "7.31(a)(1)(A)", books=PILLAR)
def test_a_market_order_is_a_day_order_that_needs_an_offer(m):
    m.away("9.90", None)
    m.b.sell(99, "10.02")
    m.a.buy(100, None).expect("rejected", cites="7.31(a)(1)(A)")
    m.away("9.90", "10.05")
    m.a.buy(100, None, IOC).expect("rejected", cites="7.31(a)(1)")
    m.a.buy(100, None, NO_ROUTE).expect("rejected", cites="7.31(a)(1)")


@rule("7.31(a)(1)(A)", books=PILLAR)
def test_a_market_order_follows_the_nbo_until_there_is_none(m):
    m.away("9.90", "10.03", size=100)
    m.b.sell(100, "10.02", HIDDEN)
    m.b.sell(100, "10.05")
    m.b.sell(100, "10.06", HIDDEN)
    bid = m.a.buy(500, None).expect("cancelled", cites="7.31(a)(1)(A)")
    assert sorted(bid.fills) == [(100, "10.02"), (100, "10.03"), (100, "10.05")]


@rule("7.31(a)(1)(B)", "7.36(c)", books=PILLAR)
def test_a_collared_market_order_rests_unseen_ahead_of_displayed_orders(m):
    m.away("9.90", "11.00")
    shown = m.c.buy(100, "10.99")
    bid = m.a.buy(200, None).expect("open", prices=("10.99", None), cites="7.31(a)(1)(B)")
    m.b.sell(50, "10.99")
    bid.expect(fills=[(50, "10.99")], cites="7.36(c)")
    shown.expect(filled=0)


@rule("7.31(a)(1)(B)", books=PILLAR)
@pytest.mark.parametrize("change", ["last sale", "quote"])
def test_a_collared_market_order_tries_again(m, change):
    m.away("9.90", "11.00")
    bid = m.a.buy(100, None)
    if change == "quote":
        m.away("9.90", "10.99")
        bid.expect("filled", fills=[(100, "10.99")])
    else:
        m.last_sale("10.50")
        bid.expect("filled", fills=[(100, "11.00")])


@rule("7.36(b)(3)", "7.38(b)", books=PILLAR)
def test_odd_lots_are_quoted_at_the_price_where_they_make_a_round_lot(m):
    m.away("9.90", "10.10")
    best = m.a.buy(40, "10.03")
    m.a.buy(59, "10.02")
    m.a.buy(500, "10.02", HIDDEN)
    assert (m.bbo(), m.pbbo()) == ((None, None), ("9.90", "10.10"))
    m.c.buy(30, "10.00")
    assert (m.bbo(), m.pbbo()) == (("10.00", None), ("10.00", "10.10"))
    quote = m.engine.market().bbo
    assert quote.bid_size + quote.ask_size == 129
    m.b.sell(10, "10.00")
    best.expect(fills=[(10, "10.03")])


@rule("7.36(b)(3)", "7.31(d)(1)(A)", books=PILLAR, round_lot=10)
def test_the_round_lot_is_the_symbols_own(m):
    bid = m.a.buy(100, "10.00", display=10)
    assert m.bbo() == ("10.00", None)
    m.b.sell(1, "10.00")
    bid.expect(children=[(9, "10.00"), (10, "10.00")])


@rule("7.36(b)(4)", "7.38(b)", books=PILLAR)
@pytest.mark.parametrize("shares", [100, 50])
def test_displayed_orders_stand_when_an_away_market_crosses_them(m, shares):
    m.away("9.90", "10.10")
    best, second = m.a.buy(100, "10.05"), m.a.buy(shares, "10.04")
    m.away("9.90", "10.02")
    best.cancel()
    second.expect("open", filled=0, prices=("10.04", "10.04"))
    m.b.sell(shares, "10.00").expect(fills=[(shares, "10.04")])


@rule("7.36(c)", books=NATIONAL)
def test_national_ranks_by_price_category_and_time_whatever_the_role(m):
    m.away("9.90", "10.10")
    hidden = m.a.buy(200, "10.00", HIDDEN)
    first, second = m.floor.buy(200, "10.00"), m.dmm.buy(200, "10.00")
    better = m.c.buy(200, "10.01", HIDDEN)
    m.b.sell(500, "10.00")
    assert filled([better, first, second, hidden]) == [200, 200, 100, 0]
    first.expect(cites="7.36(c)")


@rule("7.36(f)", books=PILLAR)
@pytest.mark.parametrize(
    ("shares", "prices", "keeps"),
    [(200, ["10.00"], True), (400, ["10.00"], False), (300, ["9.99", "10.00"], False)],
)
def test_only_a_smaller_size_keeps_the_working_time(m, shares, prices, keeps):
    first, second = bids_without_a_setter(m, (m.a, 300), (m.c, 300))
    for price in prices:
        first.replace(shares, price).expect(cites="7.36(f)")
    m.b.sell(100, "10.00")
    assert filled([first, second]) == ([100, 0] if keeps else [0, 100])


@rule("7.36(f)", books=PILLAR, mirror=False)
def test_a_short_marking_keeps_the_working_time(m):
    m.away("9.90", "10.00")
    first, second = m.a.sell(100, "10.00"), m.c.sell(100, "10.00")
    first.replace(100, instructions=SHORT)
    m.b.buy(100, "10.00")
    assert filled([first, second]) == [100, 0]


@rule("7.36(f)", books=PILLAR)
def test_a_replace_counts_the_filled_shares_and_may_end_the_order(m):
    bid = m.a.buy(500, "10.00")
    m.b.sell(200, "10.00")
    bid.replace(400, "10.01").expect("open", leaves=200)
    bid.replace(200).expect(leaves=0)
    assert m.bbo() == (None, None)


@rule("7.36(f)", "7.31(a)(2)(B)", books=PILLAR)
def test_a_refused_replace_leaves_the_order_as_it_was(m):
    first, second = bids_without_a_setter(m, (m.a, 100), (m.c, 100))
    first.replace(100, "12.00").expect("open", cites="7.31(a)(2)(B)")
    m.b.sell(100, "10.00")
    assert filled([first, second]) == [100, 0]
