"""Rules 13(f)(1), (2) and 118. X1 to X3 are published examples."""

import pytest

from exchange.commands import CorporateAction, Refused
from exchange.events import Restated
from openbell.model.prices import parse_price
from openbell.model.terms import DNI, DNR, GTC
from tests.rules.market import FLOOR_2015, PILLAR

rule = pytest.mark.rule(books=FLOOR_2015, mirror=False)


def go_ex(m, cash="0", rights="0", new=1, old=1):
    m.apply(CorporateAction(parse_price(cash), parse_price(rights), new, old))
    m.clock("10:00", days=1)


def terms(order):
    return order.view.leaves, order.market.text(order.view.display_price)


@rule("118", "13(f)(1)", previous_close="36.10")
def test_x1_a_cash_dividend_reduces_a_bid_unless_it_is_marked(m):
    plain, marked = m.a.buy(500, "35.00", GTC), m.a.buy(500, "35.00", GTC, DNR)
    go_ex(m, cash="0.20")
    assert [terms(plain), terms(marked)] == [(500, "34.80"), (500, "35.00")]
    plain.expect(explained_by="118")
    marked.expect(explained_by="13(f)(1)")
    assert [event.order_id for event in m.of_type(Restated)] == [plain.id]


@rule("118", previous_close="55.00")
@pytest.mark.parametrize(("cash", "price"), [("1", "49.00"), ("0.125", "49.87")])
def test_x2_the_price_is_rounded_down(m, cash, price):
    bid = m.a.buy(100, "50.00", GTC)
    go_ex(m, cash=cash)
    assert terms(bid) == (100, price)


@rule("118", previous_close="110.00")
@pytest.mark.parametrize(
    ("new", "old", "limit", "after"),
    [(2, 1, "50.00", (200, "25.00")), (3, 2, "100.00", (100, "66.66"))],
)
def test_x3_a_split_rounds_price_and_size_down_and_leaves_offers_alone(m, new, old, limit, after):
    bid, offer = m.a.buy(100, limit, GTC), m.b.sell(100, "120.00", GTC)
    go_ex(m, new=new, old=old)
    assert [terms(bid), terms(offer)] == [after, (100, "120.00")]


@rule("13(f)(1)")
def test_dnr_does_not_cover_rights_or_stock(m):
    bid = m.a.buy(1000, "9.90", GTC, DNR)
    go_ex(m, cash="0.50", rights="0.10")
    assert terms(bid) == (1000, "9.80")
    go_ex(m, new=11, old=10)
    assert terms(bid) == (1100, "8.90")


@rule("13(f)(2)")
def test_dni_keeps_the_size_and_not_the_price(m):
    plain, marked = m.a.buy(300, "9.00", GTC), m.a.buy(200, "8.00", GTC, DNI)
    m.b.sell(100, "9.00")
    go_ex(m, new=2)
    assert [terms(plain), terms(marked)] == [(400, "4.50"), (200, "4.00")]
    marked.expect(explained_by="13(f)(2)")


@rule("13(f)(1)", "118")
def test_a_sell_stop_is_reduced_and_a_buy_stop_is_not(m):
    sell, kept = (m.a.sell(100, None, GTC, *marks, stop="9.70") for marks in ((), (DNR,)))
    buy = m.a.buy(100, None, GTC, stop="10.10")
    go_ex(m, cash="0.20")
    m.away("9.40", "10.20")
    m.trade("9.95")
    m.trade("9.60")
    assert [order.status for order in (sell, kept, buy)] == ["open", "filled", "open"]
    m.trade("9.50")
    sell.expect("filled")


@rule("13(f)(1)", "13(f)(2)")
def test_the_modifiers_are_for_bids_and_sell_stops(m):
    m.a.sell(100, "10.50", GTC, DNR).expect("rejected", cites="13(f)(1)")
    m.a.buy(100, None, DNI, stop="10.50").expect("rejected", cites="13(f)(2)")


@rule("118")
def test_a_reverse_split_cancels_and_so_does_a_price_of_nothing(m):
    cheap, offer = m.a.buy(100, "0.50", GTC), m.b.sell(100, "10.50", GTC)
    go_ex(m, cash="0.50")
    cheap.expect("cancelled", cites="118")
    go_ex(m, old=5)
    offer.expect("cancelled", cites="118")
    assert m.text(m.engine.market().previous_close) == "47.50"


@rule("118", books=(FLOOR_2015, *PILLAR))
def test_an_action_that_leaves_no_price_is_refused(m):
    with pytest.raises(Refused, match="without a valid price"):
        go_ex(m, cash="10.00")
    m.clock("10:00", days=1)
    assert m.text(m.engine.market().previous_close) == "10.00"
