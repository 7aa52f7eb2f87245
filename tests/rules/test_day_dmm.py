"""Auctions that the built-in DMM runs: its price, its shares and its indications."""

import random
from functools import partial

import pytest

from exchange.events import Accepted, Crossed, Filled, Indicated
from openbell.model.durations import MINUTE
from openbell.model.prices import PENNY, parse_price
from openbell.model.terms import AT_CLOSE, AT_OPEN, BUY, MARKET, OFFSET, STOP
from openbell.venue.entries import DmmPrices, OrderEntered
from tests.rules.day import bands, crosses, halt, imbalance, resume, state
from tests.rules.market import FLOOR_2015, NYSE, Market

LISTING = (NYSE, FLOOR_2015)


rule = partial(pytest.mark.rule, books=LISTING, auctions="dmm")


def supplied(m):
    """The DMM's orders: shares, negative if it sold, and the price."""
    orders = [entry.terms for entry in m.dmm_log if isinstance(entry, OrderEntered)]
    return [(m.side(each.side) * each.quantity, m.text(each.limit)) for each in orders]


def indications(m):
    return [(each.auction, each.low, each.high) for each in m.of_type(Indicated)]


def a_cent_for_each(shares_a_cent, fair="10.00"):
    return lambda shares: parse_price(fair) + shares * PENNY // shares_a_cent


@rule("7.35B(g)", "123C(7)")
def test_the_dmm_fills_an_moc_that_the_book_cannot(m):
    m.away("9.99", "10.01")
    offer, moc = m.b.sell(100, "10.01"), m.a.buy(5000, None, AT_CLOSE)
    m.clock("15:59:59")
    assert imbalance(m) == ("10.00", 0, 5000)
    events = m.clock("16:00")
    moc.expect("filled", fills=[(5000, "10.03")])
    offer.expect("filled", fills=[(100, "10.03")])
    assert supplied(m) == [(-4900, "10.03")]
    own = [each for each in events if getattr(each, "order_id", 0) == m.dmm_log[0].order_id]
    assert [type(each) for each in own] == [Accepted, Filled]
    assert own[0].reason.paragraph == ("7.35B(g)" if m.rulebook == NYSE else "123C(7)")


@rule("7.35A(g)", "115A", start="09:00")
def test_market_and_better_priced_orders_are_guaranteed_and_those_at_the_price_are_not(m):
    m.dmm_price = a_cent_for_each(1000)
    orders = [m.a.buy(1000, price, AT_OPEN) for price in (None, "10.50", "10.03")]
    orders.append(m.a.buy(1000, None))
    m.clock("09:30")
    assert [order.filled for order in orders] == [1000, 1000, 0, 1000]
    assert supplied(m) == [(-3000, "10.03")]


@rule("7.35B(g)")
@pytest.mark.parametrize(
    ("offered", "price", "from_dmm"),
    [(0, "10.10", 10_000), (4000, "10.06", 6000), (9000, "10.04", 1000)],
)
def test_the_price_is_where_supply_meets_the_imbalance(m, offered, price, from_dmm):
    m.dmm_price = a_cent_for_each(1000)
    m.a.buy(10_000, None, AT_CLOSE)
    m.b.sell(50_000, "10.20")
    if offered:
        m.dmm.sell(offered, "10.04")
    m.clock("16:00")
    assert crosses(m) == [("close", 10_000, price)]
    assert supplied(m) == [(-from_dmm, price)]


@rule("7.35B(g)")
def test_with_nothing_unpaired_the_price_is_the_fair_one(m):
    m.dmm_price = a_cent_for_each(1000, "10.372")
    m.a.buy(500, None, AT_CLOSE)
    m.b.sell(500, "10.10", AT_CLOSE)
    m.clock("16:00")
    assert (crosses(m), supplied(m)) == ([("close", 500, "10.37")], [])


@rule("7.35B(g)")
def test_a_closing_io_order_trades_before_the_dmm(m):
    m.dmm_price = a_cent_for_each(1000)
    m.a.buy(5000, None, AT_CLOSE)
    offset = m.b.sell(3000, "10.00", AT_CLOSE, OFFSET)
    m.clock("16:00")
    offset.expect("filled", fills=[(3000, "10.02")])
    assert supplied(m) == [(-2000, "10.02")]


@rule("7.35A(d)", "123D", "7.11", start="09:00", luld_tier=1)
def test_a_stock_opens_where_it_has_gapped_to_after_an_indication(m):
    bid = m.a.buy(1000, "11.50", AT_OPEN)
    m.b.sell(1000, "11.50", AT_OPEN)
    m.clock("09:29:01")
    ((auction, low, high),) = indications(m)
    assert auction == "open"
    assert low < m.price("11.50") < high
    m.clock("09:45")
    bid.expect("filled", fills=[(1000, "11.50")])
    assert len(indications(m)) == 1
    assert state(m) == "open"
    m.trade("11.50")


@rule("7.35A(d)", books=NYSE, start="09:00", mirror=False)
def test_the_reference_price_is_held_within_the_indication_which_a_late_order_renews(m):
    m.dmm_price = a_cent_for_each(1000, "11.00")
    m.a.buy(100, None, AT_OPEN)
    m.clock("09:29:30")
    assert imbalance(m) == ("10.89", 0, 100)
    m.a.buy(49_900, None, AT_OPEN)
    events = m.clock("09:30")
    assert [type(each) for each in events if type(each) in (Indicated, Crossed)] == [
        Indicated,
        Crossed,
    ]
    assert indications(m)[-1] == ("open", parse_price("11.38"), parse_price("11.62"))


@rule("7.35A(d)", "123D", start="09:00")
@pytest.mark.parametrize(
    ("price", "needed_on"), [("10.50", ()), ("10.51", (NYSE,)), ("11.00", LISTING)]
)
def test_only_a_large_move_needs_an_indication(m, price, needed_on):
    m.a.buy(100, price)
    m.b.sell(100, price)
    m.clock("09:30")
    assert len(indications(m)) == (m.rulebook in needed_on)


@rule("7.11", books=NYSE, start="09:00", luld_tier=1, mirror=False)
def test_the_bands_follow_a_gap_that_opens_on_a_quote(m):
    m.away("11.99", "12.01")
    m.clock("09:40")
    assert (crosses(m), bands(m), state(m)) == ([], ("11.40", "12.60"), "open")


@rule("7.35A(g)", start="09:00")
def test_the_dmm_does_not_trade_through_a_two_sided_book_at_a_stale_price(m):
    m.a.buy(100, "11.49")
    m.b.sell(100, "11.51")
    m.clock("09:30")
    assert (crosses(m), m.bbo()) == ([], ("11.49", "11.51"))


@rule("7.35A(d)", "7.35A(g)", luld_tier=1)
@pytest.mark.parametrize("timed", [False, True])
def test_a_reopening_goes_past_the_bands_and_stale_away_quotes(m, timed):
    m.away("9.99", "10.01")
    halt(m, until_ns=m.now + 5 * MINUTE if timed else 0)
    bid = m.a.buy(1000, "11.60", AT_OPEN)
    m.b.sell(600, "11.50", AT_OPEN)
    m.clock("11:04:30")
    assert len(indications(m)) == timed
    m.clock("11:05") if timed else resume(m)
    bid.expect("filled", fills=[(1000, "11.51")])
    assert [each[0] for each in indications(m)] == ["reopen"]


@rule("115A", books=FLOOR_2015, start="09:00")
def test_the_dmms_price_elects_stops_whose_shares_it_then_guarantees(m):
    m.dmm_price = a_cent_for_each(1000)
    m.a.buy(5000, None, AT_OPEN)
    stop = m.b.buy(2000, None, STOP, stop="10.05")
    m.clock("09:30")
    stop.expect("filled", fills=[(2000, "10.07")])


@pytest.mark.parametrize("rulebook", LISTING)
def test_random_closes_fill_every_better_priced_order_after_few_questions(rulebook):
    for seed in range(40):
        rng, m = random.Random(seed), Market(rulebook, start="15:40", auctions="dmm")
        m.dmm_price = a_cent_for_each(rng.choice([10, 300, 5000]), "10.004")
        orders = []
        for _ in range(rng.randint(1, 40)):
            price = None if rng.random() < 0.2 else f"{rng.randint(980, 1020) / 100:.2f}"
            marks = AT_CLOSE | (OFFSET if price and rng.random() < 0.2 else 0)
            orders.append(rng.choice([m.a.buy, m.b.sell])(rng.randint(1, 900), price, marks))
        m.clock("16:00")
        assert len(next(e for e in m.dmm_log if isinstance(e, DmmPrices)).shares) <= 8
        assert not m.engine.book.orders
        for cross in m.of_type(Crossed):
            for terms, filled in [(order.terms, order.filled) for order in orders]:
                through = terms.side * (terms.limit - cross.price)
                if terms.instructions & MARKET or (through > 0 and not terms.instructions & OFFSET):
                    assert filled == terms.quantity
                elif through < 0:
                    assert not filled
            for shares, _ in supplied(m):
                side = BUY if shares > 0 else -BUY
                assert side * (m.dmm_price(-shares) - cross.price) >= 0
