"""The manual's pictures of the live market."""

from collections import Counter
from math import sqrt
from statistics import fmean

from matplotlib.figure import Figure

from openbell.model.prices import DOLLAR, PENNY

HOURS = range(10, 17)


def draw_day(day, path):
    figure = Figure((9, 5), layout="constrained")
    price, volume = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    middles = day.middles[::10]
    price.plot(
        [9.5 + at / 360 for at in range(len(middles))], [m / DOLLAR for m in middles], lw=0.8
    )
    price.set(ylabel="Midpoint, $", title="A live day: $100, 4,000,000 shares, 1.5% volatility")
    shares = {False: Counter(), True: Counter()}
    for second, each in day.prints:
        if -900 <= second < 24_300:
            shares[bool(each.auction)][9.5 + second // 300 / 12] += each.quantity / 1000
    for auction, label in ((False, "Continuous, all markets"), (True, "Auctions")):
        times, heights = zip(*shares[auction].items(), strict=True)
        below = [shares[False][at] * auction for at in times]
        volume.bar(times, heights, 1 / 14, below, align="edge", label=label)
    volume.set(ylabel="Thousands of shares\nin five minutes")
    volume.set_xticks(HOURS, [f"{hour}:00" for hour in HOURS])
    volume.legend(loc="upper center", frameon=False)
    figure.savefig(path, dpi=100)


def draw_impact(paths, stock, path):
    """`paths` has, for each part of the day's volume, the move of each minute from 11:00."""
    figure = Figure((9, 3.8), layout="constrained")
    by_size, by_time = figure.subplots(1, 2)
    parts = [100 * part for part in paths]
    peaks = [fmean(moves[57:63]) / PENNY for moves in paths.values()]
    scale = float(stock["price"]) * stock["volatility"] * 100
    by_size.loglog(
        parts, [0.75 * scale * sqrt(p) for p in paths], "--", c="grey", label="Square root"
    )
    by_size.loglog(parts, peaks, "o", label="Measured")
    by_size.set(xlabel="Bought in an hour, % of daily volume", ylabel="Move of the price, cents")
    by_size.set_xticks(parts, [f"{part:g}" for part in parts])
    by_size.set_yticks((2, 5, 10, 20, 40), ("2", "5", "10", "20", "40"))
    by_size.minorticks_off()
    by_size.legend(frameon=False)
    for part, moves in paths.items():
        if len(moves) > 120:
            times = [11 + (minute + 1) / 60 for minute in range(len(moves))]
            by_time.plot(times, [move / PENNY for move in moves], lw=1, label=f"{part:.1%}")
    by_time.set_xticks(HOURS[1:], [f"{hour}:00" for hour in HOURS[1:]])
    by_time.set(xlabel="Bought from 11:00 to 12:00", ylabel="Move of the price, cents")
    by_time.legend(frameon=False)
    figure.savefig(path, dpi=100)
