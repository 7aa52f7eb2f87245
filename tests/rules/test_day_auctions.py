"""Rules 7.31(c) and 7.35A to C: the opening, reopening and closing auctions."""

import pytest

from exchange.events import Imbalance, Traded, Withdrawn
from openbell.model.durations import SECOND
from openbell.model.terms import (
    AT_CLOSE,
    AT_OPEN,
    D_LIMIT,
    HIDDEN,
    IOC,
    MPL,
    OFFSET,
    PRIMARY_PEG,
    STPN,
    YIELDING,
)
from tests.rules.day import changes, crosses, filled, halt, imbalance, resume, state
from tests.rules.market import FLOOR_2015, NATIONAL, NYSE, PILLAR

rule = pytest.mark.rule
LISTING = (NYSE, FLOOR_2015)


@rule("7.35B", books=LISTING, previous_close="25.50")
def test_a1_a_balanced_close(m):
    m.a.buy(2500, None, AT_CLOSE)
    for shares, price in ((1000, None), (500, "25.50"), (1000, "25.75")):
        m.b.sell(shares, price, AT_CLOSE)
    m.clock("16:00")
    assert crosses(m) == [("close", 2500, "25.75")]


@rule("7.35B", "7.31(c)(2)", books=LISTING, previous_close="25.50")
def test_a2_a_close_with_a_buy_imbalance(m):
    bid = m.a.buy(10_000, None, AT_CLOSE)
    for shares, price in ((1000, None), (3000, "26.00"), (2000, "26.25")):
        m.b.sell(shares, price, AT_CLOSE)
    m.clock("16:00")
    bid.expect("cancelled", fills=[(6000, "26.25")])
    assert sum(trade.quantity for trade in m.of_type(Traded)) == 6000


@rule("7.35B", books=LISTING)
def test_displayed_shares_execute_on_the_feed_and_only_the_rest_is_withdrawn(m):
    reserve, plain = m.a.buy(300, "10.01", display=100), m.c.buy(300, "10.00")
    first, second = (order.view.children[0].feed_id for order in (reserve, plain))
    m.b.sell(400, None, AT_CLOSE)
    m.clock("16:00")
    trades = [(trade.feed_id, trade.quantity) for trade in m.of_type(Traded)]
    assert trades == [(first, 100), (0, 200), (second, 100)]
    assert [event.feed_id for event in m.of_type(Withdrawn)] == [second]


@rule("7.35B", start="15:59:55")
def test_two_displayed_orders_that_meet_in_the_close_both_execute_on_the_feed(m):
    m.bands("9.50", "10.50")  # which hold the bid under the offer, but not in an auction
    orders = m.a.buy(100, "10.55"), m.b.sell(100, "10.55")
    shown = {order.view.children[0].feed_id for order in orders}
    m.clock("16:00")
    (trade,) = m.of_type(Traded)
    assert {trade.feed_id, trade.other_feed_id} == shown


@rule("7.35A", books=LISTING, start="09:00")
@pytest.mark.parametrize(
    ("last_sale", "price"),
    [(None, "10.02"), ("10.04", "10.04"), ("10.20", "10.06"), ("10.035", "10.03")],
)
def test_the_opening_price_is_nearest_the_last_sale_or_else_the_close(m, last_sale, price):
    if last_sale:
        m.last_sale(last_sale)
    m.a.buy(100, "10.06")
    m.b.sell(100, "10.02")
    m.clock("09:30")
    half_penny_down = "10.04" if m.mirrored and last_sale == "10.035" else price
    assert crosses(m) == [("open", 100, half_penny_down)]


@rule("7.35A", "7.31(c)(1)", start="09:00")
def test_market_orders_alone_open_at_the_reference_and_may_trade_through_away_quotes(m):
    m.away("10.20", "10.30")
    bid, offer = m.a.buy(300, None, AT_OPEN), m.b.sell(200, None)
    m.clock("09:30")
    offer.expect("filled", fills=[(200, "10.00")], cites="7.35A(h)")
    bid.expect("cancelled", filled=200, cites="7.31(c)(1)")


@rule("7.35A", "7.31(c)(1)", start="09:00")
def test_with_nothing_crossed_it_opens_on_a_quote(m):
    m.a.buy(100, "9.99")
    m.b.sell(100, "10.01")
    on_open = m.a.buy(100, "10.00", AT_OPEN)
    assert (state(m), m.bbo()) == ("pre_open", (None, None))
    assert changes(m.clock("09:30")) == "O"
    assert (state(m), m.bbo(), crosses(m)) == ("open", ("9.99", "10.01"), [])
    on_open.expect("cancelled", filled=0)
    m.a.buy(100, "10.00", AT_OPEN).expect("rejected", cites="7.31(c)(1)")


@rule("7.35A(h)", start="09:00")
@pytest.mark.parametrize(
    ("sold", "shares"),
    [
        (300, [100, 100, 100, 0, 0]),
        (600, [100, 200, 200, 100, 0]),
        (700, [100, 200, 200, 200, 0]),
        (900, [100, 300, 200, 200, 100]),
    ],
)
def test_better_prices_fill_then_displayed_on_parity_then_reserve_then_yielding(m, sold, shares):
    yielding = m.floor2.buy(200, "10.00", YIELDING)
    reserve = m.a.buy(300, "10.00", display=200)
    floor, on_open = m.floor.buy(200, "10.00"), m.c.buy(200, "10.00", AT_OPEN)
    better = m.c.buy(100, "10.01")
    m.b.sell(sold, "10.00")
    m.clock("09:30")
    assert filled(better, reserve, floor, on_open, yielding) == shares


@rule("7.35A", start="09:00")
def test_hidden_orders_sit_out_and_self_trade_prevention_is_off(m):
    m.away("9.90", "10.10")
    hidden = m.c.buy(100, "10.05", HIDDEN), m.c.buy(100, "10.05", MPL)
    m.a.buy(100, "10.00", STPN)
    m.a2.sell(300, "10.00", AT_OPEN, STPN)
    m.clock("09:30")
    assert (crosses(m), filled(*hidden)) == ([("open", 100, "10.00")], [0, 0])


@rule("7.35A", books=LISTING, start="09:00")
def test_cancels_and_replaces_count_until_the_open(m):
    gone, moved = m.a.buy(100, "10.00", AT_OPEN), m.a.buy(100, "9.00", AT_OPEN)
    grown, cut = m.c.buy(100, "10.00"), m.c.buy(300, "10.00")
    m.b.sell(250, "10.00")
    m.clock("09:29:59.999")
    gone.cancel()
    moved.replace(100, "10.01")
    grown.replace(200)
    cut.replace(100)
    m.clock("09:30")
    assert filled(gone, moved, cut, grown) == [0, 100, 100, 50]


@rule("7.31(c)", "7.31(c)(1)", start="09:00")
def test_an_opening_d_order_reaches_to_its_auction_price(m):
    m.a.buy(100, "10.00", AT_OPEN, auction_price="10.05").expect("rejected", cites="7.31(c)")
    bid = m.floor.buy(200, "10.00", AT_OPEN, auction_price="10.05")
    m.b.sell(100, "10.05")
    m.clock("09:30")
    bid.expect("cancelled", fills=[(100, "10.05")], cites="7.31(c)(1)")


@rule("7.35C", "7.35C(g)", start="09:00")
def test_the_collar_holds_the_open_to_ten_percent_and_cancels_what_is_priced_through(m):
    bid, within = m.a.buy(300, "11.50"), m.b.sell(100, "10.50")
    beyond = m.b.sell(200, "11.20")
    m.clock("09:30")
    bid.expect("cancelled", fills=[(100, "11.00")], cites="7.35C(g)")
    within.expect("filled")
    beyond.expect("open", filled=0)


@rule("7.35C")
def test_a_reopening_is_collared_at_five_percent_from_the_last_sale(m):
    halt(m)
    m.a.buy(300, "10.80")
    m.b.sell(100, "10.00")
    resume(m)
    assert crosses(m) == [("reopen", 100, "10.50")]


@rule("7.35A", start="07:00")
def test_the_opening_imbalance_goes_out_from_eight_each_second_that_it_changes(m):
    m.a.buy(500, None, AT_OPEN)
    m.b.sell(200, "10.00")
    m.b.sell(300, "10.04")
    m.clock("07:59:59")
    assert not m.of_type(Imbalance)
    m.clock("08:30")
    assert imbalance(m) == ("10.00", 200, 300)
    assert m.text(m.of_type(Imbalance)[-1].book_clearing_price) == "10.04"
    m.b.sell(400, "9.99")
    m.b.sell(100, None)
    m.advance(SECOND)
    assert (imbalance(m), len(m.of_type(Imbalance))) == (("10.00", 500, -200), 2)


@rule("7.35B", books=LISTING)
@pytest.mark.parametrize(("sale", "reference"), [("10.03", "10.03"), ("10.08", "10.05")])
def test_the_closing_reference_is_the_last_sale_here_within_the_bbo(m, sale, reference):
    m.trade(sale)
    m.last_sale("9.98")
    m.a.buy(100, "10.01")
    m.b.sell(100, "10.05")
    m.a.buy(100, None, AT_CLOSE)
    m.b.sell(100, None, AT_CLOSE)
    m.clock("16:00")
    assert crosses(m) == [("close", 100, reference)]


@rule("7.35B(h)", "7.31(c)(2)")
@pytest.mark.parametrize("lots", range(1, 8))
def test_the_order_of_allocation_in_the_close(m, lots):
    yielding, offset = m.floor.sell(100, "10.00", YIELDING), m.c.sell(100, "9.9", AT_CLOSE, OFFSET)
    limit_on_close = m.c.sell(100, "10.00", AT_CLOSE)
    reserve = m.b.sell(200, "10.00", display=100)
    d_order = m.floor.sell(100, "10.00", AT_CLOSE, D_LIMIT)
    better = m.c.sell(100, "9.99", AT_CLOSE)
    m.a.buy(100 * lots, "10.00", AT_CLOSE)
    m.a.buy(100, "9.99")
    m.clock("16:00")
    turns = [better, reserve, d_order, reserve, limit_on_close, offset, yielding]
    assert filled(*turns) == [100 * turns[:lots].count(order) for order in turns]
    better.expect(cites="7.35B(h)")


@rule("7.35B(h)")
def test_the_setter_has_no_share_in_the_close(m):
    setter, floor = m.b.sell(500, "10.00").expect(setter=True), m.floor.sell(500, "10.00")
    m.a.buy(400, None, AT_CLOSE)
    m.clock("16:00")
    assert filled(setter, floor) == [200, 200]


@rule("7.31(h)(2)", "7.35B")
def test_pegged_and_hidden_orders_sit_out_the_close(m):
    m.away("10.00", "10.10")
    orders = m.floor.buy(100, "10.05", PRIMARY_PEG), m.a.buy(100, "10.05", HIDDEN)
    m.b.sell(100, None, AT_CLOSE)
    m.clock("16:00")
    for order in orders:
        order.expect("expired", filled=0)


@rule("7.35B(f)", start="15:49:59")
def test_without_a_regulatory_imbalance_the_freeze_admits_no_moc_or_loc(m):
    m.a.buy(50_000, None, AT_CLOSE)
    m.b.sell(100, "10.00", AT_CLOSE)
    m.clock("15:50")
    assert imbalance(m) == ("10.00", 100, 49_900)
    m.b.sell(100, None, AT_CLOSE).expect("rejected", cites="7.35B(f)")
    m.b.sell(100, "10.00", AT_CLOSE, OFFSET).expect("open")
    m.trade("10.00")


@rule("7.35B(f)")
def test_a_regulatory_imbalance_may_be_offset_even_past_its_size(m):
    m.a.buy(50_000, "10.01", AT_CLOSE)
    m.a.buy(9_000, "10.00", AT_CLOSE)  # at the reference price, so no part of the imbalance
    m.clock("15:50")
    assert (imbalance(m), m.of_type(Imbalance)[-1].regulatory) == (("10.00", 0, 50_000), True)
    m.b.sell(70_000, None, AT_CLOSE).expect("open")
    m.clock("15:59:59")
    assert imbalance(m) == ("10.00", 59_000, -11_000)
    m.b.sell(100, "10.00", AT_CLOSE).expect("open")
    m.a.buy(100, "10.00", AT_CLOSE).expect("rejected", cites="7.35B(f)")


@rule("7.35B(f)")
@pytest.mark.parametrize("marks", [(AT_CLOSE,), (AT_CLOSE, OFFSET)])
def test_after_the_freeze_a_change_needs_an_error_and_ends_at_1558(m, marks):
    bid, limit = m.a.buy(500, "10.00", *marks), m.a.buy(100, "9.00")
    m.clock("15:50")
    bid.cancel().replace(400).expect("open", leaves=500, cites="7.35B(f)")
    bid.replace(400, legitimate_error=True).expect(leaves=400)
    m.clock("15:58")
    bid.cancel(legitimate_error=True).expect("open", cites="7.35B(f)")
    limit.cancel().expect("cancelled")


@rule("7.31(c)(2)", "7.35B(f)", start="15:51")
def test_a_closing_d_order_shows_from_1555_and_is_free_until_155950(m):
    m.b.sell(300, "10.04")
    bid = m.floor.buy(100, "10.00", AT_CLOSE, auction_price="10.04")
    m.clock("15:54:59")
    assert imbalance(m)[2] == 0
    m.clock("15:55")
    assert imbalance(m) == ("10.00", 0, 100)
    m.clock("15:59:49")
    bid.replace(200).expect(leaves=200)
    m.clock("15:59:50")
    bid.cancel().expect("open", cites="7.35B(f)")
    m.floor.buy(100, "10.00", AT_CLOSE, D_LIMIT).expect("rejected", cites="7.35B(f)")
    m.clock("16:00")
    bid.expect("filled", fills=[(200, "10.04")])


@rule("7.35B", books=LISTING)
@pytest.mark.parametrize(("shares", "close"), [(100, "10.05"), (99, "10.02")])
def test_the_official_close_needs_a_round_lot(m, shares, close):
    m.trade("10.02")
    m.a.buy(shares, "10.05", AT_CLOSE)
    m.b.sell(shares, "10.05", AT_CLOSE)
    m.clock("08:00", days=1)
    assert crosses(m) == [("close", shares, "10.05")]
    assert m.text(m.engine.market().previous_close) == close


@rule("7.35B", books=LISTING, start="15:40", slow_routes=True)
@pytest.mark.parametrize(
    ("firm", "status", "shares"), [(True, "filled", 300), (False, "expired", 200)]
)
def test_routed_shares_miss_the_close_and_the_order_ends_when_they_are_back(
    m, firm, status, shares
):
    m.away("9.90", "10.02", size=100, firm=firm)
    m.b.sell(500, "10.02", AT_CLOSE)
    bid = m.a.buy(300, "10.02")
    m.clock("16:00")
    bid.expect("open", filled=200, routed=100)
    m.routes_return()
    bid.expect(status, filled=shares)


@rule("7.31(c)", books=PILLAR, listed=False, start="09:00")
def test_without_a_listing_there_are_no_auction_only_orders(m):
    for marks in ((AT_OPEN,), (AT_CLOSE,), (AT_CLOSE, OFFSET)):
        m.a.buy(100, "10.00", *marks).expect("rejected", cites="7.31(c)")


@rule("7.31(c)", books=NATIONAL, start="09:00")
def test_national_holds_no_auction(m):
    m.a.buy(100, "10.00", AT_OPEN).expect("rejected", cites="7.31(c)")
    m.trade("10.00")
    m.clock("17:00")
    assert not crosses(m) and not m.of_type(Imbalance)


@rule("7.31(b)(2)", "7.35A", start="09:00")
def test_an_ioc_order_cannot_wait_for_the_open(m):
    m.a.buy(100, "10.00", IOC).expect("rejected", cites="7.31(b)(2)")
