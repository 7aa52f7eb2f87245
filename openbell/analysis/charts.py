"""A parent's three charts, as SVG. They need no script, and page.css colours them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Final

from openbell.analysis.figures import HORIZONS_S
from openbell.analysis.quality import Execution
from openbell.analysis.series import Series
from openbell.model.durations import MILLISECOND, SECOND
from openbell.model.prices import DOLLAR, PENNY, format_price
from openbell.model.times import to_datetime

_LEFT: Final = 62
_RIGHT: Final = 26
_TOP: Final = 10
_BOTTOM: Final = 24
_TIME_STEPS_S: Final = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400)
_MOST_TYPES: Final = 4  # of the order types, in the chart of markouts

Pairs = Sequence[tuple[float, float | None]]  # None leaves a gap in a line


class _Plot:
    def __init__(
        self, size: tuple[int, int], xs: tuple[float, float], ys: Iterable[float], least: float
    ) -> None:
        """The vertical axis spans at least `least`."""
        values = list(ys)
        self.width, self.height = size
        self.first, self.last = xs
        pad = max((max(values) - min(values)) * 0.06, least / 2)
        self.low, self.high = min(values) - pad, max(values) + pad
        self.parts: list[str] = []
        self.keys: list[tuple[str, str]] = []

    def x(self, value: float) -> float:
        part = (value - self.first) / (self.last - self.first)
        return round(_LEFT + part * (self.width - _LEFT - _RIGHT), 1)

    def y(self, value: float) -> float:
        part = (self.high - value) / (self.high - self.low)
        return round(_TOP + part * (self.height - _TOP - _BOTTOM), 1)

    def ticks(self) -> list[float]:
        rough = (self.high - self.low) / 6
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
        return [n * step for n in range(math.ceil(self.low / step), int(self.high // step) + 1)]

    def label_y(self, value: float, text: str) -> None:
        y = self.y(value)
        self.parts.append(f'<path class="grid" d="M{_LEFT} {y}H{self.width - _RIGHT}"/>')
        self.parts.append(f'<text x="{_LEFT - 6}" y="{y + 4:.1f}" text-anchor="end">{text}</text>')

    def label_x(self, value: float, text: str) -> None:
        at = f'x="{self.x(value)}" y="{self.height - 6}"'
        self.parts.append(f'<text {at} text-anchor="middle">{text}</text>')

    def label_times(self, origin_ns: int) -> None:
        """Across, the values are nanoseconds after `origin_ns`."""
        wanted_s = (self.last - self.first) / SECOND / (self.width // 110)
        step_s = next((each for each in _TIME_STEPS_S if each >= wanted_s), _TIME_STEPS_S[-1])
        step_ns, first_ns = step_s * SECOND, origin_ns + int(self.first)
        for time_ns in range(first_ns + -first_ns % step_ns, origin_ns + int(self.last), step_ns):
            style = "%H:%M" if step_s >= 60 else "%H:%M:%S"
            self.label_x(time_ns - origin_ns, to_datetime(time_ns).strftime(style))

    def line(self, style: str, name: str, pairs: Pairs, steps: bool = True) -> None:
        """With `steps`, each value holds until the next one, and the last until the edge."""
        path, drawing = [], False
        for across, value in pairs:
            x = self.x(across)
            if drawing and steps:
                path.append(f"H{x}")
            if value is not None:
                y = self.y(value)
                path.append(f"M{x} {y}" if not drawing else f"V{y}" if steps else f"L{x} {y}")
            drawing = value is not None
        if path:
            end = f"H{self.x(self.last)}" if drawing and steps else ""
            self.parts.append(f'<path class="line {style}" d="{"".join(path)}{end}"/>')
            self.key(style, name)

    def dot(self, style: str, across: float, value: float, radius: float, title: str) -> None:
        at = f'cx="{self.x(across)}" cy="{self.y(value)}" r="{radius:.1f}"'
        self.parts.append(f'<circle class="{style}" {at}><title>{escape(title)}</title></circle>')

    def key(self, style: str, name: str) -> None:
        if name and (style, name) not in self.keys:
            self.keys.append((style, name))

    def figure(self, title: str, style: str = "") -> str:
        keys = "".join(
            f'<span class="key {each}">{escape(name)}</span>' for each, name in self.keys
        )
        return (
            f'<figure class="{style}"><figcaption><b>{title}</b>{keys}</figcaption>'
            f'<svg viewBox="0 0 {self.width} {self.height}" role="img" aria-label="{title}">'
            f"{''.join(self.parts)}</svg></figure>"
        )


def charts_of(execution: Execution, series: Series) -> Iterator[str]:
    yield from _price(execution, series)
    if execution["filled"]:
        yield _progress(execution, series)
        yield from _markouts(execution)


def _span(series: Series) -> tuple[int, tuple[float, float]]:
    """The first time, and the axis from it. A clock that stood still gets a second each way."""
    times = [each.time_ns for each in series.points]
    times += [each.time_ns for each in series.orders.items + series.fills.items]
    length = max(times) - min(times)
    pad = length / 100 if length > MILLISECOND else SECOND
    return min(times), (-pad, length + pad)


def _price(execution: Execution, series: Series) -> Iterator[str]:
    points, fills = series.points, series.fills.items
    undisturbed = [
        (each.bid + each.ask) / 2 - each.displacement
        if each.bid and each.ask and each.displacement is not None
        else None
        for each in points
    ]
    arrival = (execution["arrival_price"] or 0) * DOLLAR
    prices = [*(p.bid for p in points), *(p.ask for p in points), *(f.price for f in fills)]
    known = [each for each in (*prices, *undisturbed, arrival) if each]
    known = known or [each.price for each in series.orders.items]
    if not known:
        return
    origin_ns, span = _span(series)
    plot = _Plot((1040, 320), span, known, min(PENNY, min(known) / 100))
    for tick in plot.ticks():
        plot.label_y(tick, format_price(max(0, round(tick))))
    plot.label_times(origin_ns)
    times = [each.time_ns - origin_ns for each in points]
    plot.line("quote", "PBBO", [(t, p.bid or None) for t, p in zip(times, points, strict=True)])
    plot.line("quote", "PBBO", [(t, p.ask or None) for t, p in zip(times, points, strict=True)])
    plot.line("without", "Midpoint without these fills", list(zip(times, undisturbed, strict=True)))
    plot.line("arrival", "Arrival", [(0, arrival or None)])
    for order in series.orders.items:
        price = min(max(order.price, plot.low), plot.high)  # A far limit is drawn at the edge.
        title = f"Order for {order.shares:,} at {format_price(order.price)}"
        plot.dot("order", order.time_ns - origin_ns, price, 3, title)
        plot.key("order", _sampled("Orders", series.orders.every))
    largest = max([each.shares for each in fills], default=1)
    for fill in fills:
        style, name = ("passive", "Fills that added") if fill.passive else ("active", "Other fills")
        title = f"{fill.shares:,} filled at {format_price(fill.price)}"
        radius = 1.5 + 3.5 * math.sqrt(fill.shares / largest)
        plot.dot(style, fill.time_ns - origin_ns, fill.price, radius, title)
        plot.key(style, _sampled(name, series.fills.every))
    yield plot.figure("Price, orders and fills", "wide")


def _sampled(name: str, every: int) -> str:
    return name if every == 1 else f"{name} (1 in {every:,})"


def _progress(execution: Execution, series: Series) -> str:
    origin_ns, span = _span(series)
    plot = _Plot((510, 230), span, (0, 1), 0.04)
    for quarter in range(5):
        plot.label_y(quarter / 4, f"{quarter * 25}%")
    plot.label_times(origin_ns)
    volume, filled, points = max(1, execution["volume"]), execution["filled"], series.points
    traded = [(each.time_ns - origin_ns, min(1, each.volume / volume)) for each in points]
    done = [(each.time_ns - origin_ns, each.filled / filled) for each in points]
    plot.line("quote", f"Market, {volume:,}", traded)
    plot.line("own", f"Filled, {filled:,}", done)
    return plot.figure("Progress against volume")


def _markouts(execution: Execution) -> Iterator[str]:
    keys = ["spread_captured_bps", *(f"markout_{each}s_bps" for each in HORIZONS_S)]
    types = [each for each in execution["by_order_type"].items() if each[1]["filled"]]
    types = sorted(types, key=lambda each: -each[1]["filled"])[:_MOST_TYPES] if types[1:] else []
    lines = [(f"type{at}", name, figures) for at, (name, figures) in enumerate(types)]
    lines.append(("own", "All", execution))
    values = [each[key] for _, _, each in lines for key in keys if each[key] is not None]
    if not values:
        return
    plot = _Plot((510, 230), (-0.3, len(keys) - 0.7), [0, *values], 0.2)
    for tick in plot.ticks():
        plot.label_y(tick, f"{round(tick, 6) + 0.0:g}")
    for at, name in enumerate(("At the fill", *(f"{each} s" for each in HORIZONS_S))):
        plot.label_x(at, name)
    plot.line("arrival", "", [(plot.first, 0)])
    for style, name, figures in lines:
        pairs = [(at, figures[key]) for at, key in enumerate(keys)]
        plot.line(style, name, pairs, steps=False)
        for at, value in pairs:
            if value is not None:
                plot.dot(style, at, value, 3, f"{name}: {value:+.2f} bps")
    yield plot.figure("Markouts, bps")
