"""Rules 70 and 72: Floor brokers' interest, the setter and parity."""

import pytest

from openbell.model.terms import (
    ALO,
    AT_CLOSE,
    AT_OPEN,
    COUNT_AWAY_VOLUME,
    DISCRETION_AT_CLOSE,
    DISCRETION_AT_OPEN,
    DNI,
    DNR,
    EXCLUDE_FROM_DMM,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
    SHORT,
    STPN,
    STPO,
    TICK_SENSITIVE,
    YIELDING,
)
from tests.rules.day import filled, halt, restrict, resume
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)


def sells(m, shares, price):
    return m.b.sell(shares, price, IOC, NO_ROUTE).fills


@rule("70(a)(i)", "70(b)(i)")
def test_what_an_e_quote_may_be(m):
    m.floor.buy(100, None).expect("rejected", cites="70(a)(i)")
    m.floor.buy(100, None, stop="10.05").expect("rejected", cites="70(a)(i)")
    for barred in (ISO, DNR, DNI):
        m.floor.buy(100, "10.00", barred).expect("rejected", cites="70(a)(i)")
    m.floor.buy(100, "10.00")
    m.floor.sell(100, "10.02")
    assert m.bbo() == ("10.00", "10.02")


@rule("70(a)(ii)")
def test_a_g_quote_yields_to_all_other_interest_at_its_price(m):
    m.a.buy(100, "10.00", YIELDING).expect("rejected", cites="70(a)(ii)")
    g_quote, hidden = m.floor.buy(200, "10.00", YIELDING), m.a.buy(100, "10.00", HIDDEN)
    assert m.bbo()[0] == "10.00"
    m.b.sell(200, "10.00")
    assert filled(hidden, g_quote) == [100, 100]


@rule("70(f)", "70(f)(i)", "70(f)(ii)", "104(c)", start="09:00")
def test_which_reserve_interest_joins_an_auction(m):
    orders = [
        m.floor.buy(300, "10.00", display=100),
        m.floor.buy(300, "10.00", EXCLUDE_FROM_DMM, display=100),
        m.floor.buy(300, "10.00", HIDDEN),
        m.dmm.buy(300, "10.00", HIDDEN),
        m.floor.buy(300, "10.00", HIDDEN, EXCLUDE_FROM_DMM),
    ]
    m.b.sell(2000, "10.00", AT_OPEN)
    m.clock("09:30")
    assert filled(*orders) == [300, 300, 300, 300, 0]
    assert sells(m, 300, "10.00") == [(300, "10.00")]


@rule("70(f)")
def test_only_a_reserve_e_quote_can_be_kept_from_the_dmm(m):
    m.floor.buy(100, "10.00", EXCLUDE_FROM_DMM).expect("rejected", cites="70(f)")
    m.a.buy(100, "10.00", HIDDEN, EXCLUDE_FROM_DMM).expect("rejected", cites="70(f)")


@rule("70.25(a)(i)")
def test_a_d_quote_shows_its_price_and_spends_the_least_discretion(m):
    m.away("9.90", "10.10")
    bid = m.floor.buy(400, "10.00", discretion="0.03")
    assert m.bbo()[0] == "10.00"
    assert sells(m, 100, "10.04") == []
    assert sells(m, 100, "10.03") == [(100, "10.03")]
    bid.expect(cites="70.25(a)(i)")
    assert sells(m, 100, "9.95") == [(100, "10.00")]
    m.away("10.01", "10.10")
    assert sells(m, 100, "9.95") == [(100, "10.01")]


@rule("70.25(a)(i)")
def test_who_may_enter_a_d_quote_and_with_what(m):
    m.a.buy(100, "10.00", discretion="0.03").expect("rejected", cites="70.25(a)(i)")
    m.floor.buy(100, "10.00", min_contra_size=200).expect("rejected", cites="70.25(a)(i)")


@rule("70.25(a)(i)")
def test_floor_brokers_share_at_one_price_whatever_their_ranges(m):
    near = m.floor.buy(200, "10.00", discretion="0.02")
    far = [trader.buy(200, "10.00", discretion="0.03") for trader in (m.floor, m.floor2)]
    sells(m, 200, "10.02")
    assert filled(near, *far) == [100, 0, 100]


@rule("70.25(a)(i)")
def test_discretion_does_not_trade_through_an_away_quote_or_a_band(m):
    m.away("9.90", "10.02")
    bid = m.floor.buy(100, "10.00", discretion="0.05")
    m.b.sell(100, "10.03")
    m.bands("9.50", "10.02")
    m.away("9.90", "10.10")
    bid.expect(filled=0)
    m.bands("9.50", "10.50")
    bid.expect("filled", fills=[(100, "10.03")])


@rule("70.25(a)(i)", "440B(e)", mirror=False)
def test_discretion_obeys_the_short_sale_test(m):
    restrict(m)
    m.a.buy(100, "10.00")
    short = m.floor.sell(100, "10.05", SHORT, discretion="0.10").expect("open", filled=0)
    m.a.buy(100, "10.01", IOC)
    short.expect("filled", fills=[(100, "10.01")])


@rule("70.25(a)(i)", "13(f)(6)(C)")
def test_discretion_obeys_a_tick_instruction(m):
    m.trade("10.03")
    m.floor.buy(100, "10.00", TICK_SENSITIVE, discretion="0.05")
    assert sells(m, 100, "10.03") == []
    assert sells(m, 100, "10.02") == [(100, "10.02")]


@rule("70.25(a)(ii)", start="09:00")
def test_discretion_is_active_at_the_open_and_the_close(m):
    bid = m.floor.buy(200, "10.00", discretion="0.03")
    m.b.sell(100, "10.02", AT_OPEN)
    m.b.sell(100, "10.03", AT_CLOSE)
    m.clock("09:30")
    bid.expect(filled=100)
    m.clock("16:00")
    bid.expect("filled")


@rule("70.25(a)(ii)", start="09:00")
@pytest.mark.parametrize(
    ("only", "at_open", "at_close"), [(DISCRETION_AT_OPEN, 100, 0), (DISCRETION_AT_CLOSE, 0, 100)]
)
def test_discretion_may_be_for_one_auction_only(m, only, at_open, at_close):
    m.floor.buy(500, "10.00", only, discretion="0.03")
    offers = m.b.sell(100, "10.02", AT_OPEN), m.b.sell(100, "10.02", AT_CLOSE)
    m.clock("10:00")
    assert [sells(m, 100, "10.02"), sells(m, 100, "10.00")] == [[], [(100, "10.00")]]
    m.clock("16:00")
    assert filled(*offers) == [at_open, at_close]


@rule("70.25(a)(ii)", start="09:00")
def test_a_whole_d_quote_may_be_for_one_auction_only(m):
    opening = m.floor.buy(200, "10.00", AT_OPEN, discretion="0.03")
    m.b.sell(100, "10.03")
    m.clock("15:59:49")
    opening.expect("cancelled", fills=[(100, "10.03")])
    closing, withdrawn = (m.floor.buy(100, "10.00", AT_CLOSE, discretion="0.03") for _ in "ab")
    withdrawn.cancel().expect("cancelled")
    m.b.sell(100, "10.03")
    m.clock("15:59:50")
    closing.cancel().expect("open", filled=0, cites="70.25(a)(ii)")
    m.floor.buy(100, "10.00", discretion="0.03").expect("rejected", cites="70.25(a)(ii)")
    m.clock("16:00")
    closing.expect("filled", fills=[(100, "10.03")])


@rule("70.25(a)(ii)", "72(c)(x)")
def test_between_the_quotes_discretion_is_on_parity_with_hidden_interest(m):
    m.away("10.00", "10.04")
    orders = [
        m.a.buy(300, "10.02", HIDDEN),
        m.dmm.buy(300, "10.04", MPL),
        m.floor.buy(300, "10.00", discretion="0.02"),
    ]
    assert sells(m, 600, "10.02") == [(600, "10.02")]
    assert filled(*orders) == [200, 200, 200]


@rule("70.25(c)(i)", "70.25(c)(vi)")
def test_past_its_discretionary_size_it_is_an_e_quote(m):
    bid = m.floor.buy(500, "10.00", discretion="0.03", discretion_size=200)
    assert sells(m, 100, "10.00") == [(100, "10.00")]
    assert sells(m, 300, "10.02") == [(200, "10.02")]
    m.b.sell(100, "10.01").expect("open", filled=0)
    bid.expect("open", displayed=200, prices=("10.00", "10.00"))


@rule("70.25(c)(ii)", "70.25(c)(iii)", "70.25(c)(v)")
def test_discretion_waits_for_enough_contra_interest_of_any_kind(m):
    bid = m.floor.buy(500, "10.00", discretion="0.03", min_contra_size=300)
    m.b.sell(100, "10.02")
    m.b.sell(100, "10.04")
    grows = m.c.sell(100, "10.03", HIDDEN)
    bid.expect(filled=0)
    grows.replace(200)
    bid.expect(filled=300, explained_by="70.25(c)(v)")
    assert sells(m, 100, "10.00") == [(100, "10.00")]


@rule("70.25(c)(iii)", "70.25(c)(v)")
@pytest.mark.parametrize("price", ["10.01", "10.02"])
def test_an_ioc_that_completes_the_minimum_sets_off_the_d_quote_for_all_of_it(m, price):
    bid = m.floor.buy(500, "10.00", discretion="0.03", min_contra_size=300)
    resting = m.c.sell(200, "10.02")
    assert sells(m, 50, price) == []
    assert sells(m, 100, price) == [(100, price)]
    resting.expect("filled")
    bid.expect(filled=300)


@rule("70.25(a)(i)")
def test_two_d_quotes_meet_where_the_later_one_spends_its_discretion(m):
    bid = m.floor.buy(300, "10.00", discretion="0.03", discretion_size=200)
    m.floor2.sell(100, "10.06", discretion="0.02").expect("open", filled=0)
    m.floor2.sell(100, "10.05", discretion="0.04").expect("filled", fills=[(100, "10.01")])
    m.away("10.02", "10.10")
    m.floor2.sell(200, "10.05", discretion="0.04").expect("open", fills=[(100, "10.02")])
    bid.expect("open", leaves=100)


@rule("70.25(c)(ii)", "70.25(c)(iii)")
@pytest.mark.parametrize("choosy", [0, 1])
@pytest.mark.parametrize(("least", "traded"), [(200, 200), (300, 0)])
def test_two_d_quotes_respect_each_minimum_contra_size(m, choosy, least, traded):
    sizes = [{}, {}]
    sizes[choosy] = {"min_contra_size": least}
    bid = m.floor.buy(200, "10.00", discretion="0.03", **sizes[0])
    offer = m.floor2.sell(200, "10.05", discretion="0.03", **sizes[1])
    assert filled(bid, offer) == [traded, traded]


@rule("70.25(a)(i)", "13(d)(1)(C)")
def test_a_d_quote_does_not_compete_with_an_mpl_that_cannot_trade(m):
    m.away("10.00", "10.04")
    m.a.buy(500, "10.04", MPL, trigger_volume=500)
    m.floor.buy(100, "10.00", discretion="0.01")
    assert sells(m, 100, "10.01") == [(100, "10.01")]


@rule("70.25(a)(i)", "13(f)(5)(C)(i)", "13(f)(5)(C)(ii)")
@pytest.mark.parametrize(("mark", "price"), [(STPN, "10.02"), (STPO, "10.00")])
def test_a_d_quote_does_not_compete_with_the_aggressors_own_order(m, mark, price):
    m.a.buy(100, "10.02", STPN)
    m.floor.buy(100, "10.00", discretion="0.02")
    m.a2.sell(100, "10.00", mark).expect("filled", fills=[(100, price)])


@rule("70.25(c)(ii)", start="09:00")
@pytest.mark.parametrize(("offered", "bought"), [(200, 0), (300, 300)])
def test_the_minimum_contra_size_holds_in_an_auction(m, offered, bought):
    bid = m.floor.buy(500, "10.00", discretion="0.03", min_contra_size=300)
    m.b.sell(offered, "10.02", AT_OPEN)
    m.clock("09:30")
    bid.expect(filled=bought)


@rule("70.25(c)(iv)", "70.25(c)(v)")
@pytest.mark.parametrize(("marks", "bought"), [((), 0), ((COUNT_AWAY_VOLUME,), 100)])
def test_away_volume_counts_only_if_the_broker_says_so(m, marks, bought):
    bid = m.floor.buy(500, "10.00", *marks, discretion="0.03", min_contra_size=300)
    m.b.sell(100, "10.03")
    m.away("9.90", "10.03", size=200)
    bid.expect(filled=bought)
    alone = m.floor.buy(100, "9.90", COUNT_AWAY_VOLUME, discretion="0.01")
    alone.expect("rejected", cites="70.25(c)(iv)")


@rule("72(a)", "72(b)", "72(c)")
@pytest.mark.parametrize(
    ("sold", "shares"), [(100, [100, 0, 0]), (700, [400, 200, 100]), (2000, [900, 600, 500])]
)
def test_the_setter_takes_fifteen_percent_in_round_lots_and_then_shares(m, sold, shares):
    m.away("10.01", "10.10")  # the setter need not be at the national best
    orders = [trader.buy(1000, "10.00") for trader in (m.a, m.floor, m.dmm)]
    m.b.sell(sold, "10.00", IOC, ISO)
    assert filled(*orders) == shares
    orders[0].expect(explained_by="72(a)").expect(explained_by="72(b)")


@rule("72(a)")
@pytest.mark.parametrize(("odd_lots", "sets"), [((99,), True), ((50, 50), False)])
def test_odd_lots_cannot_set_but_a_round_lot_of_them_prevents_it(m, odd_lots, sets):
    for shares in odd_lots:
        m.c.buy(shares, "10.00").expect(setter=False)
    m.a.buy(100, "10.00").expect(setter=sets)


@rule("72(a)")
def test_the_only_interest_at_a_price_that_becomes_the_best_sets_it(m):
    best, shared = m.c.buy(100, "10.02"), [m.c.buy(100, "10.01"), m.a.buy(100, "10.01")]
    alone = m.a.buy(100, "10.00").expect(setter=False)
    best.cancel()
    for order in shared:
        order.expect(setter=False)
    sells(m, 200, "10.01")
    alone.expect(setter=True)


@rule("72(b)")
def test_priority_survives_being_outbid_but_does_not_apply_in_a_sweep(m):
    setter, floor = m.a.buy(1000, "10.00"), m.floor.buy(1000, "10.00")
    m.c.buy(100, "10.01")
    sells(m, 300, "10.00")
    assert filled(setter, floor) == [100, 100]
    sells(m, 300, "10.00")
    assert filled(setter, floor) == [300, 200]


@rule("72(a)", "72(b)", start="09:00")
def test_orders_that_open_or_reopen_together_have_no_setter(m):
    deeper, first = m.a.buy(100, "9.99"), m.a.buy(100, "10.00")
    second = m.floor.buy(100, "10.00")
    m.clock("09:30")
    for order in (deeper, first, second):
        order.expect(setter=False)
    best = m.a.buy(100, "10.01").expect(setter=True)
    m.floor.buy(100, "10.01")
    alone = m.b.sell(100, "10.05")
    halt(m)
    resume(m)
    best.expect(setter=False)
    alone.expect(setter=True)


@rule("72(c)(xii)")
def test_only_a_reduction_keeps_its_time_stamp(m):
    m.c.buy(100, "10.01")
    grown, cut, last = (m.a.buy(200, "10.00") for _ in range(3))
    grown.replace(300).expect(cites="72(c)(xii)")
    cut.replace(100).expect(cites="72(c)(xii)")
    sells(m, 400, "10.00")
    assert filled(grown, cut, last) == [0, 100, 200]


@rule("70(a)(ii)", "70.25(a)(i)")
def test_a_g_quote_yields_when_it_uses_discretion_too(m):
    g_quote = m.floor.buy(200, "10.00", YIELDING, discretion="0.05")
    d_quote = m.floor2.buy(200, "10.00", discretion="0.02")
    sells(m, 300, "10.02")
    assert filled(d_quote, g_quote) == [200, 100]


@rule("13(f)(6)(B)", "70.25(a)(i)")
def test_a_sale_to_a_d_quote_is_a_tick_like_any_other(m):
    m.away("9.90", "10.10")
    m.floor.buy(100, "10.00", discretion="0.05")
    m.c.buy(100, "10.02")
    lower = m.c.buy(500, "10.01")
    m.b.sell(300, "10.01", TICK_SENSITIVE)
    lower.expect(filled=0)


@rule("13(d)(1)(C)", "70.25(a)(i)")
@pytest.mark.parametrize(("volume", "bought"), [(300, 300), (400, 0)])
@pytest.mark.parametrize("marks", [(), (IOC,)])
def test_d_quotes_add_up_to_the_triggering_volume_of_an_arrival(m, marks, volume, bought):
    m.away("10.00", "10.04")
    m.floor.buy(200, "10.00", discretion="0.02")
    m.floor2.buy(500, "10.00", discretion="0.03", discretion_size=100)
    m.floor2.buy(500, "10.00", discretion="0.01")
    m.b.sell(500, "10.00", MPL, *marks, trigger_volume=volume).expect(filled=bought)


@rule("13(d)(1)(C)", "70.25(a)(i)")
def test_d_quotes_add_up_to_the_triggering_volume_of_a_resting_mpl(m):
    m.away("10.00", "10.04")
    offer = m.b.sell(500, "10.00", MPL, trigger_volume=300)
    m.floor.buy(200, "10.00", discretion="0.02").expect(filled=0)
    m.floor2.buy(100, "10.00", discretion="0.03")
    offer.expect("open", fills=[(300, "10.02")])


@rule("13(d)(1)(C)", "13(d)(1)(E)")
@pytest.mark.parametrize(("shares", "bought"), [(200, 0), (300, 300)])
def test_a_d_quote_meets_the_triggering_volume_of_an_mpl_alo(m, shares, bought):
    m.away("10.00", "10.04")
    m.floor.buy(shares, "10.00", discretion="0.02")
    m.b.sell(500, "10.00", MPL, ALO, trigger_volume=300).expect(filled=bought)


@rule("70.25(c)(iii)", "13(d)(1)(C)")
@pytest.mark.parametrize(("volume", "bought"), [(500, 500), (600, 0)])
def test_only_available_interest_meets_a_minimum_contra_size(m, volume, bought):
    m.away("10.00", "10.04")
    m.b.sell(100, "10.03", HIDDEN)
    m.c.sell(400, "10.00", MPL, trigger_volume=volume)
    m.floor.buy(500, "10.00", discretion="0.03", min_contra_size=300).expect(filled=bought)


@rule("13(b)(3)(C)", "70.25(a)(i)")
def test_a_d_quote_counts_once_toward_a_minimum_trade_size(m):
    m.away("10.01", "10.10", size=100)
    m.floor.buy(100, "10.00", discretion="0.03")
    m.b.sell(300, "10.00", IOC, min_size=200).expect("rejected", cites="13(b)(3)(C)")
    m.b.sell(100, "10.00", IOC, min_size=100).expect("filled", fills=[(100, "10.01")])
