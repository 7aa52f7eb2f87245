"""A report as text for a terminal, and the labels that its page shares."""

from collections.abc import Iterator, Mapping
from typing import Any, Final

from openbell.analysis.figures import HORIZONS_S
from openbell.analysis.findings import Finding
from openbell.analysis.quality import Execution
from openbell.analysis.report import Report
from openbell.text import printable

MOST_PARENTS: Final = 50
# Each figure's label and format.
LABELS: Final = {
    "orders": ("Orders", ",d"),
    "ordered": ("Shares ordered", ",d"),
    "filled": ("Shares filled", ",d"),
    "fill_rate": ("Fill rate", ".1%"),
    "average_price": ("Average price", ",.4f"),
    "arrival_bps": ("Cost against arrival, bps", "+.2f"),
    "vwap_bps": ("Cost against VWAP, bps", "+.2f"),
    "close_bps": ("Cost against the close, bps", "+.2f"),
    "impact_bps": ("Cost of own impact, bps", "+.2f"),
    "participation": ("Participation", ".1%"),
    "time_to_fill_s": ("Time to fill, s", ",.3f"),
    "spread_captured_bps": ("Spread captured, bps", "+.2f"),
    **{f"markout_{s}s_bps": (f"Markout at {s} s, bps", "+.2f") for s in HORIZONS_S},
    "fees": ("Fees, $", ",.2f"),
}
_ONLY_WHERE_KNOWN: Final = ("impact_bps", "fees")
SIGNS: Final = "A positive cost is a loss. A positive spread or markout is a gain."


def name_of(execution: Execution) -> str:
    parent = "" if execution["parent"] is None else f" ({execution['parent']})"
    what = f"{execution['session']} {execution['side']} {execution['symbol']}{parent}"
    return f"{what}, {_when(execution)}"


def heading_of(finding: Finding) -> str:
    return f"{finding['session']}, {_when(finding)}. {finding['title']}: {finding['count']:,}"


def benchmarks_of(execution: Execution) -> str:
    close = "close" if execution["close_from"] == "auction" else "last sale"
    prices = (("arrival", "arrival_price"), ("VWAP", "vwap"), (close, "close"))
    parts = [f"{execution['start'][11:19]} to {execution['end'][11:19]}"]
    parts += [f"{name} {execution[key]:,.4f}" for name, key in prices if execution[key]]
    if execution["rejected"]:
        parts.append(f"{execution['rejected']:,} rejected")
    if execution["peak_impact_bps"] is not None:
        parts.append(f"own impact {execution['peak_impact_bps']:+.2f} bps at its peak")
    return ", ".join(parts)


def grid_of(execution: Execution) -> list[list[str]]:
    """A row for each figure. The columns are the whole, each order type and each market."""
    columns = [("All", execution), *execution["by_order_type"].items()]
    columns += execution["by_market"].items()
    rows = [["", *(name for name, _ in columns)]]
    for key, (label, style) in LABELS.items():
        values = [figures[key] for _, figures in columns]
        if key not in _ONLY_WHERE_KNOWN or execution[key] is not None:
            rows.append([label, *("-" if each is None else format(each, style) for each in values)])
    return rows


def finding_lines(finding: Finding, messages: bool) -> Iterator[str]:
    yield f"{heading_of(finding)} [{finding['kind']}]"
    for example in finding["examples"]:
        yield f"  {example['time'][11:19]}  {example['text']}"
        for message in example["messages"] if messages else ():
            yield f"    {arrow_of(message)} {message['text']}"
    if more := finding["count"] - len(finding["examples"]):
        yield f"  and {more:,} more"


def arrow_of(message: Mapping[str, str]) -> str:
    return "->" if message["direction"] == "in" else "<-"


def summary(report: Report, messages: bool = False) -> str:
    return "\n".join(map(printable, _lines(report, messages)))


def _lines(report: Report, messages: bool) -> Iterator[str]:
    executions, findings = report["executions"], report["findings"]
    yield from report["notes"]
    yield f"Execution quality. {SIGNS}" if executions else "No user sent an order."
    for execution in executions[:MOST_PARENTS]:
        yield from ("", name_of(execution), f"  {benchmarks_of(execution)}")
        yield from _aligned(grid_of(execution)) if execution["ordered"] else ()
    if len(executions) > MOST_PARENTS:
        yield ""
        yield f"There are {len(executions) - MOST_PARENTS:,} more parents."
        yield "See --json, or choose with --run, --day, --session or --symbol."
    yield ""
    yield "Conduct." if findings else "Conduct: nothing was found."
    for finding in findings:
        yield ""
        yield from finding_lines(finding, messages)


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for label, *cells in rows:
        padded = (cell.rjust(width + 2) for cell, width in zip(cells, widths, strict=True))
        yield f"  {label.ljust(first)}{''.join(padded)}"


def _when(item: Mapping[str, Any]) -> str:
    return f"run {item['run']}, {item['day']}"
