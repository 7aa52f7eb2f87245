"""Rule 13(d): MPL Orders and Reserve Orders."""

import pytest

from openbell.model.terms import (
    ALO,
    AT_CLOSE,
    CCS,
    GTC,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
    PRIMARY_PEG,
    STPN,
    STPO,
)
from tests.rules.day import crosses, filled, halt, resume
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)


@rule("13(d)(1)", "13(d)(1)(A)")
def test_an_mpl_trades_unseen_at_the_midpoint_within_its_limit(m):
    m.away("10.00", "10.05")
    short_of_it, bid = m.c.buy(100, "10.02", MPL), m.a.buy(200, "10.03", MPL)
    assert m.bbo() == (None, None)
    m.b.sell(100, "10.00").expect("filled", fills=[(100, "10.025")])
    m.b.sell(200, "10.01", MPL).expect("open", fills=[(100, "10.025")])
    assert filled(short_of_it, bid) == [0, 200]


@rule("13(d)(1)(A)")
def test_an_arriving_mpl_pays_the_midpoint_for_better_priced_hidden_shares(m):
    m.away("10.00", "10.10")
    m.b.sell(100, "10.02", HIDDEN)
    m.a.buy(100, "10.10", MPL).expect("filled", fills=[(100, "10.05")], cites="13(d)(1)(A)")


@rule("13(d)(1)(A)", start="09:00")
def test_an_mpl_sits_out_every_auction(m):
    m.away("9.90", "10.10")
    bid = m.a.buy(100, "10.09", MPL)
    m.b.sell(100, "10.05")
    m.clock("10:00")
    halt(m)
    resume(m)
    m.b.sell(100, None, AT_CLOSE)
    m.clock("16:00")
    bid.expect("expired", filled=0)
    assert not crosses(m)


@rule("13(d)(1)(A)")
@pytest.mark.parametrize("offer", ["10.02", "10.01"])
def test_hidden_interest_meets_an_mpl_when_the_market_unlocks(m, offer):
    m.away("10.02", offer)
    bid = m.a.buy(300, "10.05", MPL)
    m.b.sell(100, "10.00", MPL)
    m.c.sell(100, "10.03", HIDDEN)
    passive = m.c.sell(100, "10.00", MPL, ALO)
    bid.expect(filled=0)
    m.away("10.02", "10.04")
    bid.expect("open", fills=[(200, "10.03")])
    passive.expect("open", filled=0)


@rule("13(d)(1)(A)", mirror=False, previous_close="1.00")
@pytest.mark.parametrize(
    ("bid", "offer", "fills"),
    [("0.98", "1.01", []), ("0.9999", "1.01", []), ("0.9998", "1.01", [(100, "1.0049")])],
)
def test_a_midpoint_needs_a_dollar_and_at_most_four_decimals(m, bid, offer, fills):
    m.away(bid, offer)
    m.a.buy(100, "1.01", MPL)
    m.b.sell(100, "0.99", MPL).expect(fills=fills)


@rule("13(d)(1)(A)", "72(c)")
def test_mpl_orders_keep_their_time_of_entry_and_share_on_parity(m):
    m.away("10.00", "10.04")
    first, second = m.a.buy(200, "10.02", MPL), m.c.buy(200, "10.10", MPL)
    floor = m.floor.buy(200, "10.10", MPL)
    m.away("10.02", "10.06")
    m.away("10.00", "10.04")
    m.b.sell(200, "10.02")
    assert filled(first, second, floor) == [100, 0, 100]


@rule("13(d)(1)(B)", "13(d)(1)(B)(i)", "13(d)(1)(B)(ii)", "13(d)(1)(B)(iii)", "13(d)(1)(B)(iv)")
def test_what_may_not_be_an_mpl(m):
    m.dmm.buy(100, "10.00", MPL, CCS).expect("rejected", cites="13(d)(1)(B)(i)")
    m.floor.buy(100, "10.00", MPL, discretion="0.01").expect("rejected", cites="13(d)(1)(B)(ii)")
    m.floor.buy(100, "10.00", MPL, PRIMARY_PEG).expect("rejected", cites="13(d)(1)(B)(iii)")
    m.a.buy(100, "10.00", MPL, GTC).expect("rejected", cites="13(d)(1)(B)(iv)")


@rule("13(d)(1)(A)")
def test_an_mpl_is_a_hidden_limit_order_that_joins_no_auction(m):
    barred = [m.a.buy(200, None, MPL), m.a.buy(200, None, MPL, stop="10.05")]
    barred += [m.a.buy(200, "10.00", MPL, AT_CLOSE), m.a.buy(200, "10.00", MPL, display=100)]
    for order in barred:
        order.expect("rejected", cites="13(d)(1)(A)")


@rule("13(d)(1)(C)")
def test_a_triggering_volume_counts_all_contra_interest_and_promises_no_size(m):
    m.away("10.00", "10.10")
    ahead = m.c.buy(200, "10.05", HIDDEN)
    bid = m.a.buy(500, "10.10", MPL, trigger_volume=300)
    m.b.sell(100, "10.05", IOC)
    bid.expect(filled=0)
    m.b.sell(300, "10.05", IOC)
    assert filled(ahead, bid) == [200, 200]


@rule("13(d)(1)(C)")
def test_a_triggering_volume_holds_for_a_smaller_remainder(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(400, "10.10", MPL, trigger_volume=300)
    m.b.sell(300, "10.05")
    m.b.sell(200, "10.05", HIDDEN)
    bid.expect("open", filled=300)
    m.c.sell(100, "10.04", HIDDEN)
    bid.expect("filled", fills=[(400, "10.05")])


@rule("13(d)(1)(C)")
def test_an_arriving_mpl_is_held_to_its_triggering_volume(m):
    m.away("10.00", "10.10")
    m.b.sell(200, "10.00", MPL)
    m.a.buy(100, "10.10", MPL, trigger_volume=300).expect("open", filled=0)
    m.a.buy(100, "10.10", MPL, trigger_volume=200).expect("filled")
    m.a.buy(100, "10.10", MPL, STPN, trigger_volume=200).expect("rejected", cites="13(d)(1)(C)")


@rule("13(d)(1)(D)")
@pytest.mark.parametrize("mode", [STPN, STPO])
@pytest.mark.parametrize(("resting", "arriving"), [(MPL, HIDDEN), (HIDDEN, MPL)])
def test_an_mpl_and_its_firms_other_order_pass_each_other_by(m, mode, resting, arriving):
    m.away("10.00", "10.10")
    own, other = m.a.buy(100, "10.05", resting, STPN), m.c.buy(100, "10.05", resting)
    m.a2.sell(200, "10.05", arriving, mode).expect("open", filled=100)
    own.expect("open", filled=0)
    other.expect("filled")


@rule("13(d)(1)(D)")
def test_one_mpl_cancels_another(m):
    m.away("10.00", "10.10")
    own = m.a.buy(100, "10.05", MPL, STPO)
    m.a2.sell(100, "10.05", MPL, STPN).expect("cancelled", filled=0)
    m.a2.sell(100, "10.05", MPL, STPO).expect("open", filled=0)
    own.expect("cancelled", filled=0)


@rule("13(d)(1)(E)")
def test_an_mpl_alo_once_set_off_provides_to_resting_interest_but_no_mpl_alo(m):
    m.away("10.00", "10.10")
    resting = m.b.sell(100, "10.03", HIDDEN)
    bid = m.a.buy(400, "10.10", MPL, ALO).expect("open", filled=0)
    passive = m.c.sell(100, "10.00", MPL, ALO)
    bid.expect(filled=0)
    m.b.sell(100, "10.05", IOC)
    bid.expect("open", fills=[(200, "10.05")], cites="13(d)(1)(E)")
    assert filled(resting, passive) == [100, 0]
    assert bid.history[-1].liquidity & 1, "it added liquidity"


@rule("13(d)(1)(E)")
def test_same_side_interest_does_not_set_off_an_mpl_alo(m):
    m.away("10.00", "10.10")
    m.b.sell(300, "10.00", MPL)
    passive = m.a.buy(100, "10.10", MPL, ALO)
    m.c.buy(100, "10.05").expect("filled")
    passive.expect("open", filled=0)
    m.a.buy(99, "10.10", MPL, ALO).expect("rejected", cites="13(d)(1)(E)")


@rule("13(e)(3)(E)")
def test_nothing_bars_an_ioc_iso_at_the_midpoint(m):
    m.away("10.00", "10.04")
    m.b.sell(100, "10.00", MPL)
    m.a.buy(200, "10.04", MPL, IOC, ISO).expect("cancelled", fills=[(100, "10.02")])


@rule("13(d)(1)(E)")
def test_an_mpl_alo_may_set_off_a_d_quote(m):
    m.away("10.00", "10.04")
    d_quote = m.floor.sell(100, "10.04", discretion="0.02")
    m.a.buy(100, "10.04", MPL, ALO).expect("filled", fills=[(100, "10.02")])
    d_quote.expect("filled")


@rule("13(d)(1)(E)")
def test_a_marketable_mpl_alo_sets_off_no_d_quote(m):
    m.away("10.00", "10.04")
    d_quote, contra = m.floor.sell(100, "10.04", discretion="0.02"), m.b.sell(100, "10.00", MPL)
    m.a.buy(100, "10.04", MPL, ALO).expect("open", filled=0)
    contra.cancel()
    d_quote.expect("filled", fills=[(100, "10.02")])


@rule("13(d)(2)(A)", "13(d)(2)(B)", "13(d)(2)(C)")
def test_a_reserve_order_tops_up_its_display_with_a_new_time_stamp(m):
    bid, later = m.a.buy(1000, "10.00", display=300), m.c.buy(200, "10.00")
    assert m.engine.depth(m.side(1)) == [(m.price("10.00"), 500)]
    m.b.sell(130, "10.00")
    bid.expect(displayed=300, reserve=570, explained_by="13(d)(2)(C)")
    m.b.sell(400, "10.00")
    assert filled(bid, later) == [330, 200]


@rule("13(d)(2)(C)")
def test_the_reserve_keeps_its_original_time_stamp(m):
    bid, hidden = m.a.buy(500, "10.00", display=100), m.c.buy(100, "10.00", HIDDEN)
    m.b.sell(100, "10.00")
    m.b.sell(300, "10.00")
    assert filled(bid, hidden) == [400, 0]


@rule("13(d)(2)(C)", "70(f)")
def test_a_minimum_display_needs_a_round_lot(m):
    m.a.buy(500, "10.00", display=50).expect("rejected", cites="13(d)(2)(C)")
    m.a.buy(50, "10.00", display=100).expect("rejected", cites="13(d)(2)(C)")
    m.floor.buy(50, "10.00", display=100).expect("rejected", cites="70(f)")


@rule("13(d)(2)(C)", "13(d)(2)(D)")
@pytest.mark.parametrize("auction", ["reopen", "close"])
def test_only_a_reserve_order_that_displays_joins_manual_executions(m, auction):
    hidden, shown = m.a.buy(500, "10.01", HIDDEN), m.a.buy(500, "10.00", display=100)
    if auction == "close":
        m.b.sell(500, None, AT_CLOSE)
        m.clock("16:00")
    else:
        halt(m)
        m.b.sell(500, None)
        resume(m)
    assert filled(hidden, shown) == [0, 500]


@rule("13(d)(2)(D)", start="09:00")
def test_a_non_displayed_order_trades_automatically_once_the_symbol_is_open(m):
    hidden = m.a.buy(200, "10.02", HIDDEN, GTC)
    worse, better = m.b.sell(200, "10.02"), m.b.sell(100, "10.01")
    m.clock("09:30")
    assert not crosses(m)
    assert filled(hidden, better, worse) == [200, 100, 100]


@rule("13(d)(2)(D)")
def test_a_non_displayed_order_never_trades_through_an_away_quote(m):
    bid = m.a.buy(100, "10.05", HIDDEN)
    m.away("10.00", "10.03")
    m.b.sell(100, "10.04", IOC, NO_ROUTE).expect("cancelled", filled=0)
    bid.expect("open", prices=("10.03", None), cites="13(d)(2)(D)")


@rule("13(d)(2)(E)", "72(c)(i)")
def test_reserve_trades_after_all_displayable_interest_and_on_parity(m):
    hidden = m.floor.buy(500, "10.00", HIDDEN)
    reserve, odd_lot = m.a.buy(600, "10.00", display=100), m.c.buy(50, "10.00")
    m.b.sell(550, "10.00")
    assert filled(hidden, reserve, odd_lot) == [200, 300, 50]


@rule("13(d)(2)(E)")
def test_a_sweep_does_not_replenish_on_its_way(m):
    m.c.buy(100, "10.01")
    hidden, reserve = m.c.buy(300, "10.00", HIDDEN), m.a.buy(600, "10.00", display=100)
    m.b.sell(500, "10.00")
    assert filled(hidden, reserve) == [300, 100]


@rule("13(d)(1)(E)", "13(e)(1)(A)")
def test_an_mpl_alo_does_not_make_a_taker_of_a_resting_alo(m):
    m.away("10.00", "10.10")
    odd_lot = m.b.sell(100, "10.04", ALO)
    m.c.buy(70, "10.04")
    bid = m.a.buy(300, "10.10", MPL, ALO)
    m.c.sell(100, "10.05", IOC)
    assert filled(bid, odd_lot) == [100, 70]


@rule("13(d)(1)(E)", "13(e)(1)(C)(iv)", "13(e)(3)(E)")
def test_an_mpl_marked_non_displayed_is_still_no_reserve_order(m):
    m.away("10.00", "10.04")
    m.a.buy(100, "10.04", MPL, HIDDEN, ALO).expect("open", prices=("10.02", None))
    m.b.sell(100, "10.00", MPL, HIDDEN, IOC, ISO).expect("filled", fills=[(100, "10.02")])
