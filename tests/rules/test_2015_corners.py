"""Where two paragraphs of 2015 meet: ticks, minimum volumes, and quotes that away markets cross."""

import pytest

from exchange.events import Printed
from openbell.model.prices import DOLLAR
from openbell.model.terms import (
    ALO,
    CCS,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
    PRIMARY_PEG,
    SHORT,
    YIELDING,
)
from tests.rules.market import FLOOR_2015
from tests.rules.staging import filled, notes


def rule(*paragraphs, **options):
    return pytest.mark.rule(*paragraphs, books=FLOOR_2015, **options)


@rule("104(b)(ii)")
def test_fills_before_a_replace_do_not_decide_which_dmm_order_is_cancelled(m):
    resting, moving = m.dmm.buy(100, "10.00"), m.dmm.sell(300, "10.05")
    m.a.buy(100, "10.05")
    moving.replace(300, "10.00").expect("cancelled", filled=100, cites="104(b)(ii)")
    resting.expect("open")


@rule("13(e)(3)(C)", "13(d)(2)(C)")
@pytest.mark.parametrize("terms", [((ISO,), {}), ((), {"display": 100})])
def test_a_replace_does_not_enter_an_odd_lot_where_a_round_lot_must_show(m, terms):
    order = m.a.buy(200, "10.00", *terms[0], **terms[1])
    m.b.sell(150, "10.00")
    order.replace(200, "10.01").expect("open", leaves=50, prices=("10.00", "10.00"))


@rule("70.25(a)(i)", "62.10", mirror=False, previous_close="1.00")
def test_discretion_that_passes_a_dollar_ends_on_a_penny(m):
    m.away("0.95", "1.10")
    m.floor2.sell(100, "1.03", discretion="0.03")
    m.floor.buy(100, "0.9950", discretion="0.0100").expect("filled", fills=[(100, "1.00")])


@rule("70.25(a)(ii)", "62.10", mirror=False, previous_close="1.10", start="09:00")
def test_discretion_does_not_price_an_auction_off_the_tick(m):
    m.a.sell(100, "1.00")
    m.floor.buy(100, "0.9950", discretion="0.0200")
    m.clock("09:30:01")
    assert [each.price for each in m.of_type(Printed)] == [101 * DOLLAR // 100]


@rule("70.25(a)(i)")
def test_a_d_quote_with_no_minimum_cites_its_discretion_alone(m):
    m.b.sell(100, "10.02")
    order = m.floor.buy(100, "10.00", discretion="0.03").expect("filled")
    assert [each.reason.paragraph for each in notes(order, "discretion")] == ["70.25(a)(i)"]


@rule("72(c)(x)")
@pytest.mark.parametrize("marks", [(IOC, NO_ROUTE), (ALO,)])
def test_d_quotes_share_a_sell_whether_it_takes_or_rests(m, marks):
    m.away("9.90", "10.10")
    g_quote = m.floor.buy(300, "10.00", YIELDING, discretion="0.06")
    far = m.floor.buy(300, "10.00", discretion="0.05")
    near = m.floor2.buy(300, "10.00", discretion="0.03")
    m.b.sell(200, "10.02", *marks).expect("filled", fills=[(200, "10.02")])
    assert filled((g_quote, far, near)) == [0, 100, 100]


@rule("72(c)(x)", "1000(d)")
def test_the_schedule_and_a_d_quote_share_between_the_quotes(m):
    m.away("9.90", "10.10")
    orders = m.floor.buy(300, "10.00", discretion="0.03"), m.dmm.buy(300, "10.02", CCS)
    m.b.sell(200, "10.02", IOC).expect("filled", fills=[(200, "10.02")])
    assert filled(orders) == [100, 100]


@rule("13(d)(1)(A)", "13(d)(1)(C)")
@pytest.mark.parametrize(
    ("size", "marks", "shares"),
    [(300, (MPL,), [200, 100]), (300, (IOC,), [200, 100]), (200, (IOC,), [200, 0])],
)
def test_the_order_that_completes_a_triggering_volume_waits_its_turn(m, size, marks, shares):
    m.away("10.00", "10.04")
    order = m.a.buy(size, "10.04", MPL, trigger_volume=300)
    sells = m.b.sell(200, "10.00", MPL), m.c.sell(200, "10.02", *marks)
    order.expect("filled", fills=[(size, "10.02")])
    assert filled(sells) == shares


@rule("13(d)(1)(C)", "72(c)(x)")
def test_it_shares_on_parity_with_another_participant_that_was_there(m):
    m.away("10.00", "10.04")
    m.a.buy(400, "10.04", MPL, trigger_volume=500)
    sells = m.b.sell(400, "10.00", MPL), m.floor.sell(400, "10.00", MPL)
    assert filled(sells) == [200, 200]


@rule("70.25(c)(v)")
def test_an_ioc_that_completes_a_contra_size_waits_its_turn(m):
    m.away("9.90", "10.10")
    m.floor.buy(300, "10.00", discretion="0.03", min_contra_size=300)
    sells = m.b.sell(200, "10.02", HIDDEN), m.c.sell(200, "10.02", IOC)
    assert filled(sells) == [200, 100]


@rule("13(d)(1)(E)", "72(c)(x)")
def test_an_mpl_alo_provides_to_resting_interest_on_parity(m):
    m.away("10.00", "10.04")
    sells = m.b.sell(300, "10.00", MPL), m.floor.sell(300, "10.00", MPL)
    m.a.buy(300, "10.04", MPL, ALO)
    m.c.sell(100, "10.02", IOC).expect("filled")
    assert filled(sells) == [100, 100]


@rule("13(e)(1)(B)", "13(d)(2)(C)", "13(e)(3)(C)")
@pytest.mark.parametrize("marks", [(), (ALO,), (ISO,), (NO_ROUTE,)])
@pytest.mark.parametrize("offer", ["10.05", "10.03"])
def test_a_reserve_stays_with_its_display_when_the_away_offer_falls(m, marks, offer):
    m.away("9.90", "10.10")
    m.a.buy(500, "10.05", *marks, display=100)
    m.away("9.90", offer)
    m.b.sell(300, "10.05", IOC, NO_ROUTE).expect("filled", fills=[(300, "10.05")])


@rule("13(f)(3)(B)", "13(f)(3)(B)(i)")
def test_a_peg_stays_on_a_bid_that_only_an_away_offer_crosses(m):
    m.away("10.04", "10.10")
    peg = m.floor.buy(300, "10.08", PRIMARY_PEG, display=100)
    m.away("9.90", "10.03", mic="XNAS")
    peg.expect("open", prices=("10.04", "10.04"))
    m.b.sell(200, "10.04", IOC, NO_ROUTE).expect("filled", fills=[(200, "10.04")])


@rule("13(f)(3)(B)(i)")
def test_a_peg_does_not_lock_an_odd_lot_beyond_the_away_offer(m):
    m.b.sell(50, "10.04")
    m.away("10.01", "10.03", mic="XNAS")
    m.away("10.04", "10.10")
    m.floor.buy(100, "10.08", PRIMARY_PEG).expect("open", filled=0, prices=("10.01", "10.01"))


@rule("13(f)(3)(B)")
@pytest.mark.parametrize("marks", [(), (HIDDEN,)])
def test_a_peg_takes_a_hidden_sell_once_the_away_offer_lets_it(m, marks):
    m.b.sell(100, "10.04", HIDDEN)
    m.away("10.01", "10.03", mic="XNAS")
    m.away("10.04", "10.10")
    peg = m.floor.buy(100, "10.08", PRIMARY_PEG, *marks).expect("open", filled=0)
    m.away("10.01", "10.04", mic="XNAS")
    peg.expect("filled", fills=[(100, "10.04")])


def crossed_behind_the_bbo(m, *marks):
    m.away("9.90", "10.10")
    top, order = m.c.buy(100, "10.05"), m.a.buy(100, "10.03", *marks)
    m.away("9.90", "10.02")
    order.expect("open", prices=("10.03", "10.03"))
    top.cancel()
    return order


@rule("13(e)(2)")
def test_a_dns_order_that_becomes_the_bbo_across_an_away_offer_is_cancelled(m):
    crossed_behind_the_bbo(m, NO_ROUTE).expect("cancelled", cites="13(e)(2)")


@rule("15A.50")
def test_a_limit_order_that_does_so_routes(m):
    crossed_behind_the_bbo(m).expect("filled", fills=[(100, "10.02")])


@rule("13(e)(1)(B)")
def test_an_alo_that_does_so_stays(m):
    crossed_behind_the_bbo(m, ALO).expect("open", prices=("10.03", "10.03"))


@rule("13(e)(3)(C)(i)")
@pytest.mark.parametrize("marks", [(ISO,), (ISO, ALO)])
def test_a_day_iso_that_does_so_is_priced_as_an_alo(m, marks):
    order = crossed_behind_the_bbo(m, *marks).expect("open", prices=("10.01", "10.01"))
    m.away("9.90", "10.10")
    order.expect("open", prices=("10.03", "10.03"))


@rule("13(e)(3)(C)")
def test_a_day_iso_may_become_the_bbo_across_the_offer_that_it_swept(m):
    m.away("9.90", "10.02")
    top, order = m.c.buy(100, "10.05", ISO), m.a.buy(100, "10.03", ISO)
    top.cancel()
    order.expect("open", prices=("10.03", "10.03"))


@rule("13(e)(2)")
def test_the_bbo_itself_stays_when_an_away_offer_crosses_it(m):
    first, second = (m.a.buy(100, "10.03", NO_ROUTE) for _ in range(2))
    m.away("9.90", "10.02")
    first.cancel()
    second.expect("open", prices=("10.03", "10.03"))


@rule("1000(c)", mirror=False)
def test_a_short_sale_stops_at_the_collar(m):
    m.a.buy(100, "10.00")
    beyond = m.a.buy(100, "8.50")
    m.b.sell(200, "8.00", SHORT).expect("cancelled", fills=[(100, "10.00")], cites="1000(c)")
    beyond.expect("open")
