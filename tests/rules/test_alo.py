"""ALO Orders and ISOs: Rule 7.31(e)(2) and (3), as each market words them."""

import pytest

from openbell.model.terms import (
    ALO,
    CANCEL_IF_REPRICED,
    HIDDEN,
    IOC,
    ISO,
    NO_ROUTE,
    ROUTE,
)
from tests.rules.market import NATIONAL, NYSE, PILLAR
from tests.rules.staging import filled

rule = pytest.mark.rule


REPRICING = ["alo-cancels-on-lock"]


def either(m, on_nyse, on_national):
    return on_nyse if m.rulebook == NYSE else on_national


@rule("7.31(e)(2)", books=NYSE)
def test_on_nyse_an_alo_is_a_displayed_round_lot_that_does_not_route(m):
    m.a.buy(99, "10.00", ALO).expect("rejected", cites="7.31(e)(2)")
    for mark in (HIDDEN, CANCEL_IF_REPRICED, ROUTE, IOC):
        m.a.buy(100, "10.00", ALO, mark).expect("rejected")
    m.a.buy(150, "10.00", ALO).expect("open").replace(50).expect(displayed=50)


@rule("7.31(e)(2)(B)(i)", "7.31(e)(2)(B)(ii)", books=PILLAR)
@pytest.mark.parametrize("limit", ["10.05", "10.08"])
def test_it_works_at_the_away_offer_and_ignores_orders_beyond_it(m, limit):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.06")
    m.b.sell(100, "10.08")
    bid = m.a.buy(100, limit, ALO).expect("open", filled=0, prices=("10.05", "10.04"))
    bid.expect(cites=either(m, "7.31(e)(2)(B)(i)", "7.31(e)(2)(B)(ii)"))


@rule("7.31(e)(2)(A)", "7.31(e)(2)(B)(ii)", books=PILLAR)
def test_it_takes_orders_of_any_size_that_its_limit_crosses_up_to_the_away_offer(m):
    m.away("10.00", "10.05")
    m.b.sell(10, "10.03")
    m.b.sell(100, "10.04", HIDDEN)
    m.b.sell(100, "10.05")
    bid = m.a.buy(400, "10.06", ALO)
    bid.expect(fills=[(10, "10.03"), (100, "10.04"), (100, "10.05")], prices=("10.05", "10.04"))
    assert bid.paragraphs[1] == either(m, "7.31(e)(2)(B)(ii)", "7.31(e)(2)(A)")
    assert bid.paragraphs[-1] == "7.31(e)(2)(B)(ii)"


@rule("7.31(e)(2)(B)(ii)", "7.31(e)(2)(A)", books=PILLAR)
def test_it_takes_an_order_that_works_inside_its_display_price(m):
    m.away("10.03", "10.10")
    m.b.sell(100, "10.00", NO_ROUTE).expect(prices=("10.03", "10.04"))
    m.a.buy(200, "10.04", ALO).expect("open", fills=[(100, "10.03")], prices=("10.04", "10.04"))


@rule("7.31(e)(2)(B)(ii)", "7.31(e)(2)(B)(iii)(a)", books=NYSE)
@pytest.mark.parametrize("away_offer", ["10.03", "10.10", None])
def test_on_nyse_locking_any_displayed_order_cancels_it(m, away_offer):
    m.away("10.00", away_offer)
    offers = [m.b.sell(100, "10.03", HIDDEN), m.b.sell(1, "10.03")]
    m.a.buy(100, "10.03", ALO).expect("cancelled", filled=0, cites="7.31(e)(2)(B)(ii)")
    assert filled(offers) == [0, 0]


@rule("7.31(e)(2)(B)(iii)", "7.31(e)(2)(B)(iv)", "7.31(e)(2)(C)", "7.31(e)(2)(D)", books=PILLAR)
def test_it_rests_at_its_limit_against_hidden_interest_and_trades_with_later_orders(m):
    m.away("10.00", "10.10")
    hidden = m.b.sell(100, "10.03", HIDDEN)
    bid = m.a.buy(100, "10.03", ALO).expect("open", prices=("10.03", "10.03"))
    bid.expect(explained_by=either(m, "7.31(e)(2)(B)(iii)", "7.31(e)(2)(C)"))
    m.away("10.01", "10.09")
    bid.expect(filled=0)
    m.c.sell(100, "10.03").expect("filled")
    hidden.expect(filled=0)


@rule("7.31(e)(2)(B)(iii)", books=PILLAR)
def test_hidden_interest_at_the_away_offer_does_not_let_it_display_there(m):
    m.away("10.00", "10.03")
    m.b.sell(100, "10.03", HIDDEN)
    m.a.buy(100, "10.03", ALO).expect("open", filled=0, prices=("10.03", "10.02"))


@rule(
    "7.31(e)(2)(C)(i)", "7.31(e)(2)(C)(ii)", "7.31(e)(2)(E)(i)", "7.31(e)(2)(E)(ii)", books=PILLAR
)
def test_once_resting_it_follows_the_offer_up_and_stands_when_it_falls(m):
    resting = either(m, "7.31(e)(2)(C)", "7.31(e)(2)(E)")
    m.away("10.00", "10.05")
    m.b.sell(100, "10.06", HIDDEN)
    bid = m.a.buy(200, "10.08", ALO)
    m.away("10.00", "10.06")
    bid.expect(fills=[(100, "10.06")], prices=("10.06", "10.05"), cites=f"{resting}(i)")
    m.away("10.00", "10.02")
    bid.expect(prices=("10.05", "10.05"), cites=f"{resting}(ii)")
    m.away("10.00", None)
    bid.expect(prices=("10.08", "10.08"))
    m.away("10.00", "10.05")
    bid.expect("open", prices=("10.08", "10.08"))


@rule("7.31(e)(2)(C)(i)", books=NYSE)
@pytest.mark.parametrize("offer", ["10.07", "10.10", None])
def test_on_nyse_a_resting_alo_takes_and_is_cancelled_when_it_comes_to_lock(m, offer):
    m.away("10.00", "10.05")
    m.b.sell(100, "10.06")
    m.b.sell(100, "10.07")
    bid = m.a.buy(200, "10.07", ALO)
    m.away("10.00", offer)
    bid.expect("cancelled", fills=[(100, "10.06")], cites="7.31(e)(2)(C)(i)")


@rule("7.31(e)(2)(C)(i)", "7.31(e)(2)(E)(i)", books=PILLAR)
def test_a_resting_alo_takes_another_that_locks_it_only_when_the_offer_rises(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(100, "10.07", ALO)
    m.b.sell(100, "10.05", ALO).expect("open", prices=("10.05", "10.05"))
    bid.expect("open", prices=("10.05", "10.04"))
    m.away("10.00", "10.06")
    bid.expect("filled", fills=[(100, "10.05")])


@rule("7.31(e)(2)(B)(iii)", "7.31(e)(2)(B)(iv)", "7.31(e)(2)(C)(i)", books=NYSE, off=REPRICING)
def test_before_the_amendment_it_was_repriced_and_followed_the_displayed_order(m):
    m.away("10.00", "10.10")
    offer = m.b.sell(100, "10.03")
    bid = m.a.buy(100, "10.03", ALO)
    bid.expect("open", prices=("10.02", "10.02"), explained_by="7.31(e)(2)(B)(iii)")
    m.b.sell(100, "10.03", HIDDEN)
    offer.cancel()
    bid.expect("open", filled=0, prices=("10.03", "10.03"))
    m.c.buy(100, "10.03", ALO).expect("open", cites="7.31(e)(2)(B)(iv)")


@rule("7.31(e)(2)(B)(i)", "7.31(e)(2)(E)(i)", books=NATIONAL)
def test_on_national_it_waits_behind_a_displayed_order_even_at_the_away_offer(m):
    m.away("10.00", "10.03")
    offer = m.b.sell(1, "10.03")
    bid = m.a.buy(50, "10.03", ALO).expect(prices=("10.02", "10.02"), cites="7.31(e)(2)(B)(i)")
    offer.cancel()
    bid.expect(prices=("10.03", "10.02"), cites="7.31(e)(2)(E)(i)")
    m.b.sell(1, "10.04")
    m.away("10.00", "10.10")
    bid.expect(prices=("10.03", "10.03"))


@rule("7.31(e)(2)", books=NATIONAL)
@pytest.mark.parametrize("hidden", [0, HIDDEN])
def test_on_national_it_may_ask_to_be_cancelled_rather_than_repriced(m, hidden):
    marks = (ALO, CANCEL_IF_REPRICED, hidden)
    m.away("10.00", "10.05")
    m.a.buy(100, "10.05" if not hidden else "10.06", *marks).expect("cancelled", cites="7.31(e)(2)")
    m.b.sell(100, "10.02")
    m.b.sell(100, "10.03")
    m.a.buy(200, "10.03", *marks).expect("cancelled", fills=[(100, "10.02")])
    m.b.sell(100, "10.02", HIDDEN)
    m.a.buy(100, "10.02", *marks).expect("open", filled=0)


@rule("7.31(e)(2)", books=NATIONAL)
def test_a_reserve_alo_so_marked_stands_but_does_not_replenish_off_its_limit(m):
    m.away("10.00", "10.10")
    bid = m.a.buy(500, "10.05", ALO, CANCEL_IF_REPRICED, display=100)
    m.away("10.00", "10.04")
    bid.expect("open", children=[(100, "10.05")])
    m.b.sell(100, "10.05")
    bid.expect("cancelled", filled=100)


@rule("7.31(e)(2)", "7.31(e)(2)(B)(i)", "7.31(e)(2)(C)", "7.31(e)(2)(E)(ii)", books=NATIONAL)
def test_a_non_displayed_alo_is_priced_alike_but_follows_the_offer_down(m):
    m.away("10.00", "10.10")
    m.a.buy(500, "10.00", ALO, HIDDEN, display=100).expect("rejected", cites="7.31(e)(2)")
    offer = m.b.sell(100, "10.05")
    bid = m.a.buy(100, "10.05", ALO, HIDDEN).expect(prices=("10.04", None))
    offer.cancel()
    bid.expect(prices=("10.05", None))
    m.away("10.00", "10.02")
    bid.expect(prices=("10.02", None), cites="7.31(e)(2)(E)(ii)")
    m.b.sell(100, "10.03", HIDDEN)
    m.c.buy(100, "10.03", ALO, HIDDEN).expect(cites="7.31(e)(2)(B)(ii)").cancel()
    m.away("10.00", "10.10")
    bid.expect("filled", fills=[(100, "10.03")])
    m.b.sell(100, "10.03", HIDDEN)
    m.c.buy(100, "10.03", ALO, HIDDEN).expect("open", cites="7.31(e)(2)(C)")


@rule("7.31(e)(3)", books=NYSE)
def test_an_iso_does_not_route_and_is_not_for_floor_brokers(m):
    for marks in ((ISO,), (ISO, IOC), (ISO, ALO)):
        m.floor.buy(100, "10.00", *marks).expect("rejected", cites="7.31(e)(3)")
    m.a.buy(100, "10.00", ISO, ROUTE).expect("rejected")
    m.dmm.buy(100, "10.00", ISO).expect("open")


@rule("7.31(e)(3)(B)", books=PILLAR)
def test_an_ioc_iso_sweeps_the_book_through_away_quotes(m):
    m.away("10.00", "10.02")
    m.b.sell(100, "10.03", HIDDEN)
    m.b.sell(100, "10.04")
    bid = m.a.buy(300, "10.04", ISO, IOC)
    bid.expect("cancelled", fills=[(100, "10.03"), (100, "10.04")], cites="7.31(e)(3)(B)")


@rule("7.31(e)(3)(C)", "7.31(e)(3)(D)", books=PILLAR)
@pytest.mark.parametrize("alo", [0, ALO])
def test_a_day_iso_displays_at_its_limit_through_the_away_quote_and_stays(m, alo):
    m.away("10.00", "10.02")
    m.b.sell(100, "10.03")
    bid = m.a.buy(300, "10.04", ISO, alo).expect(fills=[(100, "10.03")])
    for offer in ("10.02", "10.01", "10.03"):
        m.away("10.00", offer)
        bid.expect("open", prices=("10.04", "10.04"))


@rule("7.31(e)(3)(D)", books=PILLAR)
def test_a_day_iso_alo_needs_a_round_lot(m):
    m.a.buy(99, "10.00", ISO, ALO).expect("rejected", cites="7.31(e)(3)(D)")
    m.a.buy(99, "10.00", ISO).expect("open")


@rule("7.31(e)(3)(D)(i)", "7.31(e)(3)(D)(ii)", "7.31(e)(3)(D)(ii)(a)", books=NYSE)
def test_on_nyse_a_day_iso_alo_may_lock_hidden_interest_but_not_displayed(m):
    m.away("10.00", "10.02")
    m.b.sell(100, "10.04", HIDDEN)
    bid = m.a.buy(100, "10.04", ISO, ALO)
    bid.expect("open", prices=("10.04", "10.04"), explained_by="7.31(e)(3)(D)(ii)").cancel()
    m.b.sell(10, "10.04")
    m.a.buy(100, "10.04", ISO, ALO).expect("cancelled", filled=0, cites="7.31(e)(3)(D)(i)")


def check_a_day_iso_alo_that_reprices(m):
    m.away("10.00", "10.02")
    offer = m.b.sell(100, "10.05")
    bid = m.a.buy(100, "10.05", ISO, ALO)
    bid.expect("open", prices=("10.04", "10.04"), explained_by="7.31(e)(3)(D)(ii)")
    offer.cancel()
    bid.expect(prices=("10.04", "10.04"))
    m.away("10.00", "10.05")
    bid.expect(prices=("10.05", "10.04"), cites="7.31(e)(3)(D)(iv)")
    m.b.sell(100, "10.06", HIDDEN)
    m.c.buy(100, "10.06", ISO, ALO).expect("open", explained_by="7.31(e)(3)(D)(iii)")


@rule("7.31(e)(3)(D)(ii)", "7.31(e)(3)(D)(iii)", "7.31(e)(3)(D)(iv)", books=NATIONAL)
def test_on_national_a_day_iso_alo_is_repriced_and_then_acts_as_an_alo(m):
    check_a_day_iso_alo_that_reprices(m)


@rule("7.31(e)(3)(D)(ii)", "7.31(e)(3)(D)(iii)", "7.31(e)(3)(D)(iv)", books=NYSE, off=REPRICING)
def test_so_it_was_on_nyse_before_the_amendment(m):
    check_a_day_iso_alo_that_reprices(m)
