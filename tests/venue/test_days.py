"""Whole days on the real calendar."""

import pytest

from exchange.commands import Halt, Refused, Resume, Security
from openbell.model import terms as t
from openbell.model.times import to_datetime
from openbell.venue.inputs import AddSymbol, Instruct, TripBreaker


@pytest.mark.parametrize(
    ("day", "next_day", "close", "next_open"),
    [
        ("2026-03-06", "2026-03-09", "16:00:00-05:00", "09:30:00-04:00"),
        ("2026-10-30", "2026-11-02", "16:00:00-04:00", "09:30:00-05:00"),
        ("2026-12-24", "2026-12-28", "13:00:00-05:00", "09:30:00-05:00"),
    ],
)
@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015"])
def test_the_close_rolls_to_the_next_open(open_floor, rulebook, day, next_day, close, next_open):
    floor = open_floor(venue={"rulebook": rulebook}, clock={"start": f"{day}T11:00:00"})
    resting = floor.buy(100, "9.90")
    floor.buy(100, "10.03", t.AT_CLOSE)
    floor.sell(100, "10.03", t.AT_CLOSE, session="B")
    floor.move(f"{next_day}T09:00:00")
    assert (resting.status, floor.venue.market("IBM").previous_close) == ("expired", 10_030_000)
    floor.buy(100, "10.10", name=resting.cl_ord_id)
    floor.sell(100, "10.00", session="B")
    floor.move("10:00")
    trades = floor.venue.trades()
    assert [
        (each.auction, each.price, to_datetime(each.time_ns).isoformat()) for each in trades
    ] == [
        ("close", 10_030_000, f"{day}T{close}"),
        ("open", 10_030_000, f"{next_day}T{next_open}"),
    ]


def states(floor):
    return [floor.venue.market(symbol).state for symbol in floor.venue.securities]


def test_a_breaker_neither_ends_a_symbols_own_halt_nor_yields_to_a_resume(floor):
    floor.venue.execute(AddSymbol(Security("GE", 5_000_000)))
    floor.venue.execute(Instruct("GE", Halt()))
    floor.venue.execute(TripBreaker(1))
    floor.move("11:15")
    assert states(floor) == ["open", "halted"]
    floor.venue.execute(TripBreaker(2))
    for symbol in ("IBM", "GE"):
        with pytest.raises(Refused, match="until 11:30:00"):
            floor.venue.execute(Instruct(symbol, Resume()))
    assert states(floor) == ["halted", "halted"]
    floor.move("11:30")
    floor.venue.execute(Instruct("GE", Resume()))
    assert states(floor) == ["open", "open"]


@pytest.mark.parametrize("always_open", [False, True])
def test_level_three_leaves_no_closing_auction_and_ends_with_the_day(open_floor, always_open):
    floor = open_floor(clock={"always_open": always_open})
    floor.venue.execute(TripBreaker(3))
    floor.buy(100, "10.00")
    floor.sell(100, "10.00", session="B")
    floor.move("23:59")
    assert floor.venue.trades() == []
    floor.move("2026-03-03T09:31:00")
    assert (states(floor), floor.venue.breaker_level) == (["open"], 0)
