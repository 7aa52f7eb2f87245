"""Order handling on the 2026 rulebooks: each amendment, and the rule when it is off."""

import pytest

from exchange.events import REMOVED, Filled
from openbell.model import terms as t
from openbell.model.terms import ALO, CANCEL_IF_REPRICED, HIDDEN, IOC, ISO, MPL, NO_ROUTE, STPN
from openbell.model.terms import NON_DISPLAY_REMOVE as REMOVE
from tests.rules.market import NATIONAL_2026, NYSE_2026, TODAY, Market, Trader

rule = pytest.mark.rule


def took(order):
    return all(each.liquidity & REMOVED for each in order.history if isinstance(each, Filled))


@rule("7.31(d)(2)(B)", books=TODAY)
@pytest.mark.parametrize(
    ("kind", "limit", "price"),
    [(HIDDEN, "10.02", "10.02"), (MPL, "10.03", "10.02"), (NO_ROUTE, "10.06", "10.04")],
)
def test_a_remover_takes_the_alo_that_locks_it(m, kind, limit, price):
    m.away("10.00", "10.04")
    plain = m.c.buy(100, limit, kind)
    remover = m.a.buy(100, limit, kind, REMOVE)
    if kind == NO_ROUTE:  # Their own display at 10.03 is no bar to a trade at 10.04.
        remover.expect(prices=("10.04", "10.03"))
    m.b.sell(100, price, ALO).expect("filled", fills=[(100, price)])
    assert took(remover.expect("filled", cites="7.31(d)(2)(B)"))
    plain.expect("open", filled=0)


@rule("7.31(d)(2)(B)", books=NYSE_2026)
def test_a_displayed_order_at_the_price_cancels_the_alo_before_any_remover_takes_it(m):
    remover = m.a.buy(100, "10.02", HIDDEN, REMOVE)
    m.c.buy(100, "10.02")
    m.b.sell(100, "10.02", ALO).expect("cancelled", filled=0)
    remover.expect("open", filled=0)


@rule("7.31(d)(3)(E)", books=TODAY)
def test_an_mpl_alo_cannot_be_a_remover(m):
    m.a.buy(100, "10.02", MPL, ALO, REMOVE).expect("rejected")


@rule("7.31(d)(3)(E)", books=NATIONAL_2026, off=["no-remove-on-mpl-alo"])
def test_before_july_2022_it_could(m):
    m.a.buy(100, "10.02", MPL, ALO, REMOVE).expect("open")


@rule("7.31(e)(2)", "7.31(e)(3)(D)", books=TODAY)
def test_an_alo_may_be_an_odd_lot(m):
    m.away("10.00", "10.04")
    m.a.buy(30, "10.05", ALO).expect("open", prices=("10.04", "10.03"))
    m.a.buy(30, "10.05", ALO, ISO).expect("open", prices=("10.05", "10.05"))


@rule("7.31(e)(2)", books=NYSE_2026)
def test_a_non_displayed_alo_takes_what_it_crosses_and_follows_the_away_quote(m):
    m.away("10.00", "10.04")
    m.b.sell(20, "10.02")
    order = m.a.buy(70, "10.05", ALO, HIDDEN)
    order.expect("open", fills=[(20, "10.02")], prices=("10.04", None))
    m.away("10.00", "10.02")
    order.expect(prices=("10.02", None))
    m.away("10.00", "10.08")
    order.expect(prices=("10.05", None))
    m.b.sell(100, "10.05", ALO).expect("open", filled=0)
    order.expect("open", prices=("10.05", None))
    m.a.buy(100, "10.05", ALO, HIDDEN).expect("cancelled", cites="7.31(e)(2)(B)(ii)")


@rule("7.31(d)(3)", books=TODAY)
def test_an_mpl_order_works_at_the_lower_of_the_midpoint_and_its_limit(m):
    m.away("10.00", "10.06")
    order = m.a.buy(300, "10.02", MPL).expect(prices=("10.02", None), cites="7.31(d)(3)")
    m.b.sell(100, "10.01", IOC).expect("filled", fills=[(100, "10.02")])
    m.away("10.00", "10.03")
    order.expect(prices=("10.015", None))
    m.away("10.03", "10.03")
    order.expect(prices=(None, None))
    m.away("10.03", "10.07")
    order.expect(prices=("10.02", None))
    m.b.sell(100, "10.02", IOC).expect("cancelled", filled=0)  # It would pass the away bid.


@rule("7.31(d)(3)(D)", "7.31(d)(3)(E)", books=TODAY)
def test_an_aggressing_mpl_order_takes_up_to_its_limit(m):
    m.away("10.00", "10.06")
    for price in ("10.01", "10.02", "10.03"):
        m.b.sell(100, price, HIDDEN)
    m.a.buy(300, "10.02", MPL, ALO).expect("open", fills=[(100, "10.01")]).cancel()
    m.a.buy(300, "10.02", MPL, IOC).expect("cancelled", fills=[(100, "10.02")])


@rule("7.31(d)(3)", books=TODAY, off=["mpl-at-limit"])
def test_before_july_2022_it_waited(m):
    m.away("10.00", "10.06")
    m.a.buy(300, "10.02", MPL).expect(prices=(None, None))


@rule("7.31(e)(1)", "7.31(e)(2)", books=TODAY)
@pytest.mark.parametrize(("kind", "paragraph"), [(NO_ROUTE, "7.31(e)(1)"), (ALO, "7.31(e)(2)")])
def test_an_order_may_be_cancelled_in_place_of_being_repriced(m, kind, paragraph):
    m.away("10.00", "10.04")
    m.b.sell(100, "10.03")
    order = m.a.buy(300, "10.04", kind, CANCEL_IF_REPRICED)
    order.expect("cancelled", fills=[(100, "10.03")], cites=paragraph)
    resting = m.a.buy(100, "10.03", kind, CANCEL_IF_REPRICED)
    m.away("10.00", "10.02")
    resting.expect("open", prices=("10.03", "10.03"))


@rule("7.31(d)(1)(C)", books=TODAY)
def test_a_reserve_order_may_be_a_displayed_alo(m):
    m.away("10.00", "10.05")
    order = m.a.buy(500, "10.07", ALO, display=100).expect(children=[(100, "10.04")])
    m.b.sell(100, "10.05", IOC).expect("filled")
    order.expect(children=[(100, "10.04")], reserve=300)
    m.a.buy(500, "10.01", ALO, HIDDEN, display=100).expect("rejected")


@rule("7.31(i)(3)", books=TODAY)
def test_a_minimum_trade_size_may_be_an_odd_lot(m):
    m.away("10.00", "10.04")
    order = m.a.buy(100, "10.02", HIDDEN, min_size=30)
    m.b.sell(29, "10.02", IOC).expect("cancelled", filled=0)
    m.b.sell(71, "10.02", IOC).expect("filled")
    order.expect("cancelled", filled=71, cites="7.31(i)(3)")
    m.a.buy(20, "10.02", HIDDEN, min_size=30).expect("rejected", cites="7.31(i)(3)")


@rule("7.31(d)(1)(A)", books=TODAY)
def test_a_mixed_lot_is_displayed_and_replenished_below_a_round_lot(m):
    order = m.a.buy(1000, "10.00", display=150)
    m.b.sell(50, "10.00")
    order.expect(children=[(100, "10.00")])
    m.b.sell(1, "10.00")
    order.expect(children=[(99, "10.00"), (150, "10.00")])
    m.a.buy(1000, "10.00", display=99).expect("rejected", cites="7.31(d)(1)(A)")


def client(m, mpid, client_id, role=t.MEMBER):
    return Trader(m, t.Owner(mpid, role, client_id=client_id))


@rule("7.31(i)(2)", books=TODAY)
@pytest.mark.parametrize(
    ("mpid", "ids", "mark", "status"),
    [
        ("BBBB", ("C1", "C1"), STPN, "cancelled"),
        ("BBBB", ("C1", "C1"), 0, "filled"),
        ("AAAA", ("C1", "C2"), STPN, "filled"),
        ("AAAA", ("C1", ""), STPN, "filled"),
        ("AAAA", ("", "C1"), STPN, "filled"),
        ("AAAA", ("", ""), STPN, "cancelled"),
    ],
)
def test_a_client_id_takes_the_place_of_the_mpid(m, mpid, ids, mark, status):
    client(m, "AAAA", ids[0]).buy(100, "10.00", mark)
    client(m, mpid, ids[1]).sell(100, "10.00", STPN).expect(status)


@rule("7.31(i)(2)", books=TODAY, off=["client-id-stp"])
def test_before_2023_only_the_mpid_counted(m):
    client(m, "AAAA", "C1").buy(200, "10.00", STPN)
    client(m, "BBBB", "C1").sell(100, "10.00", STPN).expect("filled")
    client(m, "AAAA", "C2").sell(100, "10.00", STPN).expect("cancelled")


@rule("7.31(i)(2)", books=NYSE_2026)
def test_a_d_order_withholds_its_discretion_from_its_own_client_id(m):
    m.away("10.00", "10.06")
    own = client(m, "FLRA", "C1", t.FLOOR_BROKER).buy(100, "10.03", t.D_LIMIT, STPN)
    other = client(m, "FLRA", "C2", t.FLOOR_BROKER).buy(100, "10.03", t.D_LIMIT, STPN)
    client(m, "BBBB", "C1").sell(100, "10.02", IOC, STPN).expect("filled")
    assert (own.filled, other.filled) == (0, 100)


@pytest.mark.parametrize(
    ("rulebook", "name", "shares", "instructions", "fields"),
    [
        (NYSE_2026, "non-display-remove", 100, (HIDDEN, REMOVE), {}),
        (NYSE_2026, "non-displayed-alo", 100, (HIDDEN, ALO), {}),
        (NYSE_2026, "odd-lot-alo", 30, (ALO,), {}),
        (NYSE_2026, "reserve-alo", 300, (ALO,), {"display": 100}),
        *[
            (rulebook, *case)
            for rulebook in TODAY
            for case in (
                ("odd-lot-alo", 30, (ALO, ISO), {}),
                ("cancel-if-repriced", 100, (NO_ROUTE, CANCEL_IF_REPRICED), {}),
                ("odd-lot-minimum-size", 100, (HIDDEN,), {"min_size": 30}),
                ("mixed-lot-display", 300, (), {"display": 150}),
            )
        ],
    ],
)
def test_what_an_amendment_admits_is_rejected_without_it(
    rulebook, name, shares, instructions, fields
):
    for off, status in (([], "open"), ([name], "rejected")):
        Market(rulebook, off=off).a.buy(shares, "10.00", *instructions, **fields).expect(status)
