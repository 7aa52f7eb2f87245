"""No schedule of buying and then selling earns money on average."""

from statistics import fmean

import pytest

from openbell.model.prices import DOLLAR
from tests.away.live_day import CLOSE, LIQUID, PENNY, THIN, LiveDay, random_round_trip, round_trip


def cents_a_share(days):
    shares = sum(abs(fill.shares) for day in days for fill in day.fills)
    return 100 * sum(day.expected_profit for day in days) / shares


def check_random_schedules(stock, seeds, longest_s):
    """One schedule may be lucky in a few resting fills, but by less than the spread."""
    days = [day for seed in seeds if (day := random_round_trip(seed, stock, longest_s)).fills]
    spread = float(stock["spread"]) * 100
    assert len(days) > len(seeds) / 2 and not any(day.position for day in days)
    assert fmean(cents_a_share([day]) for day in days) < 0
    for day in days:
        assert cents_a_share([day]) < (spread if len(day.fills) < 30 else 0.1 * spread)


@pytest.mark.parametrize(("stock", "longest_s"), [(LIQUID, 40), (THIN, 200), (PENNY, 60)])
def test_random_schedules_lose(stock, longest_s):
    check_random_schedules(stock, range(8), longest_s)


@pytest.mark.long
@pytest.mark.parametrize("stock", [LIQUID, THIN, PENNY])
def test_many_random_schedules_lose(stock):
    check_random_schedules(stock, range(100, 200), 600)


@pytest.mark.parametrize("stock", [LIQUID, THIN, PENNY])
@pytest.mark.parametrize("part", [0.0001, 0.002, 0.02])
def test_blocks_back_and_forth_lose(stock, part):
    day, shares = LiveDay(**stock), round(part * stock["daily_volume"])
    for times in (1, -2, 2, -2, 1):
        day.work(times * shares, 0)
    assert day.position == 0 and day.expected_profit < 0


def test_buying_by_single_shares_and_selling_a_block_loses():
    assert round_trip(LiveDay(**LIQUID), 400, (4, 0), every=0.01) < 0


def test_buying_late_and_selling_on_the_close_loses():
    day = LiveDay(start=CLOSE - 900, **THIN)
    assert round_trip(day, 4000, (240, 0), ("take", "close")) < 0
    assert day.position == 0 and day.fills[-1].price > day.value() + DOLLAR // 10
