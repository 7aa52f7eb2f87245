"""Rule 13(e): ALO, DNS and ISO."""

import pytest

from exchange.events import Routed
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
    TICK_SENSITIVE,
)
from tests.rules.day import filled, halt, resume
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)


def shown(price):
    return {"prices": (price, price)}


@rule("13(e)(1)", "13(e)(1)(A)")
def test_alo_is_for_day_limit_orders_of_a_round_lot(m):
    for marks in ((GTC,), (IOC,), (AT_CLOSE,)):
        m.a.buy(100, "10.00", ALO, *marks).expect("rejected", cites="13(e)(1)(A)")
    m.a.buy(100, None, ALO).expect("rejected", cites="13(e)(1)(A)")
    m.a.buy(99, "10.00", ALO).expect("rejected", cites="13(e)(1)(A)")
    m.a.buy(500, "10.00", ALO, display=100).expect("open", displayed=100)


@rule("13(e)(1)(A)")
def test_auctions_ignore_alo_and_take_the_order_at_its_limit(m):
    m.b.sell(100, "10.02")
    bid = m.a.buy(200, "10.05", ALO).expect(**shown("10.01"))
    halt(m)
    resume(m)
    bid.expect(filled=100)
    m.away("9.90", "10.10")
    m.b.sell(100, "10.05", AT_CLOSE)
    m.clock("16:00")
    bid.expect("filled")


@rule("13(e)(1)(B)", "13.10")
@pytest.mark.parametrize(("shares", "marks"), [(100, ()), (100, (HIDDEN,)), (1, ())])
@pytest.mark.parametrize("limit", ["10.03", "10.06"])
def test_it_rests_a_tick_behind_any_interest_that_it_would_take(m, shares, marks, limit):
    m.away("9.90", "10.10")
    m.b.sell(shares, "10.03", *marks)
    m.a.buy(100, limit, ALO).expect("open", filled=0, explained_by="13(e)(1)(B)", **shown("10.02"))


@rule("13(e)(1)(B)", "13.10")
def test_it_climbs_behind_an_away_quote_and_never_retreats(m):
    m.away("9.90", "10.02")
    bid = m.a.buy(100, "10.05", ALO).expect(**shown("10.01"))
    for offer, price in (("10.04", "10.03"), ("10.02", "10.03"), ("10.09", "10.05")):
        m.away("9.90", offer)
        bid.expect(**shown(price))
    m.away("9.90", "10.03")
    bid.expect("open", **shown("10.05"))
    assert not m.of_type(Routed)


@rule("13(e)(1)(B)")
def test_each_new_price_has_a_new_time_stamp(m):
    m.away("9.90", "10.02")
    climber = m.a.buy(100, "10.03", ALO)
    m.c.buy(100, "10.03", ISO)
    m.away("9.90", "10.10")
    m.b.sell(100, "10.03")
    climber.expect("open", filled=0, **shown("10.03"))


@rule("13.10", "13(e)(1)(D)")
def test_interest_priced_from_the_pbbo_neither_trades_with_it_nor_holds_it_back(m):
    m.away("10.00", "10.10")
    hidden = m.b.sell(100, "10.00", MPL), m.floor.sell(100, "10.00", PRIMARY_PEG, HIDDEN)
    m.a.buy(100, "10.08", ALO).expect("open", **shown("10.08"))
    assert filled(*hidden) == [0, 0]


@rule("13(e)(1)(C)", "13(e)(1)(C)(i)", "13(e)(1)(C)(ii)", "13(e)(1)(C)(iii)", "13(e)(1)(C)(iv)")
def test_what_may_not_be_alo(m):
    m.dmm.buy(100, "10.00", ALO, CCS).expect("rejected", cites="13(e)(1)(C)(i)")
    m.floor.buy(100, "10.00", ALO, discretion="0.01").expect("rejected", cites="13(e)(1)(C)(ii)")
    m.a.buy(100, "10.00", ALO, TICK_SENSITIVE).expect("rejected", cites="13(e)(1)(C)(iii)")
    m.a.buy(100, "10.00", ALO, HIDDEN).expect("rejected", cites="13(e)(1)(C)(iv)")


@rule("13(e)(2)")
def test_dns_trades_here_and_cancels_rather_than_route_or_lock(m):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.05")
    beyond = m.b.sell(100, "10.06")
    m.a.buy(300, "10.06", NO_ROUTE).expect("cancelled", fills=[(100, "10.05")], cites="13(e)(2)")
    m.a.buy(50, "10.05", NO_ROUTE).expect("cancelled", cites="13(e)(2)")
    beyond.expect(filled=0)


@rule("13(e)(2)")
def test_dns_stands_when_an_away_quote_locks_it_but_shows_no_more(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(500, "10.04", NO_ROUTE, display=100)
    m.away("10.00", "10.04")
    bid.expect("open", **shown("10.04"))
    m.b.sell(100, "10.04")
    bid.expect("cancelled", filled=100, cites="13(e)(2)")


@rule("13(e)(2)", start="09:00")
def test_dns_waits_at_its_limit_for_the_open_and_is_judged_then(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(300, "10.05", NO_ROUTE).expect("open")
    m.b.sell(100, "10.05")
    m.clock("09:30")
    bid.expect("cancelled", fills=[(100, "10.05")], cites="13(e)(2)")


@rule("13(e)(3)(A)", "13(e)(3)(B)", "13(e)(3)(D)")
def test_an_ioc_iso_sweeps_through_a_protected_quote(m):
    m.away("10.00", "10.02")
    m.b.sell(100, "10.03")
    m.b.sell(100, "10.04", HIDDEN)
    m.a.buy(300, "10.04", ISO, IOC).expect(
        "cancelled", fills=[(100, "10.03"), (100, "10.04")], cites="13(e)(3)(B)"
    )
    m.a.buy(100, None, ISO, IOC).expect("rejected", cites="13(e)(3)(A)")
    assert not m.of_type(Routed)


@rule("13(e)(3)(C)")
def test_a_day_iso_sweeps_and_posts_across_the_quote_that_it_found(m):
    m.away("10.00", "10.02")
    m.b.sell(100, "10.03")
    bid = m.a.buy(300, "10.04", ISO).expect("open", fills=[(100, "10.03")], **shown("10.04"))
    m.away("10.00", "10.01")
    bid.expect(**shown("10.04"))
    m.a.buy(99, "10.00", ISO).expect("rejected", cites="13(e)(3)(C)")


@rule("13(e)(3)(C)(i)")
def test_shares_that_a_day_iso_shows_later_stay_behind_the_away_quote(m):
    m.away("10.00", "10.02")
    bid = m.a.buy(300, "10.04", ISO, display=100)
    m.b.sell(100, "10.04")
    bid.expect(children=[(100, "10.01")], explained_by="13(e)(3)(C)(i)")
    m.away("10.00", "10.10")
    bid.expect(children=[(100, "10.04")])


@rule("13(e)(3)(C)(i)", start="09:00")
def test_a_day_iso_has_not_swept_the_quotes_of_the_open(m):
    bid = m.a.buy(100, "10.04", ISO)
    m.away("10.00", "10.02")
    m.clock("09:30")
    bid.expect("open", **shown("10.01"))


@rule("13(e)(3)(C)(ii)")
def test_a_day_iso_alo_minds_the_book_on_arrival_and_away_quotes_afterwards(m):
    m.away("10.00", "10.02")
    m.c.sell(100, "10.00", MPL)
    offer = m.b.sell(100, "10.05", HIDDEN)
    bid = m.a.buy(100, "10.09", ISO, ALO)
    bid.expect("open", filled=0, explained_by="13(e)(3)(C)(ii)", **shown("10.04"))
    offer.cancel()
    bid.expect(**shown("10.04"))
    m.away("10.00", "10.08")
    bid.expect(filled=0, **shown("10.07"))


@rule("13(e)(3)(E)")
@pytest.mark.parametrize("barred", [TICK_SENSITIVE, HIDDEN])
def test_what_may_not_be_an_iso(m, barred):
    m.a.buy(100, "10.00", ISO, barred).expect("rejected", cites="13(e)(3)(E)")
    m.a.buy(100, "10.00", ISO, IOC, barred).expect("rejected", cites="13(e)(3)(E)")


@rule("13(e)(3)(C)(ii)")
def test_a_day_iso_alo_stays_behind_hidden_pegging_interest(m):
    m.away("10.00", "10.05")
    m.floor.sell(100, "10.00", PRIMARY_PEG, HIDDEN)
    m.a.buy(100, "10.09", ISO, ALO).expect("open", filled=0, **shown("10.04"))
