"""The live market's traders and a replay's rows, over several venues."""

from collections import Counter

import pytest

from openbell.model import terms as t
from openbell.model.prices import parse_price
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.venue.order_record import OrderRecord
from tests.away.live_day import PENNY, LiveDay
from tests.away.test_real_day import quotes, trades
from tests.venues.conftest import VENUES

MICS = ("", "XCIS", "ARCX")


def live(**settings):
    return LiveDay(venues=VENUES, **PENNY | {"daily_volume": 3_000_000} | settings)


def send(core, mic, side, shares, price, marks=0):
    terms = Terms(side, shares, price, marks)
    order = OrderRecord("@user", f"U{core.ids.order}", "IBM", Owner("USER"), terms, venue=mic)
    core.accept(order)
    return order


def test_the_live_market_trades_on_every_venue_and_no_print_there_is_made_up():
    day = live()
    day.to(day.second + 900)
    on_venues = [each for _, each in day.prints if each.market in ("XNYS", *MICS)]
    assert all(each.trade_id for each in on_venues)
    assert min(Counter(each.market for each in on_venues)[mic] for mic in ("XNYS", *MICS[1:])) > 3


def test_the_depth_of_all_markets_together_stays_within_the_curve():
    day = live()
    for _ in range(60):
        day.to(day.second + 2)
        inside = day.live._inside(day.core.now_ns, 0)
        books = [day.core.listings.at("IBM", mic).engine.book for mic in MICS]
        for side in (BUY, SELL):
            simulated = books[0].side(side).away_sizes
            offers = [(each.limit, each.leaves) for book in books for each in book.orders.values()
                      if each.terms.side == side and each.type.displayed]  # fmt: skip
            offers += [quote for mic, quote in simulated.items() if mic not in MICS]
            for ticks in (0, 2, 5, 20):
                price = inside.best(side) - ticks * inside.tick
                shares = sum(size for at, size in offers if at >= price)
                assert shares <= inside.depth((ticks + 1) * inside.tick) + 100


@pytest.mark.parametrize("mic", MICS)
def test_impact_counts_a_fill_once_wherever_it_is(mic):
    day, alone = live(), live()
    order = send(day.core, mic, BUY, 5000, day.best(SELL) + 200_000, t.IOC | t.ROUTE)
    assert order.cum_qty > 100
    alone.live.add_fill(order.cum_qty, False)
    assert day.live.displacement() == pytest.approx(alone.live.displacement(), abs=2)


def test_a_users_quote_on_another_venue_is_protected_and_filled():
    day = live(spread="0.08", daily_volume=20_000_000, price="100")
    bid, offer = (send(day.core, "XCIS", s, 100, day.best(s) + s * 20_000) for s in (BUY, SELL))
    day.prints.clear()
    for _ in range(40):
        day.to(day.second + 1)
        prices = [each.price for _, each in day.prints]
        assert bid.status != "open" or all(price >= bid.terms.limit for price in prices)
        assert offer.status != "open" or all(price <= offer.terms.limit for price in prices)
    assert "filled" in (bid.status, offer.status)


def test_a_replays_rows_are_real_orders_and_trades_on_their_venues(market, tmp_path):
    (tmp_path / "q.csv").write_text(
        quotes(
            "11:00:00 XNYS 9.90 100 10.10 100",
            "11:00:01 ARCX 9.98 300 10.02 400",
            "11:00:03 ARCX 9.98 200 10.02 400",
            "11:00:05 XNAS 9.90 100 9.99 100",
        )
    )
    (tmp_path / "t.csv").write_text(trades("11:00:02 P - 100 9.98"))
    files = {"file": str(tmp_path / "q.csv"), "trades": str(tmp_path / "t.csv")}
    run = market(away={"mode": "replay"} | files)
    run.until("11:00:04")
    run.venue.close()
    run.open()
    arca = run.venue.at("ARCX")
    assert arca.engine("IBM").depth(BUY) == [(parse_price("9.98"), 200)]
    [printed] = run.venue.tape("IBM").prints(0, 9)
    assert (printed.market, printed.quantity, printed.trade_id) == (
        "ARCX",
        100,
        arca.trades()[0].trade_id,
    )
    router = run.log_on("R")
    router.order("TAKE", "44=10.02")
    assert arca.engine("IBM").depth(SELL) == [(parse_price("10.02"), 300)]
    router.order("REST", "44=9.99 100=XCIS")
    run.until("11:00:06")  # Nasdaq's offer would lock it, so Nasdaq sends an ISO.
    assert run.venue.find("REST")[0].cum_qty == 100
