"""The auction price against a search over every price."""

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.events import Crossed
from openbell.model.prices import PENNY, format_price
from openbell.model.terms import AT_CLOSE, AT_OPEN, BUY, SELL
from tests.rules.day import halt, resume
from tests.rules.market import FLOOR_2015, NYSE, Market

# In pennies. The limits lie within every collar, and the search goes beyond them.
LIMITS = st.integers(990, 1010)
SEARCHED = range(980, 1021)
ORDERS = st.lists(
    st.tuples(
        st.sampled_from([BUY, SELL]),
        st.sampled_from([30, 100, 100, 200, 250, 900]),
        st.one_of(LIMITS, LIMITS, LIMITS, st.none()),
        st.sampled_from(["member", "auction only", "reserve", "floor", "dmm"]),
    ),
    max_size=12,
)


def reaches(side, limit, price):
    return limit is None or side * (limit - price) >= 0


def shares_at(orders, side, price):
    return sum(n for each, n, limit, _ in orders if each == side and reaches(side, limit, price))


def search(orders, reference):
    """Of the prices that trade most and pass no unfilled limit, the nearest the reference."""
    volumes = {p: min(shares_at(orders, BUY, p), shares_at(orders, SELL, p)) for p in SEARCHED}
    most = max(volumes.values())

    def passes_a_limit(price):
        return any(
            limit is not None
            and side * (limit - price) > 0
            and shares_at(orders, side, price + side) > most
            for side, _, limit, _ in orders
        )

    best = [price for price in SEARCHED if volumes[price] == most and not passes_a_limit(price)]
    return (most, min(best, key=lambda price: abs(price - reference))) if most else None


def enter(m, auction, side, shares, limit, how):
    only = AT_CLOSE if auction == "close" else AT_OPEN
    price = limit and format_price(limit * PENNY)
    trader = {"floor": m.floor, "dmm": m.dmm}.get(how, m.a) if limit else m.a
    send = trader.buy if side == BUY else trader.sell
    if auction == "close":  # Other orders would trade before the auction.
        return (m.a.buy if side == BUY else m.a.sell)(shares, price, only)
    if how == "reserve" and limit and shares >= 100:
        return send(shares, price, display=100)
    return send(shares, price, *((only,) if how == "auction only" else ()))


@settings(max_examples=500)
@given(
    st.sampled_from([NYSE, FLOOR_2015]),
    st.sampled_from(["open", "reopen", "close"]),
    st.integers(985, 1015),
    ORDERS,
)
def test_the_price_is_the_best_of_all_and_better_prices_fill(rulebook, auction, reference, orders):
    close = format_price(reference * PENNY)
    m = Market(rulebook, start="09:00" if auction == "open" else "11:00", previous_close=close)
    if auction == "reopen":
        halt(m)
    entered = [enter(m, auction, *order).expect() for order in orders]
    if auction == "reopen":
        resume(m)
    else:
        m.clock("09:30" if auction == "open" else "16:00")

    found = [(cross.quantity, cross.price // PENNY) for cross in m.of_type(Crossed)]
    wanted = search(orders, reference)
    assert found == ([wanted] if wanted else [])
    volume, price = wanted or (0, reference)
    for side in (BUY, SELL):
        mine = [
            (terms, got) for terms, got in zip(orders, entered, strict=True) if terms[0] == side
        ]
        assert sum(got.filled for _, got in mine) == volume
        at_market = [(terms[1], got.filled) for terms, got in mine if terms[2] is None]
        assert sum(got for _, got in at_market) == min(volume, sum(n for n, _ in at_market))
        for (_, shares, limit, _), got in mine:
            if not reaches(side, limit, price):
                assert got.filled == 0
            elif volume and limit not in (None, price):
                assert got.filled == shares
