"""One number for each figure of a day, from that day's report."""

from typing import Any, Final

from openbell.analysis.findings import KINDS

_SUMMED: Final = ("orders", "ordered", "rejected", "fills", "filled", "notional", "fees")
# Where a day has several parents, each of these is their mean, weighted by the figure beside it.
_WEIGHTED: Final = {
    "fill_rate": "ordered",
    "participation": "filled",
    "time_to_fill_s": "filled",
} | dict.fromkeys(
    (
        "arrival_bps", "vwap_bps", "close_bps", "spread_captured_bps", "markout_1s_bps",
        "markout_10s_bps", "markout_60s_bps", "fees_bps", "impact_bps", "peak_impact_bps",
        "final_impact_bps",
    ),
    "notional",
)  # fmt: skip
FIGURES: Final = (*_SUMMED, *_WEIGHTED, *KINDS)


def figures_of(report: dict[str, Any]) -> dict[str, float]:
    """A figure that no parent has, such as slippage with no fill, is absent and not 0."""
    parents, found = report["executions"], {}
    for name in _SUMMED:
        if values := [each[name] for each in parents if each[name] is not None]:
            found[name] = sum(values)
    for name, weight in _WEIGHTED.items():
        given = [each for each in parents if each[name] is not None]
        if total := sum(each[weight] for each in given):
            found[name] = sum(each[name] * each[weight] for each in given) / total
    for kind in KINDS:
        found[kind] = sum(each["count"] for each in report["findings"] if each["kind"] == kind)
    return found
