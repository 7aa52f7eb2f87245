"""The sums behind a parent's figures, and the figures that follow from them.

docs/report.md defines each figure. Sums of money are whole numbers, so their order does not matter.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Final

from openbell.model.durations import SECOND
from openbell.model.prices import DOLLAR

HORIZONS_S: Final = (1, 10, 60)
BASIS_POINTS: Final = 10_000

Figures = dict[str, int | float | None]


@dataclass(slots=True)
class Marked:
    """Fills that have a midpoint to be compared with, valued at their prices and at that."""

    notional: int = 0
    twice_at_midpoint: int = 0

    def add(self, shares: int, notional: int, twice_midpoint: int) -> None:
        if twice_midpoint:
            self.notional += notional
            self.twice_at_midpoint += shares * twice_midpoint

    def gain_bps(self, side: int) -> float | None:
        gain = side * (self.twice_at_midpoint - 2 * self.notional)
        return _ratio(BASIS_POINTS * gain, 2 * self.notional)


@dataclass(slots=True)
class Tally:
    """One order type on one market. `marks` are at the fill, and then at each horizon."""

    orders: int = 0  # on an away market, routes
    ordered: int = 0
    fills: int = 0
    filled: int = 0
    notional: int = 0
    fees: int = 0
    charged: int = 0  # fills that had a table of fees
    waited_ns: int = 0  # summed over the shares
    displaced: float = 0.0  # the same, of the session's own impact
    displaced_shares: int = 0
    marks: list[Marked] = field(default_factory=lambda: [Marked() for _ in (0, *HORIZONS_S)])


@dataclass(frozen=True)
class Benchmarks:
    """A parent's prices, in millionths of a dollar. 0 is an absent price."""

    side: int
    arrival: float = 0.0
    vwap: float = 0.0
    close: float = 0.0
    volume: int = 0

    def cost_bps(self, price: float, benchmark: float) -> float | None:
        return self.move_bps(price - benchmark, benchmark) if price else None

    def move_bps(self, move: float | None, base: float) -> float | None:
        return None if move is None else _ratio(BASIS_POINTS * self.side * move, base)


def total(tallies: Iterable[Tally]) -> Tally:
    result = Tally()
    for tally in tallies:
        for name in _SUMMED:
            setattr(result, name, getattr(result, name) + getattr(tally, name))
        for summed, marked in zip(result.marks, tally.marks, strict=True):
            summed.notional += marked.notional
            summed.twice_at_midpoint += marked.twice_at_midpoint
    return result


def figures_of(tally: Tally, against: Benchmarks) -> Figures:
    price = tally.notional / tally.filled if tally.filled else 0.0
    at_fill, *later = (marked.gain_bps(against.side) for marked in tally.marks)
    impact = tally.displaced / tally.displaced_shares if tally.displaced_shares else None
    return {
        "orders": tally.orders,
        "ordered": tally.ordered,
        "fills": tally.fills,
        "filled": tally.filled,
        "fill_rate": _ratio(tally.filled, tally.ordered),
        "average_price": dollars(price),
        "notional": tally.notional / DOLLAR,
        "arrival_bps": against.cost_bps(price, against.arrival),
        "vwap_bps": against.cost_bps(price, against.vwap),
        "close_bps": against.cost_bps(price, against.close),
        "participation": _ratio(tally.filled, against.volume),
        "time_to_fill_s": _ratio(tally.waited_ns, tally.filled * SECOND),
        "spread_captured_bps": at_fill,
        **{f"markout_{s}s_bps": gain for s, gain in zip(HORIZONS_S, later, strict=True)},
        "fees": tally.fees / DOLLAR if tally.charged else None,
        "fees_bps": _ratio(BASIS_POINTS * tally.fees, tally.notional) if tally.charged else None,
        "impact_bps": against.move_bps(impact, against.arrival or price),
    }


def dollars(price: float) -> float | None:
    return round(price / DOLLAR, 9) if price else None


def _ratio(over: float, under: float) -> float | None:
    return round(over / under, 9) + 0.0 if under else None  # The sum turns -0.0 into 0.0.


_SUMMED: Final = [each.name for each in fields(Tally) if each.name != "marks"]
FIGURES: Final = (*figures_of(Tally(), Benchmarks(1)), "peak_impact_bps", "final_impact_bps")
