"""Rule 13(f)(3): pegging interest."""

import pytest

from openbell.model.terms import ALO, AT_CLOSE, HIDDEN, IOC, PRIMARY_PEG, TICK_SENSITIVE
from tests.rules.day import crosses, halt, resume
from tests.rules.market import FLOOR_2015

rule = pytest.mark.rule(books=FLOOR_2015)


def shown(price):
    return {"prices": (price, price)}


@rule("13(f)(3)", "13(f)(3)(A)", "13(f)(3)(B)", "13(f)(3)(B)(iii)")
def test_it_tracks_the_pbb_and_may_be_the_best_bid_here(m):
    m.away("10.00", "10.10")
    peg = m.floor.buy(100, "10.05", PRIMARY_PEG)
    hidden = m.floor.buy(100, "10.05", PRIMARY_PEG, HIDDEN)
    for bid in ("10.02", "9.98"):
        m.away(bid, "10.10")
        peg.expect(explained_by="13(f)(3)(B)", **shown(bid))
        hidden.expect(prices=(bid, None))
        assert m.bbo()[0] == bid


@rule("13(f)(3)(A)(i)", "13(f)(3)(A)(i)(a)")
def test_it_is_an_e_quote_with_no_tick_instruction(m):
    for trader in (m.a, m.dmm):
        trader.buy(100, "10.00", PRIMARY_PEG).expect("rejected", cites="13(f)(3)(A)(i)")
    barred = m.floor.buy(100, "10.00", PRIMARY_PEG, TICK_SENSITIVE)
    barred.expect("rejected", cites="13(f)(3)(A)(i)(a)")


@rule("13(f)(3)(A)(i)(b)", start="15:59:49.999")
def test_it_is_rejected_in_the_last_ten_seconds(m):
    m.floor.buy(100, "10.00", PRIMARY_PEG).expect("open")
    m.clock("15:59:50")
    m.floor.buy(100, "10.00", PRIMARY_PEG).expect("rejected", cites="13(f)(3)(A)(i)(b)")


@rule("13(f)(3)(A)(i)(c)")
def test_discretion_moves_with_the_peg_as_far_as_its_limit(m):
    def sold_at(price):
        return m.b.sell(100, price, IOC).filled

    m.away("10.00", "10.10")
    m.floor.buy(500, "10.05", PRIMARY_PEG, discretion="0.02")
    assert [sold_at("10.03"), sold_at("10.02")] == [0, 100]
    m.away("10.04", "10.10")
    assert [sold_at("10.06"), sold_at("10.05")] == [0, 100]


@rule("13(f)(3)(A)(ii)", start="09:00")
def test_it_pegs_only_while_the_symbol_is_quoting(m):
    m.away("10.00", "10.10")
    peg = m.floor.buy(100, "10.05", PRIMARY_PEG).expect("open", displayed=0)
    m.b.sell(100, "10.04")
    m.clock("09:30")
    peg.expect(filled=0, **shown("10.00"))
    halt(m)
    m.away("10.01", "10.10")
    peg.expect(displayed=0)
    resume(m)
    peg.expect(**shown("10.01"))
    m.b.sell(100, None, AT_CLOSE)
    m.clock("16:00")
    assert crosses(m) == [("close", 100, "10.01")]


@rule("13(f)(3)(A)(iii)", "13(f)(3)(B)(ii)")
def test_pegs_do_not_hold_up_a_bid_by_themselves(m):
    m.away("9.98", "10.10")
    bid = m.a.buy(100, "10.01")
    pegs = [trader.buy(100, "10.05", PRIMARY_PEG) for trader in (m.floor, m.floor2)]
    assert [peg.view.display_price for peg in pegs] == [m.price("10.01")] * 2
    bid.cancel()
    assert m.pbbo()[0] == "9.98"
    m.away(None, "10.10")
    assert m.pbbo()[0] is None
    pegs[0].expect("open", cites="13(f)(3)(A)(iii)")
    m.away("9.97", "10.10")
    pegs[0].expect(**shown("9.97"))


@rule("13(f)(3)(A)(iv)", "13(f)(3)(A)(iv)(a)")
def test_out_of_range_it_joins_the_best_displayable_price_in_range(m):
    m.away("10.05", "10.10")
    m.a.buy(100, "10.02", HIDDEN)
    best, _ = m.a.buy(100, "10.01"), m.a.buy(100, "9.99")
    peg = m.floor.buy(100, "10.03", PRIMARY_PEG)
    peg.expect(explained_by="13(f)(3)(A)(iv)(a)", **shown("10.01"))
    best.cancel()
    peg.expect(**shown("9.99"))


@rule("13(f)(3)(A)(iv)(b)")
def test_at_the_end_of_its_range_it_stays_until_the_pbb_returns(m):
    m.a.buy(100, "9.99")
    peg = m.floor.buy(100, "10.03", PRIMARY_PEG)
    for bid, price in (("10.03", "10.03"), ("10.06", "10.03"), ("10.02", "10.02")):
        m.away(bid, "10.10")
        peg.expect(**shown(price))


@rule("13(f)(3)(B)(i)")
@pytest.mark.parametrize("bid", ["10.03", "10.04"])
def test_it_does_not_peg_to_a_price_that_locks_or_crosses_the_offer_here(m, bid):
    m.a.buy(100, "10.00")
    m.b.sell(100, "10.03")
    m.away(bid, "10.10")
    peg = m.floor.buy(100, "10.05", PRIMARY_PEG)
    peg.expect("open", filled=0, explained_by="13(f)(3)(B)(i)", **shown("10.00"))


@rule("13(f)(3)(B)(iv)")
def test_under_its_minimum_it_joins_the_next_price_whatever_the_size_there(m):
    m.away("10.02", "10.10", size=200)
    m.a.buy(100, "10.00")
    peg = m.floor.buy(500, "10.05", PRIMARY_PEG, peg_min_size=300)
    peg.expect(explained_by="13(f)(3)(B)(iv)", **shown("10.00"))
    joined = m.a.buy(100, "10.02")
    peg.expect(**shown("10.02"))
    joined.cancel()
    peg.expect(**shown("10.00"))


@rule("13(f)(3)(B)(v)")
def test_with_alo_it_stays_a_tick_behind_hidden_interest_that_a_plain_peg_takes(m):
    m.away("10.00", "10.10")
    hidden = m.b.sell(100, "10.02", HIDDEN)
    m.away("10.02", "10.10")
    peg = m.floor.buy(100, "10.05", PRIMARY_PEG, ALO)
    peg.expect("open", filled=0, explained_by="13(f)(3)(B)(v)", **shown("10.01"))
    m.floor2.buy(100, "10.05", PRIMARY_PEG).expect("filled", fills=[(100, "10.02")])
    hidden.expect("filled")
    peg.expect(**shown("10.02"))
