"""The live market: the CPU time of a symbol-day, and its stylised facts beside a real stock's.

The real figures are of one NYSE stock near $157 on 2 and 3 January 2018, from the TAQ sample of the
R package highfrequency. --plots FOLDER, which needs matplotlib, draws the manual's pictures.
"""

import argparse
import tempfile
import time
from collections import Counter
from itertools import pairwise
from math import log, sqrt
from pathlib import Path
from statistics import correlation, fmean, linear_regression

from benchmarks.support.figures import add_quick, show
from openbell.model import terms as t
from openbell.model.prices import DOLLAR, PENNY
from openbell.server import calm_the_collector
from tests.away import live_day
from tests.away.live_day import CLOSE, HOUR, LiveDay, round_trip
from tests.venue.floor import Floor

STOCKS = {"liquid": live_day.LIQUID, "thin": live_day.THIN, "penny": live_day.PENNY}
PARTS = (0.005, 0.02, 0.08)
TIMES = {"first": 0, "midday": 6, "last": 12}  # half hours
REAL = {
    "Volume in the first half hour, %": "12.6",
    "Volume in the midday half hour, %": "5.0",
    "Volume in the last half hour, %": "14.9",
    "Opening auction, % of the day": "2.1",
    "Closing auction, % of the day": "8.0",
    "This venue, % of the day": "23",
    "Off-exchange, % of the day": "41",
    "Mean trade, shares": "101",
    "Odd lots, % of trades": "45",
    "Odd lots, % of shares": "15",
    "Spread in the first half hour, cents": "10",
    "Spread in the midday half hour, cents": "2.7",
    "Spread in the last half hour, cents": "1.9",
    "Volatility in the first half hour, against the day's": "1.9",
    "Volatility in the midday half hour, against the day's": "0.6",
    "Volatility in the last half hour, against the day's": "0.7",
    "Correlation of signs, 1 apart": "0.18",
    "Correlation of signs, 10 apart": "0.04",
    "A resting order's gain at its fill, cents": "1.8",
    "The same after 1 s": "-0.15",
    "The same after 10 s": "-0.4",
}
# Shares as a part of the day's volume, the seconds in and out, and how each half trades.
TRIPS = [
    (0.002, (0, 0), ("take", "take")),
    (0.02, (60, 60), ("take", "take")),
    (0.02, (1800, 10), ("take", "take")),
    (0.02, (600, 900), ("take", "rest")),
    (0.02, (1800, 300), ("rest", "take")),
    (0.001, (1800, 1800), ("rest", "rest")),
]


def cpu_of_a_day():
    stock = dict(live_day.LIQUID)
    symbols = [{"symbol": "IBM", "previous_close": stock.pop("price")}]
    with tempfile.TemporaryDirectory() as folder:
        clock, away = {"start": "2026-03-02T04:00:00"}, {"mode": "live"} | stock
        floor = Floor(Path(folder), True, symbols=symbols, clock=clock, away=away)
        began = time.process_time()
        floor.move("20:00:00")
        took, written = time.process_time() - began, floor.venue.counters()["journal_bytes"]
        floor.venue.close()
    show("a day of 4,000,000 shares, journal on", took, "s of CPU", most=10)
    show("  its journal", written / 1e6, "MB", digits=0)


def whole_day(stock, seed):
    """With the midpoint and spread of each second, and each order's side as the tape shows it."""
    day = LiveDay(seed, -5.5 * HOUR, **stock)
    day.middles, day.spreads, day.signs, seen = [], [], [], [0, 0]

    def classify():
        if len(day.prints) > seen[0] and 0 < day.second < CLOSE and seen[1]:
            move = day.prints[-1][1].price - seen[1]
            day.signs += [1 if move > 0 else -1] * (move != 0)
        seen[:] = len(day.prints), day.middle()

    day.after_each = classify
    for second in range(CLOSE):
        day.middles.append(day.to(second + 0.5).middle())
        day.spreads.append(day.best(t.SELL) - day.best(t.BUY))
    return day.to(10.5 * HOUR)


def facts_of_a_day(stock, seed):
    day = whole_day(stock, seed)
    prints = [each for _, each in day.prints]
    total, trades = sum(each.quantity for each in prints), [e for e in prints if not e.auction]
    halves = Counter()
    for second, each in day.prints:
        halves[second // 1800] += each.quantity * (0 <= second < CLOSE and not each.auction)

    def percent(wanted):
        return 100 * sum(each.quantity for each in prints if wanted(each)) / total

    returns = [log(b / a) ** 2 for a, b in pairwise(day.middles[::60])]
    facts = {"Volume, against daily_volume": total / stock["daily_volume"]}
    for name, half in TIMES.items():
        facts[f"Volume in the {name} half hour, %"] = 100 * halves[half] / halves.total()
    facts |= {
        "Opening auction, % of the day": percent(lambda each: each.auction == "open"),
        "Closing auction, % of the day": percent(lambda each: each.auction == "close"),
        "This venue, % of the day": percent(lambda each: each.market == "XNYS"),
        "Off-exchange, % of the day": percent(lambda each: each.market == "FINR"),
        "Mean trade, shares": fmean(each.quantity for each in trades),
        "Odd lots, % of trades": 100 * fmean(each.quantity < 100 for each in trades),
        "Odd lots, % of shares": percent(lambda each: each.quantity < 100),
    }
    for name, half in TIMES.items():
        spreads = day.spreads[1800 * half : 1800 * half + 1800]
        facts[f"Spread in the {name} half hour, cents"] = fmean(spreads) / PENNY
    facts["Volatility, against the setting"] = sqrt(sum(returns)) / stock["volatility"]
    for name, half in TIMES.items():
        relative = sqrt(fmean(returns[30 * half : 30 * half + 30]) / fmean(returns))
        facts[f"Volatility in the {name} half hour, against the day's"] = relative
    for lag in (1, 10):
        facts[f"Correlation of signs, {lag} apart"] = correlation(day.signs[:-lag], day.signs[lag:])
    return facts


def markouts(stock, seed):
    """A round lot joins the best price every 20 seconds for two hours, on each side in turn."""
    day, middles, order = LiveDay(seed, HOUR, **stock), [], None
    day.after_each = lambda: middles.append((day.second, day.middle()))
    for step in range(360):
        side = t.BUY if step % 2 else t.SELL
        day.cancel(order)
        order = day.send(100 * side, day.best(side), t.NO_ROUTE)
        day.to(HOUR + 20 * step + 20)
    day.to(day.second + 10)

    def gain(after_s):
        total = 0
        for fill in day.fills:
            middle = [middle for second, middle in middles if second <= fill.second + after_s][-1]
            total += fill.shares * (middle - fill.price)
        return total / sum(abs(fill.shares) for fill in day.fills) / PENNY

    names = "A resting order's gain at its fill, cents", "The same after 1 s", "The same after 10 s"
    return dict(zip(names, map(gain, (-1e-9, 1, 10)), strict=True))


def impact_path(stock, seed, part, until_s):
    """Each minute's move of the price, against the same day alone. It buys from 11:00 to 12:00."""
    day, moves = LiveDay(seed, **stock), []
    for minute in range(int(until_s - 1.5 * HOUR) // 60):
        if minute < 60 and part:
            day.work(round(part * stock["daily_volume"] / 60), 60, every=20)
        moves.append(day.to(1.5 * HOUR + 60 * minute + 60).middle())
    return moves


def impact(stock, seed):
    alone = impact_path(stock, seed, 0, 4.5 * HOUR)
    facts, peaks, scale = {}, [], float(stock["price"]) * DOLLAR * stock["volatility"]
    for part in PARTS:
        moved = impact_path(stock, seed, part, 4.5 * HOUR if part == PARTS[-1] else 2.6 * HOUR)
        gaps = [one - other for one, other in zip(moved, alone, strict=False)]
        peaks.append(fmean(gaps[57:63]))
        facts[f"Impact of {part:.1%}, against the square-root law"] = peaks[-1] / scale / sqrt(part)
    logs = [[log(each) for each in values] for values in (PARTS, peaks)]
    facts["Its exponent"] = linear_regression(*logs).slope
    facts["Impact left after two hours, %"] = 100 * fmean(gaps[-6:]) / peaks[-1]
    return facts


def trips(stock, seed):
    volume = stock["daily_volume"]
    profits = [
        round_trip(LiveDay(seed, **stock), round(part * volume), seconds, hows)
        for part, seconds, hows in TRIPS
    ]
    late = LiveDay(seed, CLOSE - 1500, **stock)
    profits.append(round_trip(late, volume // 50, (500, 0), ("take", "close")))
    return {"The best of seven round trips, cents a share": max(profits)}


def table(seeds):
    print(f"{f'the mean of {len(seeds)} seeds':<56}{'real':>8}", *(f"{n:>8}" for n in STOCKS))
    for measure in (facts_of_a_day, markouts, impact, trips):
        columns = [[measure(stock, seed) for seed in seeds] for stock in STOCKS.values()]
        for name in columns[0][0]:
            means = (fmean(facts[name] for facts in column) for column in columns)
            print(f"{name:<56}{REAL.get(name, ''):>8}", *(f"{m:8.2f}" for m in means), flush=True)


def draw(folder):
    from benchmarks.support.live_plots import draw_day, draw_impact

    stock = live_day.LIQUID
    draw_day(whole_day(stock, 1), folder / "live-day.png")
    alone = impact_path(stock, 1, 0, CLOSE - 60)
    paths = {
        part: [one - other for one, other in zip(impact_path(stock, 1, part, until), alone)]  # noqa: B905
        for part in (0.001, 0.0025, 0.005, 0.01, 0.02, 0.04, 0.08)
        for until in [CLOSE - 60 if part in PARTS else 2.6 * HOUR]
    }
    draw_impact(paths, stock, folder / "live-impact.png")


if __name__ == "__main__":
    parser = add_quick(argparse.ArgumentParser(description=__doc__))
    parser.add_argument("--plots", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    calm_the_collector()
    if options.plots:
        draw(options.plots)
    else:
        cpu_of_a_day()
        table([1] if options.quick else [1, 2, 3])
