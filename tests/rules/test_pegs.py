"""Pegged Orders and the Last Sale Peg: Rule 7.31(h) and (i)(4)."""

import pytest

from openbell.model.terms import (
    ALO,
    AT_CLOSE,
    D_LIMIT,
    D_MIDPOINT,
    HIDDEN,
    IOC,
    ISO,
    LAST_SALE_PEG,
    MARKET_PEG,
    PRIMARY_PEG,
    ROUTE,
    STPN,
)
from tests.rules.market import NATIONAL, NYSE, PILLAR
from tests.rules.staging import filled

rule = pytest.mark.rule


@rule("7.31(h)", books=NYSE)
def test_on_nyse_only_floor_brokers_peg(m):
    m.away("10.00", "10.10")
    for trader in (m.a, m.dmm):
        for hidden in (0, HIDDEN):
            trader.buy(100, "10.03", PRIMARY_PEG, hidden).expect("rejected", cites="7.31(h)")
    m.floor.buy(100, "10.03", MARKET_PEG).expect("rejected")


@rule("7.31(h)(2)", books=NATIONAL)
def test_on_national_anyone_may(m):
    m.away("10.00", "10.10")
    m.a.buy(50, "10.03", PRIMARY_PEG).expect("open", prices=("10.00", "10.00"))


@rule("7.31(h)", "7.31(h)(2)", books=PILLAR)
def test_a_primary_peg_is_a_day_limit_order_with_no_offset_and_no_routing(m):
    m.away("10.00", "10.10")
    m.floor.buy(100, "10.03", PRIMARY_PEG, peg_offset="0.01").expect("rejected")
    m.floor.buy(100, None, PRIMARY_PEG).expect("rejected")
    for mark in (ROUTE, IOC, ALO, AT_CLOSE):
        m.floor.buy(100, "10.03", PRIMARY_PEG, mark).expect("rejected")


@rule("7.31(h)", "7.31(h)(2)", "7.31(h)(2)(A)", books=PILLAR)
def test_it_follows_the_pbb_here_or_away_within_its_limit(m):
    m.away("10.00", "10.10")
    peg = m.floor.buy(100, "10.04", PRIMARY_PEG)
    m.a.buy(99, "10.02")
    peg.expect(prices=("10.00", "10.00"))
    lot = m.a.buy(1, "10.02")
    peg.expect(prices=("10.02", "10.02"), cites="7.31(h)(2)")
    m.away("10.06", "10.10")
    peg.expect(prices=("10.04", "10.04"))
    m.away("9.98", "10.10")
    lot.cancel()
    peg.expect(prices=("9.98", "9.98"))


@rule("7.31(h)(2)", books=PILLAR)
def test_pegs_do_not_hold_each_other_up_without_a_pbb(m):
    m.away("10.00", "10.10")
    pegs = [m.floor.buy(100, "10.04", PRIMARY_PEG) for _ in range(2)]
    m.away(None, "10.10")
    for peg in pegs:
        peg.expect("cancelled", cites="7.31(h)(2)")
    m.floor.buy(100, "10.04", PRIMARY_PEG).expect("rejected", cites="7.31(h)(2)")


@rule("7.31(h)(2)", books=PILLAR)
def test_a_peg_takes_hidden_interest_that_the_pbb_reaches(m):
    m.away("10.00", "10.10")
    m.b.sell(100, "10.02", HIDDEN)
    peg = m.floor.buy(200, "10.04", PRIMARY_PEG)
    m.away("10.03", "10.10")
    peg.expect(fills=[(100, "10.03")], prices=("10.03", "10.03"))


@rule("7.31(h)(2)", "7.36(f)", books=NATIONAL)
@pytest.mark.parametrize("bid", ["10.02", "9.98"])
def test_repriced_pegs_keep_their_order_behind_what_was_there(m, bid):
    m.away("10.00", "10.10")
    pegs = [m.a.buy(200, "10.03", PRIMARY_PEG, display=100), m.a.buy(100, "10.08", PRIMARY_PEG)]
    plain = m.c.buy(100, bid)
    m.away("9.90", "10.10")
    m.b.sell(200, bid)
    assert filled([plain, *pegs]) == [100, 100, 0]


@rule("7.31(h)(2)(A)", books=PILLAR)
def test_a_pegged_reserve_moves_with_its_display_and_ranks_behind_it(m):
    m.away("10.00", "10.10")
    peg = m.floor.buy(500, "10.04", PRIMARY_PEG, display=100)
    m.away("10.02", "10.10")
    plain = m.a.buy(100, "10.02")
    m.b.sell(300, "10.02")
    peg.expect(fills=[(200, "10.02")], children=[(100, "10.02")], reserve=200)
    plain.expect("filled")


@rule("7.31(h)(2)(A)", "7.31(d)(4)", books=NYSE, off=["odd-lot-pegs"])
def test_before_the_amendment_pegs_and_d_orders_needed_a_round_lot(m):
    m.away("10.00", "10.10")
    m.floor.buy(99, "10.03", PRIMARY_PEG).expect("rejected", cites="7.31(h)(2)(A)")
    for mark in (D_LIMIT, D_MIDPOINT, D_LIMIT | ROUTE):
        m.floor.buy(99, "10.03", mark).expect("rejected", cites="7.31(d)(4)")
        m.floor.buy(100, "10.03", mark).expect("open")


@rule("7.31(h)(2)(B)", books=PILLAR)
@pytest.mark.parametrize("bid", ["10.05", "10.06"])
def test_a_locked_or_crossed_pbbo_rejects_new_pegs_and_holds_resting_ones(m, bid):
    m.away("10.00", "10.05")
    peg = m.floor.buy(200, "10.08", PRIMARY_PEG)
    m.away(bid, "10.05")
    m.floor.buy(100, "10.08", PRIMARY_PEG).expect("rejected", cites="7.31(h)(2)(B)")
    peg.expect(prices=("10.00", "10.00"), cites="7.31(h)(2)(B)")
    m.b.sell(100, "10.00", ISO, IOC).expect(fills=[(100, "10.00")])
    m.away(bid, "10.07")
    peg.expect(prices=(bid, bid))


@rule("7.31(h)(2)(B)", "7.36(b)(4)", books=PILLAR)
@pytest.mark.parametrize("offer", ["10.00", "9.98"])
def test_a_peg_stands_when_it_is_the_bid_that_an_away_offer_reaches(m, offer):
    m.away("10.00", "10.05")
    peg = m.floor.buy(100, "10.08", PRIMARY_PEG)
    m.away("9.95", offer)
    assert m.pbbo() == ("10.00", offer)
    peg.expect("open", prices=("10.00", "10.00"))
    m.away("9.95", "10.01")
    peg.expect(prices=("9.95", "9.95"))


@rule("7.31(h)(2)", "7.31(h)(2)(B)", books=PILLAR)
def test_a_waiting_peg_is_still_cancelled_when_the_pbb_goes(m):
    m.away("10.00", "10.05")
    peg = m.floor.buy(100, "10.08", PRIMARY_PEG)
    m.away("10.00", "10.00")
    m.away(None, "10.00")
    peg.expect("cancelled", cites="7.31(h)(2)")


@rule("7.31(h)(2)(B)", books=PILLAR)
def test_a_pegged_reserve_is_cancelled_whole_only_if_it_replenishes_in_a_lock(m):
    m.away("10.00", "10.05")
    peg = m.floor.buy(500, "10.08", PRIMARY_PEG, display=200)
    m.away("10.00", "10.00")
    m.b.sell(100, "10.00", IOC)
    peg.expect("open", displayed=100)
    m.b.sell(1, "10.00", IOC)
    peg.expect("cancelled", filled=101, cites="7.31(h)(2)(B)")


@rule("7.31(h)(4)", books=NYSE)
def test_a_non_displayed_primary_peg_works_at_the_pbb_and_waits_out_a_lock(m):
    m.away("10.00", "10.10")
    peg = m.floor.buy(200, "10.03", PRIMARY_PEG, HIDDEN).expect(prices=("10.00", None))
    m.away("10.02", "10.02")
    m.b.sell(100, "10.00", ISO, IOC).expect(filled=0)
    m.away("10.05", "10.10")
    peg.expect(prices=("10.03", None))
    m.away(None, "10.10")
    peg.expect("cancelled", cites="7.31(h)(4)")
    m.floor.buy(100, "10.03", PRIMARY_PEG, HIDDEN).expect("rejected", cites="7.31(h)(4)")


@rule("7.31(h)(1)", books=NATIONAL)
def test_a_market_peg_works_at_the_pbo_less_its_offset(m):
    m.away("10.00", "10.05")
    peg = m.a.buy(100, "10.06", MARKET_PEG, peg_offset="0.02").expect(prices=("10.03", None))
    m.b.sell(100, "10.04")
    peg.expect(prices=("10.02", None))
    m.c.buy(100, "10.04")
    m.away("10.00", "10.20")
    peg.expect(prices=("10.06", None))
    m.away("10.01", "10.01")
    m.b.sell(100, "10.00", ISO, IOC).expect(filled=0)
    m.away("10.00", None)
    peg.expect("cancelled", cites="7.31(h)(1)")
    m.a.buy(100, "10.06", MARKET_PEG).expect("rejected", cites="7.31(h)(1)")


@rule("7.31(h)(1)", books=NATIONAL)
def test_without_an_offset_it_takes_each_offer_here_that_is_the_pbo(m):
    m.away("10.00", "10.05")
    for price in ("10.03", "10.04", "10.06"):
        m.b.sell(100, price)
    peg = m.a.buy(300, "10.08", MARKET_PEG)
    peg.expect(fills=[(100, "10.03"), (100, "10.04")], prices=("10.05", None))


@rule("7.31(i)(4)", books=NYSE, mirror=False)
def test_a_last_sale_peg_only_buys_after_a_sale_and_takes_only_stp(m):
    m.a.buy(100, "10.05", LAST_SALE_PEG).expect("rejected", cites="7.31(i)(4)")
    m.last_sale("10.02")
    m.a.sell(100, "10.05", LAST_SALE_PEG).expect("rejected", cites="7.31(i)(4)")
    for mark in (IOC, ALO, HIDDEN, ROUTE):
        m.a.buy(100, "10.05", LAST_SALE_PEG, mark).expect("rejected")
    m.a.buy(100, "10.05", LAST_SALE_PEG, STPN).expect("open")


@rule("7.31(i)(4)", books=NYSE, mirror=False)
def test_it_works_at_the_lowest_of_its_limit_the_last_sale_and_the_offer(m):
    m.away("10.00", "10.10")
    m.last_sale("10.02")
    peg = m.a.buy(100, "10.05", LAST_SALE_PEG).expect(prices=("10.02", "10.02"))
    m.trade("10.07")
    peg.expect(prices=("10.05", "10.05"))
    m.away("10.00", "10.04")
    peg.expect(prices=("10.04", "10.03"))
    m.last_sale("10.015")
    peg.expect(prices=("10.01", "10.01"))


@rule("7.31(i)(4)", books=NYSE, mirror=False)
def test_it_is_repriced_only_after_the_aggressor_has_finished(m):
    m.away("9.90", "10.10")
    m.last_sale("10.02")
    m.c.buy(100, "10.04")
    peg = m.a.buy(200, "10.05", LAST_SALE_PEG)
    m.b.sell(200, "10.00")
    peg.expect(fills=[(100, "10.02")], prices=("10.02", "10.02"))


@rule("7.31(h)(2)", books=NYSE, start="15:40")
def test_a_primary_peg_takes_no_part_in_the_closing_auction(m):
    m.away("10.00", "10.10")
    peg, plain = m.floor.buy(100, "10.05", PRIMARY_PEG), m.a.buy(100, "10.00")
    m.b.sell(200, "10.00", AT_CLOSE)
    m.clock("16:00")
    assert filled([peg, plain]) == [0, 100]
