import pytest

from exchange.terms import NO_ROUTE
from tests.rules.market import PILLAR

rule = pytest.mark.rule


@rule("7.31(e)(1)", "7.31(e)(1)(A)", "7.31(e)(1)(A)(iv)", books=PILLAR)
def test_it_follows_the_away_offer_up_to_its_limit_and_then_stays(m):
    m.away("10.00", "10.05")
    bid = m.a.buy(100, "10.07", NO_ROUTE)
    bid.expect("open", prices=("10.05", "10.04"), explained_by="7.31(e)(1)(A)")
    m.away("10.00", "10.06")
    bid.expect(prices=("10.06", "10.05"))
    m.away("10.00", "10.10")
    bid.expect(prices=("10.07", "10.07"), explained_by="7.31(e)(1)(A)(iv)")
    m.away("10.00", "10.05")
    bid.expect("open", prices=("10.07", "10.07"))
