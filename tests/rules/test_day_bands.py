"""Rule 7.11, and Rule 80C in 2015: Limit Up-Limit Down. L1 is a published example."""

import pytest

from exchange.commands import Refused, SetBands
from exchange.events import Routed, StatusChanged
from openbell.model.durations import MINUTE, SECOND
from openbell.model.terms import (
    AT_CLOSE,
    CANCEL_AT_BAND,
    CANCEL_IF_REPRICED,
    HIDDEN,
    IOC,
    ISO,
    MPL,
    NO_ROUTE,
)
from tests.rules.day import bands, crosses, filled, halt, resume, state
from tests.rules.market import EVERY, FLOOR_2015, NATIONAL, NYSE, PILLAR

rule = pytest.mark.rule(books=EVERY)
LISTING = (NYSE, FLOOR_2015)


def cited(m, pillar, in_2015):
    return in_2015 if m.rulebook == FLOOR_2015 else pillar


@rule("7.11(a)(5)", "80C(a)(5)")
@pytest.mark.parametrize("marks", [(), (NO_ROUTE,), (HIDDEN,), (ISO,)])
def test_a_limit_order_works_at_the_band_and_follows_it_both_ways(m, marks):
    m.bands("9.50", "10.50")
    bid = m.a.buy(100, "10.60", *marks).expect(explained_by=cited(m, "7.11(a)(5)", "80C(a)(5)"))
    for upper, price in (("10.50", "10.50"), ("10.70", "10.60"), ("10.40", "10.40")):
        m.bands("9.50", upper)
        bid.expect("open", prices=(price, None if HIDDEN in marks else price))


@rule("7.11(a)(5)", "80C(a)(5)")
def test_nothing_trades_or_routes_beyond_the_band(m):
    m.bands("9.50", "10.50")
    m.away("10.40", "10.52")
    m.b.sell(100, "10.50")
    beyond = m.b.sell(100, "10.51")
    at_market = m.a.buy(200, None).expect("cancelled", fills=[(100, "10.50")])
    at_market.expect(cites=cited(m, "7.11(a)(5)", "80C(a)(5)"))
    m.a.buy(100, "10.55", IOC, ISO).expect("cancelled", filled=0)
    m.a.buy(100, "10.55").expect("open", filled=0)
    assert not beyond.filled and not m.of_type(Routed)


@rule("7.11(a)(5)")
def test_an_mpl_does_not_trade_at_a_midpoint_beyond_the_band(m):
    m.bands("9.50", "10.50")
    m.away("10.48", "10.56")
    bid = m.a.buy(100, "10.60", MPL)
    m.b.sell(100, "10.40", MPL).expect("open", filled=0)
    m.bands("9.60", "10.60")
    bid.expect("filled", fills=[(100, "10.52")])


@rule("7.11(a)(5)", "80C(a)(5)")
def test_an_order_may_ask_to_be_cancelled_instead(m):
    resting = m.a.buy(100, "10.60", CANCEL_AT_BAND)
    m.bands("9.50", "10.50")
    for order in (resting, m.a.buy(100, "10.51", CANCEL_AT_BAND)):
        order.expect("cancelled", cites=cited(m, "7.11(a)(5)", "80C(a)(5)"))


@rule("7.11(a)(5)", books=PILLAR)
def test_a_limit_order_marked_never_to_be_repriced_is_cancelled_at_the_band(m):
    m.bands("9.50", "10.50")
    m.a.buy(100, "10.51", CANCEL_IF_REPRICED).expect("cancelled", cites="7.11(a)(5)")
    m.a.buy(100, "10.49", CANCEL_IF_REPRICED).expect("open")


@rule("7.11(a)(5)")
def test_an_order_moved_to_the_band_has_a_new_working_time(m):
    moved, there = m.a.buy(100, "10.60"), m.c.buy(100, "10.50")
    m.bands("9.50", "10.50")
    m.b.sell(100, "10.50")
    assert filled(moved, there) == [0, 100]


@rule("7.11(a)(5)")
def test_an_order_that_the_band_releases_routes(m):
    m.bands("9.50", "10.50")
    m.away("10.40", "10.55")
    bid = m.a.buy(100, "10.60")
    m.bands("9.70", "10.70")
    bid.expect("filled", fills=[(100, "10.55")])


@rule("7.11", books=LISTING)
def test_auctions_are_exempt(m):
    m.bands("9.90", "10.10")
    m.a.buy(100, "10.20")
    m.b.sell(100, "10.20", AT_CLOSE)
    m.b.sell(100, "10.15")
    halt(m)
    resume(m)
    assert crosses(m) == [("reopen", 100, "10.15")]


@rule("7.11", mirror=False)
@pytest.mark.parametrize(
    "pair", [(10_500_000, 9_500_000), (0, 10_000_000), (9_505_000, 11 * 10**6)]
)
def test_senseless_bands_are_refused(m, pair):
    with pytest.raises(Refused):
        m.apply(SetBands(*pair))
    assert bands(m) == (None, None)


def widths(close, tier, midday, at_close):
    @rule("7.11", books=PILLAR, previous_close=close, luld_tier=tier, start="09:00", mirror=False)
    def test(m):
        assert bands(m) == (None, None)
        for time, wanted in (("09:30", midday), ("15:34:59", midday), ("15:35", at_close)):
            m.clock(time)
            assert bands(m) == wanted
        m.clock("16:00")
        assert bands(m) == (None, None)

    return test


test_l1_tier_1_has_five_percent = widths("100.00", 1, ("95.00", "105.00"), ("90.00", "110.00"))
test_tier_2_has_ten_all_day = widths("100.00", 2, ("90.00", "110.00"), ("90.00", "110.00"))
test_three_dollars_has_twenty = widths("3.00", 2, ("2.40", "3.60"), ("1.80", "4.20"))
test_fifty_cents_has_fifteen_cents = widths("0.50", 1, ("0.35", "0.65"), ("0.20", "0.80"))
test_ten_cents_has_75_percent = widths("0.10", 1, ("0.025", "0.175"), ("0.0001", "0.25"))


@rule("80C", books=FLOOR_2015, previous_close="3.01", luld_tier=1, start="09:44:59", mirror=False)
def test_l1_in_2015_the_bands_are_doubled_for_the_first_fifteen_minutes(m):
    assert bands(m) == ("2.71", "3.31")
    m.clock("09:45")
    assert bands(m) == ("2.86", "3.16")


@rule("80C", books=FLOOR_2015, luld_tier=2, start="15:35")
def test_in_2015_every_tier_is_doubled_at_the_close(m):
    assert bands(m) == ("8.00", "12.00")


@rule("7.11", books=NYSE, luld_tier=1, start="09:00", mirror=False)
def test_an_opening_on_a_quote_refers_to_the_previous_close(m):
    m.last_sale("10.40")
    m.clock("09:30")
    assert bands(m) == ("9.50", "10.50")


@rule("7.11", books=PILLAR, luld_tier=2, etp=True, leverage_percent=300, mirror=False)
def test_a_leveraged_etp_multiplies_its_bands(m):
    assert bands(m) == ("7.00", "13.00")


@rule("7.11", books=NYSE, luld_tier=1, start="09:00", mirror=False)
def test_the_reference_is_the_open_and_then_the_five_minute_mean(m):
    m.a.buy(100, "10.20")
    m.b.sell(100, "10.20")
    m.clock("09:30")
    assert bands(m) == ("9.69", "10.71")
    m.last_sale("10.60")
    m.clock("09:30:29")
    assert bands(m) == ("9.69", "10.71")
    m.clock("09:30:30")
    assert bands(m) == ("9.88", "10.92")


@rule("7.11", luld_tier=1, mirror=False)
def test_the_reference_moves_only_by_one_percent_and_old_sales_drop_out(m):
    m.clock("11:01")
    m.last_sale("10.09")
    m.trade("10.40", shares=99)
    m.clock("11:04")
    m.last_sale("9.80")
    assert bands(m) == ("9.50", "10.50")
    m.clock("11:06:10")
    assert bands(m) == ("9.31", "10.29")


@rule("7.11(b)", "80C(b)", luld_tier=1)
def test_a_limit_state_of_fifteen_seconds_pauses_for_five_minutes(m):
    m.a.buy(100, "10.50").cancel()
    m.advance(10 * SECOND)
    m.a.buy(100, "10.60")
    m.advance(15 * SECOND - 1)
    assert (state(m), m.engine.market().limit_state) == ("open", True)
    m.advance(1)
    pause = m.of_type(StatusChanged)[-1]
    assert (state(m), pause.halt) == ("paused", "M")
    assert pause.reason.paragraph == cited(m, "7.11(b)", "80C(b)")
    m.advance(5 * MINUTE - 1)
    assert state(m) == "paused"
    m.advance(1)
    assert state(m) == "open"
    assert m.bbo()[0] == "10.60"


@rule("7.11(b)", luld_tier=1)
def test_bands_stand_in_a_limit_state_and_a_crossed_market_is_none(m):
    m.clock("11:01")
    m.away("10.50", "10.55")
    m.last_sale("10.20")
    assert bands(m) == ("9.50", "10.50")
    m.away("10.40", "10.49", mic="XNAS")
    m.advance(MINUTE)
    assert (state(m), bands(m) != ("9.50", "10.50")) == ("open", True)


@rule("7.11(b)")
def test_bands_from_the_api_apply_at_once_in_a_limit_state(m):
    m.bands("9.50", "10.50")
    m.a.buy(100, "10.55")
    m.advance(14 * SECOND)
    m.bands("9.60", "10.60")
    m.advance(MINUTE)
    assert (state(m), m.bbo()[0]) == ("open", "10.55")


@rule("7.11(b)", "7.35C", books=LISTING, luld_tier=1)
def test_the_reopening_starts_from_the_band_that_was_hit(m):
    m.a.buy(100, "10.70")
    m.advance(MINUTE)
    m.b.sell(100, "10.30")
    m.advance(5 * MINUTE)
    assert crosses(m) == [("reopen", 100, "10.50")]


@rule("7.11(b)", "7.35B", books=LISTING, start="15:40")
def test_a_pause_in_the_last_ten_minutes_ends_in_the_closing_auction(m):
    m.bands("9.50", "10.50")
    m.b.sell(100, "10.55", AT_CLOSE)
    m.clock("15:51")
    m.a.buy(100, "10.55")
    m.clock("15:59:59")
    assert state(m) == "paused"
    m.clock("10:00", days=1)
    assert (crosses(m), state(m)) == ([("close", 100, "10.55")], "open")


@rule("7.11(b)", books=NATIONAL, start="15:58")
def test_a_pause_ends_with_the_core_session(m):
    m.bands("9.50", "10.50")
    bid = m.a.buy(100, "10.55")
    m.clock("16:00")
    bid.expect("open", prices=("10.55", "10.55"))


@rule("7.11(a)(5)", books=PILLAR, slow_routes=True)
def test_new_bands_make_returned_shares_trade_before_they_rest_while_a_replace_waits(m):
    m.away("9.90", "10.02", size=100, firm=False)
    m.away("9.90", "10.02", size=100, mic="XNAS", firm=False)
    bid = m.a.buy(200, "10.02").replace(200, "10.01")
    m.routes_return(1)
    offer = m.b.sell(100, "10.01")
    m.bands("9.50", "10.50")
    offer.expect("filled", fills=[(100, "10.01")])
    bid.expect("open", filled=100, displayed=0)
