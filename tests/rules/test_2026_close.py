"""The close on nyse-2026: each amendment, and the rule that comes back when it is off."""

from functools import partial

import pytest

from exchange.events import Cancelled, Imbalance
from openbell.model.terms import AT_CLOSE, OFFSET, YIELDING
from tests.rules.day import crosses, filled, imbalance
from tests.rules.market import NYSE_2026, Market
from tests.rules.test_day_dmm import a_cent_for_each, supplied

rule = partial(pytest.mark.rule, books=NYSE_2026, start="15:40")


def last(m):
    return m.of_type(Imbalance)[-1]


def clearing_prices(m):
    return m.text(last(m).book_clearing_price), m.text(last(m).auction_clearing_price)


@rule("7.35B(f)")
@pytest.mark.parametrize(("price", "marks"), [(None, 0), ("10.00", 0), ("10.00", OFFSET)])
def test_from_the_freeze_a_closing_order_is_fixed_even_for_an_error(m, price, marks):
    early, order = (m.a.buy(300, price, AT_CLOSE | marks) for _ in range(2))
    m.clock("15:49:59.999")
    early.cancel().expect("cancelled")
    m.clock("15:50")
    order.cancel(legitimate_error=True)
    order.replace(100, legitimate_error=True)
    order.expect("open", leaves=300)
    assert [each.reason.id for each in m.events[-2:]] == ["pillar.auction.fixed-at-freeze"] * 2


@rule("7.35B(f)", off=["no-cancel-after-freeze"])
def test_before_that_an_error_could_be_corrected(m):
    order = m.a.buy(300, None, AT_CLOSE)
    m.clock("15:57")
    order.cancel(legitimate_error=True).expect("cancelled")


@pytest.mark.rule("7.35B(d)")
@pytest.mark.parametrize(
    ("index", "closing_volume", "least"),
    [
        ("sp500", 1_000_000, 300_000),
        ("sp400", 1_000_000, 500_000),
        ("sp600", 100_000, 50_000),
        ("", 100_000, 70_000),
        ("sp500", 1000, 20_000),  # $200,000
        ("", 0, 20_000),
    ],
)
def test_the_least_significant_imbalance(index, closing_volume, least):
    for mirrored in (False, True):
        for shares, offset in ((least - 1, "rejected"), (least, "open")):
            m = Market(NYSE_2026, mirrored, "15:40", index=index, closing_volume=closing_volume)
            m.a.buy(shares, None, AT_CLOSE)
            m.clock("15:50")
            assert last(m).regulatory == (offset == "open")
            m.b.sell(100, None, AT_CLOSE).expect(offset)
            m.c.buy(100, None, AT_CLOSE).expect("rejected")
            m.c.buy(100, "10.00", AT_CLOSE, OFFSET).expect("open")


@rule("7.35B(d)", off=["significant-closing-imbalance"], closing_volume=10**6)
def test_before_that_it_was_500_round_lots(m):
    m.a.buy(50_000, None, AT_CLOSE)
    m.clock("15:50")
    assert last(m).regulatory


@rule("7.35(a)(4)", "7.35B(d)")
def test_the_significant_imbalance_counts_moc_and_loc_alone_and_the_next_message_all(m):
    m.a.buy(30_000, None, AT_CLOSE)
    m.b.sell(1000, "10.00", AT_CLOSE)
    m.b.sell(20_000, "10.00", AT_CLOSE, OFFSET)
    m.floor.sell(4000, "10.00", AT_CLOSE, auction_price="9.90")
    m.clock("15:50")
    assert (last(m).regulatory, imbalance(m)) == (True, ("10.00", 1000, 29_000))
    assert clearing_prices(m) == (None, None)
    m.clock("15:50:01")
    assert (last(m).regulatory, imbalance(m)) == (False, ("10.00", 25_000, 5000))


@rule("7.35(a)(4)")
def test_closing_io_orders_offset_an_imbalance_and_never_make_one(m):
    m.a.buy(1000, None, AT_CLOSE)
    m.b.sell(5000, "9.90", AT_CLOSE, OFFSET)
    m.c.buy(700, "10.10", AT_CLOSE, OFFSET)
    m.clock("15:50")
    assert (imbalance(m), last(m).unpaired) == (("10.00", 1000, 0), 0)
    assert clearing_prices(m) == ("10.00", "10.00")


@rule("7.35(a)(4)")
def test_unpaired_shares_include_those_at_the_reference_but_no_continuous_order(m):
    m.a.buy(1000, None, AT_CLOSE)
    m.a.buy(300, "10.00", AT_CLOSE)
    m.c.buy(5000, "10.00")
    m.b.sell(400, None, AT_CLOSE)
    m.clock("15:50")
    assert imbalance(m) == ("10.00", 400, 600)
    assert m.side(last(m).unpaired_side) * last(m).unpaired == 900


@rule("7.35(a)(4)")
def test_a_clearing_price_is_where_the_imbalance_ends_or_else_zero(m):
    m.a.buy(1000, None, AT_CLOSE)
    m.b.sell(400, "10.02")
    m.clock("15:50")
    assert clearing_prices(m) == (None, None)
    m.floor.sell(600, "10.05", AT_CLOSE, auction_price="10.05")
    m.clock("15:51")
    assert clearing_prices(m) == ("10.05", None)
    m.b.sell(1000, "10.09", AT_CLOSE, OFFSET)
    m.clock("15:52")
    assert clearing_prices(m) == ("10.05", "10.09")


@pytest.mark.rule("7.35(b)(1)(C)")
@pytest.mark.parametrize(("off", "early"), [([], 700), (["closing-d-from-freeze"], 1000)])
def test_closing_d_orders_count_at_their_limits_and_from_1555_at_their_auction_prices(off, early):
    m = Market(NYSE_2026, start="15:40", off=off)
    m.a.buy(1000, None, AT_CLOSE)
    m.floor.sell(300, "10.00", AT_CLOSE, auction_price="9.90")
    m.floor.sell(200, "10.05", AT_CLOSE, auction_price="9.90")
    for time, left in (("15:50", early), ("15:54:59", early), ("15:55", 500)):
        m.clock(time)
        assert imbalance(m)[2] == left


@rule("7.35B(g)(2)")
@pytest.mark.parametrize(
    ("fair", "price"), [("9.50", "10.00"), ("10.02", "10.03"), ("10.50", "10.06")]
)
def test_the_dmm_closes_from_the_reference_price_to_the_clearing_price(m, fair, price):
    m.dmm_price = a_cent_for_each(1000, fair)
    moc = m.a.buy(1000, None, AT_CLOSE)
    m.b.sell(1000, "10.06")
    m.clock("16:00")
    moc.expect("filled", fills=[(1000, price)])


@rule("7.35B(g)(2)", off=["dmm-price-range"])
def test_before_that_the_dmm_had_no_range(m):
    m.dmm_price = a_cent_for_each(1000, "9.50")
    m.a.buy(1000, None, AT_CLOSE)
    m.clock("16:00")
    assert crosses(m) == [("close", 1000, "9.51")]


@rule("7.35B(g)(2)")
def test_the_range_follows_the_last_seconds_orders_and_has_no_end_without_a_clearing_price(m):
    m.dmm_price = a_cent_for_each(1000)
    m.a.buy(50_000, None, AT_CLOSE)
    offer = m.b.sell(50_000, "10.01")
    m.clock("15:59:59.5")
    assert clearing_prices(m)[0] == "10.01"
    offer.cancel()
    m.clock("16:00")
    assert supplied(m) == [(-50_000, "10.50")]


@rule("7.35B(h)(2)")
@pytest.mark.parametrize("reached", range(1, 8))
def test_the_order_of_allocation_at_the_price(m, reached):
    m.dmm_price = a_cent_for_each(1000)
    yielding = m.floor.sell(200, "10.00", YIELDING, display=100)
    later_yielding = m.floor2.sell(100, "10.00", YIELDING)
    dmm = m.dmm.sell(100, "10.00", AT_CLOSE)
    offset = m.c.sell(100, "10.00", AT_CLOSE, OFFSET)
    loc = m.c.sell(100, "10.00", AT_CLOSE)
    reserve = m.b.sell(200, "10.00", display=100)
    m.a.buy(100 * reached, None, AT_CLOSE)
    m.clock("16:00")
    turns = [reserve, reserve, loc, offset, dmm, yielding, later_yielding][:reached]
    orders = [reserve, loc, offset, dmm, yielding, later_yielding]
    assert filled(*orders) == [100 * sum(each is order for each in turns) for order in orders]


@rule("7.35(a)(4)")
def test_a_dmms_ordinary_orders_are_not_in_the_close_and_its_closing_orders_are_unpublished(m):
    m.a.buy(1000, None, AT_CLOSE)
    ordinary, closing = m.dmm.sell(1000, "10.00"), m.dmm.sell(600, "10.00", AT_CLOSE)
    m.clock("15:51")
    assert (imbalance(m), clearing_prices(m)) == (("10.00", 0, 1000), (None, None))
    m.clock("16:00")
    ordinary.expect("cancelled", filled=0)
    assert m.of_type(Cancelled)[0].reason.paragraph == "7.35(a)(4)"
    closing.expect("filled")
    assert supplied(m) == [(-400, "10.01")]


@rule("7.35B(d)", on=["sr-nyse-2026-36"])
def test_pending_closing_io_orders_join_the_closing_imbalance(m):
    m.a.buy(30_000, None, AT_CLOSE)
    m.b.sell(20_000, "10.00", AT_CLOSE, OFFSET)
    m.clock("15:50")
    m.b.sell(100, None, AT_CLOSE).expect("rejected")


@pytest.mark.rule("7.35B(f)")
@pytest.mark.parametrize(("on", "status"), [([], "cancelled"), (["sr-nyse-2026-36"], "open")])
def test_pending_a_closing_d_order_is_fixed_a_minute_before_the_close(on, status):
    m = Market(NYSE_2026, start="15:58:59", on=on)
    enter = partial(m.floor.buy, 100, "10.00", AT_CLOSE, auction_price="10.05")
    enter().cancel().expect("cancelled")
    m.clock("15:59")
    enter().cancel().expect(status)
    m.clock("15:59:50")
    enter().expect("rejected")
