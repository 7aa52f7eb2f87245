"""Rule 13(f)(4) to (7): retail, self-trade prevention, tick instructions and stops."""

import pytest

from openbell.model.terms import (
    ALO,
    AT_CLOSE,
    AT_OPEN,
    GTC,
    HIDDEN,
    IOC,
    MPL,
    PRIMARY_PEG,
    PRINCIPAL,
    RETAIL,
    SHORT,
    STPC,
    STPD,
    STPN,
    STPO,
    TICK_SENSITIVE,
    YIELDING,
)
from tests.rules.day import crosses, filled, halt, restrict, resume
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)
NEWEST, OLDEST = "13(f)(5)(C)(i)", "13(f)(5)(C)(ii)"


@rule("13(f)(4)(A)", "13(f)(4)(B)", "13(f)(4)(C)")
def test_retail_is_for_agency_orders_of_a_session_that_has_attested(m):
    m.a.buy(100, "10.00", RETAIL).expect("rejected", cites="13(f)(4)(C)")
    m.retail.buy(100, "10.00", RETAIL, PRINCIPAL).expect("rejected", cites="13(f)(4)(A)")
    m.retail.buy(100, "10.00", RETAIL).expect("open", prices=("10.00", "10.00"))


@rule("13(f)(4)(A)", "13(d)(1)(B)(vi)", "13(e)(1)(C)(v)")
def test_the_retail_modifier_does_not_make_a_retail_order_of_rule_107c(m):
    m.retail.buy(100, "10.00", RETAIL, MPL).expect("open")


@rule("13(f)(5)(A)")
@pytest.mark.parametrize(("resting", "arriving"), [((STPN,), ()), ((), (STPO,))])
def test_prevention_needs_a_modifier_on_both_orders_and_one_mpid(m, resting, arriving):
    m.a.buy(100, "10.00", *resting)
    m.a2.sell(100, "10.00", *arriving).expect("filled")
    m.a.buy(100, "10.00", STPN)
    m.b.sell(100, "10.00", STPN).expect("filled")


@rule("13(f)(5)(A)", "13(f)(5)(C)(i)")
def test_stpn_takes_all_other_interest_at_the_price_and_stops_there(m):
    m.c.buy(100, "10.01")
    own, hidden = m.a.buy(100, "10.00", STPO), m.c.buy(100, "10.00", HIDDEN)
    deeper = m.c.buy(100, "9.99")
    m.a2.sell(500, "9.99", STPN).expect(
        "cancelled", fills=[(100, "10.01"), (100, "10.00")], cites=NEWEST
    )
    assert filled(own, hidden, deeper) == [0, 100, 0]
    own.expect("open")


@rule("13(f)(5)(C)(i)")
def test_stpn_that_others_can_fill_is_not_cancelled(m):
    own = m.a.buy(100, "10.00", STPN)
    m.c.buy(100, "10.00")
    m.a2.sell(100, "10.00", STPN).expect("filled")
    own.expect("open", filled=0)


@rule("13(f)(5)(C)(ii)")
@pytest.mark.parametrize(("marks", "status"), [((), "open"), ((IOC,), "cancelled")])
def test_stpo_cancels_all_its_own_at_each_price_that_it_reaches(m, marks, status):
    m.c.buy(100, "10.01")
    own = [m.a.buy(100, "10.01", STPN, HIDDEN), m.a.buy(500, "10.00", STPN, display=100)]
    out_of_reach = m.a.buy(100, "9.99", STPN)
    m.a2.sell(300, "10.00", STPO, *marks).expect(status, fills=[(100, "10.01")])
    for order in own:
        order.expect("cancelled", filled=0, cites=OLDEST)
    out_of_reach.expect("open")


@rule("13(f)(5)(A)", slow_routes=True)
def test_shares_back_from_a_route_are_incoming(m):
    m.away("9.90", "10.02", size=100, firm=False)
    bid = m.a.buy(100, "10.03", STPN)
    offer = m.a2.sell(100, "10.03", STPO)
    m.routes_return()
    bid.expect("cancelled", cites=NEWEST)
    offer.expect("open")


@rule("13(f)(5)(A)", "80C(a)(5)")
def test_an_order_that_a_band_reprices_is_incoming(m):
    m.bands("9.50", "10.05")
    bid = m.a.buy(100, "10.10", STPO).expect(explained_by="80C(a)(5)")
    offer = m.a2.sell(100, "10.08", STPN)
    m.bands("9.60", "10.20")
    offer.expect("cancelled", cites=OLDEST)
    bid.expect("open", prices=("10.10", "10.10"))


@rule("13(f)(5)(A)", "440B(e)", mirror=False)
def test_an_order_that_the_short_sale_test_reprices_is_incoming(m):
    m.away("10.02", "10.10")
    restrict(m)
    short = m.a.sell(100, "9.95", SHORT, STPN).expect(explained_by="440B(e)")
    bid = m.a2.buy(100, "10.01", HIDDEN, STPO)
    m.away("9.99", "10.10")
    short.expect("cancelled", cites=NEWEST)
    bid.expect("open", filled=0)


@rule("13(f)(5)(A)")
def test_an_order_that_a_tick_reprices_is_incoming(m):
    m.away("10.00", "10.10")
    m.trade("10.01")
    minus = m.a.buy(100, "10.05", TICK_SENSITIVE, STPO)
    offer = m.a2.sell(100, "10.03", STPN, HIDDEN)
    m.c.sell(100, "10.00", MPL)
    m.a.buy(100, "10.10", MPL, STPN).expect(fills=[(100, "10.05")])  # passes the firm's offer by
    minus.expect("open", prices=("10.04", "10.04"))
    offer.expect("cancelled", cites=OLDEST)


@rule("13(f)(5)(B)", "13(f)(5)(C)")
def test_who_may_use_stp(m):
    for order in (
        m.a.buy(100, "9.00", STPN, GTC),
        m.a.buy(100, "9.00", STPN, IOC, min_size=100),
        m.floor.buy(100, "9.00", STPN, discretion="0.01"),
        m.dmm.buy(100, "9.00", STPO),
    ):
        order.expect("rejected", cites="13(f)(5)(B)")
    for mode in (STPD, STPC):
        m.a.buy(100, "9.00", mode).expect("rejected", cites="13(f)(5)(C)")
    for marks in ((), (PRIMARY_PEG,), (YIELDING,)):
        m.floor.buy(100, "9.00", STPN, *marks).expect("open")


@rule("13(f)(5)(B)")
def test_market_and_elected_stop_orders_keep_their_modifier(m):
    m.a.sell(100, "10.05", STPN)
    m.a2.buy(100, None, STPN).expect("cancelled", cites=NEWEST)
    stop = m.a2.buy(100, None, STPN, stop="10.02")
    m.trade("10.02")
    stop.expect("cancelled", filled=0, cites=NEWEST)


@rule("13(f)(5)(B)")
def test_auctions_ignore_stp(m):
    halt(m)
    m.a.buy(200, "10.00", STPN)
    m.a2.sell(100, "10.00", STPO)
    resume(m)
    m.a2.sell(100, None, AT_CLOSE, STPO)
    m.clock("16:00")
    assert crosses(m) == [("reopen", 100, "10.00"), ("close", 100, "10.00")]


@rule("13(f)(6)(A)", "13(f)(6)(B)", "13(f)(6)(C)", "13(f)(6)(D)")
@pytest.mark.parametrize("limit", ["10.10", None])
@pytest.mark.parametrize(
    ("sales", "most"),
    [
        (("10.04", "10.03"), "10.03"),
        (("10.04", "10.03", "10.03"), "10.03"),
        (("10.02", "10.03"), "10.02"),
        (("10.02", "10.03", "10.03"), "10.02"),
    ],
)
def test_buy_minus_pays_the_last_sale_only_after_a_minus_or_zero_minus_tick(m, limit, sales, most):
    m.away("9.90", "10.20")
    for price in sales:
        m.trade(price)
    if limit is None and m.mirrored:  # A Market Order to sell does not wait.
        m.b.sell(100, most)
        m.b.sell(100, "10.04")
        m.a.buy(200, None, TICK_SENSITIVE).expect(
            "cancelled", fills=[(100, most)], cites="13(a)(1)"
        )
        return
    bid = m.a.buy(100, limit, TICK_SENSITIVE)
    bid.expect("open", explained_by="13(f)(6)(A)" if m.mirrored else "13(f)(6)(C)")
    m.b.sell(100, "10.04", IOC).expect(filled=0)
    m.b.sell(100, "10.00", IOC)
    bid.expect("filled", fills=[(100, most)])


@rule("13(f)(6)(B)", "13(f)(6)(D)")
def test_a_tick_sensitive_order_does_not_sweep_or_route_against_its_tick(m):
    m.trade("10.05")
    m.b.sell(100, "10.01")
    m.b.sell(100, "10.02")
    m.away("9.90", "10.02")
    bid = m.a.buy(300, "10.05", TICK_SENSITIVE)
    bid.expect("open", fills=[(100, "10.01")], prices=("10.01", "10.01"))


@rule("13(f)(6)(A)", "13(f)(6)(C)")
def test_after_a_sale_at_a_half_penny_it_stays_a_whole_tick_away(m):
    m.away("10.00", "10.05")
    m.c.sell(100, "10.00", MPL)
    m.b.buy(100, "10.05", MPL)
    m.a.buy(100, "10.04", TICK_SENSITIVE).expect(prices=("10.01", "10.01"))


@rule("13(f)(6)(E)")
def test_an_odd_lot_is_no_last_sale(m):
    m.trade("10.03")
    bid = m.a.buy(100, "10.10", TICK_SENSITIVE)
    m.trade("10.06", shares=99)
    bid.expect(prices=("10.02", "10.02"))
    m.trade("10.06")
    bid.expect(prices=("10.05", "10.05"))


@rule("13(f)(7)", "13(f)(7)(A)", "13(f)(7)(B)", "13(f)(7)(D)")
@pytest.mark.parametrize("sale", ["10.03", "10.04"])
def test_a_later_round_lot_at_or_through_the_stop_price_elects_it(m, sale):
    m.away("9.90", "10.10")
    m.trade("10.05")
    stop = m.a.buy(100, None, stop="10.03")
    m.trade("10.02")
    m.trade(sale, shares=99)
    m.c.buy(100, "10.03").cancel()
    stop.expect("open", filled=0)
    m.trade(sale)
    stop.expect("filled", explained_by="13(f)(7)(B)" if m.mirrored else "13(f)(7)(A)")


@rule("13(f)(7)(C)")
def test_elected_stops_go_by_time_and_elect_others(m):
    for price in ("10.02", "10.03", "10.04", "10.05"):
        m.b.sell(100, price)
    stops = [m.a.buy(100, None, stop=price) for price in ("10.03", "10.02", "10.01")]
    m.c.buy(100, "10.02")
    assert [stop.fills for stop in stops] == [[(100, at)] for at in ("10.04", "10.03", "10.05")]


@rule("13(f)(7)(C)", start="09:00")
def test_the_opening_price_brings_in_only_the_stops_that_it_elects(m):
    elected, beyond = m.a.buy(100, None, stop="10.02"), m.a.buy(100, None, stop="10.03")
    m.c.buy(100, "10.02")
    m.b.sell(300, "10.02", AT_OPEN)
    m.clock("09:30")
    assert crosses(m) == [("open", 200, "10.02")]
    elected.expect("filled", explained_by="13(f)(7)(C)")
    beyond.expect("open", filled=0)


@rule("13(f)(7)(C)", start="09:00")
def test_a_stop_stays_out_when_other_stops_move_the_opening_price_away_from_it(m):
    buy, sell = m.a.buy(500, None, stop="10.00"), m.c.sell(100, None, stop="10.00")
    m.a.buy(100, "10.00", AT_OPEN)
    m.b.sell(100, "10.00", AT_OPEN)
    m.b.sell(500, "10.05", AT_OPEN)
    m.clock("09:30")
    assert crosses(m) == [("open", 500, "10.05")]
    buy.expect("filled")
    sell.expect("open", filled=0)


@rule("13(f)(7)(C)", "13(b)(1)", start="09:00")
def test_an_opening_on_a_quote_elects_nothing_and_a_day_stop_expires(m):
    day, gtc = m.a.buy(100, None, stop="9.50"), m.a.buy(100, None, GTC, stop="9.50")
    m.b.sell(100, "10.00")
    m.clock("16:00")
    day.expect("expired", filled=0)
    gtc.expect("open", filled=0)


@rule("13(f)(7)")
def test_a_replace_moves_the_stop_price(m):
    m.away("9.90", "10.10")
    stop = m.a.buy(100, None, stop="10.02").replace(100, stop="10.04")
    m.trade("10.03")
    stop.expect("open")
    m.trade("10.04")
    stop.expect("filled")


@rule("13.30", "13.30(i)", "13.30(ii)", etp=True)
def test_in_an_etp_the_same_side_quote_elects_a_stop_too(m):
    m.away("9.90", "10.10")
    by_quote, by_trade = m.a.buy(100, None, stop="10.03"), m.a.buy(100, None, stop="10.05")
    m.b.sell(100, "10.04").cancel()
    m.c.buy(100, "10.03", HIDDEN)
    by_quote.expect("open")
    m.c.buy(100, "10.03")
    by_quote.expect("filled", explained_by="13.30(ii)" if m.mirrored else "13.30(i)")
    by_trade.expect("open")
    m.trade("10.05")
    by_trade.expect("filled")


@rule("13.30", "13(f)(7)(C)", start="09:00", etp=True)
def test_a_stop_that_the_opening_quote_elects_finds_the_whole_book(m):
    m.a.buy(100, "10.01")
    m.b.sell(100, "10.05")
    stop = m.c.buy(100, None, stop="10.00")
    m.clock("09:30")
    stop.expect("filled", fills=[(100, "10.05")])


@rule("13(f)(7)(A)", "13(d)(2)(D)", start="09:00")
def test_a_stop_that_hidden_interest_elects_after_the_opening_finds_the_whole_book(m):
    m.a.buy(100, "10.02", HIDDEN)
    m.b.sell(100, "10.02")
    m.b.sell(100, "10.05", HIDDEN)
    stop = m.c.buy(100, None, stop="10.02")
    m.clock("09:30")
    stop.expect("filled", fills=[(100, "10.05")])


@rule("13(b)(3)(C)", "13(f)(6)(C)")
def test_a_minimum_trade_size_counts_only_what_the_ticks_allow(m):
    m.trade("10.05")
    for shares, price in ((50, "10.00"), (100, "10.01"), (100, "10.02")):
        m.b.sell(shares, price)
    m.a.buy(300, "10.04", IOC, TICK_SENSITIVE, min_size=200).expect("rejected", cites="13(b)(3)(C)")
    m.a.buy(300, "10.04", IOC, TICK_SENSITIVE, min_size=150).expect("cancelled", filled=150)


@rule("13(f)(5)(A)", "13(d)(1)(D)", "13(d)(1)(E)")
@pytest.mark.parametrize("mark", [STPN, STPO])
def test_a_move_of_the_midpoint_cancels_nothing_for_an_mpl_alo_that_would_not_trade(m, mark):
    m.away("10.00", "10.04")
    orders = m.a.sell(100, "10.00", MPL, mark), m.a2.buy(100, "10.04", MPL, ALO, mark)
    m.away("10.00", "10.06")
    assert [order.status for order in orders] == ["open", "open"]


@rule("13(a)(1)", "72(c)(i)", mirror=False)
def test_a_market_order_that_is_held_back_ranks_behind_displayed_interest(m):
    m.away("9.90", "10.10")
    m.trade("10.03")
    held = m.c.buy(100, None, TICK_SENSITIVE)
    shown = m.a.buy(100, "10.02").expect(setter=True)
    m.b.sell(150, "10.02")
    assert filled(shown, held) == [100, 50]
