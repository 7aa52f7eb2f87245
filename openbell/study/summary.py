"""A study's means, differences and verdict, as plain data and as text."""

import math
from collections.abc import Iterator
from typing import Any, Final

from openbell.analysis.findings import KINDS
from openbell.study.day import Day, Result
from openbell.study.figures import FIGURES
from openbell.study.plan import ARMS
from openbell.study.statistics import estimate, holm

_LAST_LINES: Final = 5  # of a failed command's output
_MOST_SHOWN: Final = 20  # failed days


def summarise(
    commands: list[str], results: list[tuple[Day, Result]], main: str, confidence: float
) -> dict[str, Any]:
    """Only the `main` figure was chosen beforehand, so the others' chances are corrected."""
    arms = dict(zip(ARMS, commands, strict=False))
    figures = {}
    for name in FIGURES:
        by_arm = {
            arm: {d.name: r.figures[name] for d, r in results if d.arm == arm and name in r.figures}
            for arm in arms
        }
        if figure := _figure(by_arm, confidence):
            figures[name] = figure
    tested = {
        name: each["difference"]
        for name, each in figures.items()
        if each.get("difference", {}).get("p") is not None
    }
    # A figure that never differed cannot be a false finding, and need not weaken the others.
    others = {n: d["p"] for n, d in tested.items() if n != main and (d["low"] or d["high"])}
    corrected = holm(others)
    for name, difference in tested.items():
        difference["p_corrected"] = corrected.get(name, difference["p"])
        difference["real"] = difference["p_corrected"] < 1 - confidence
    return {
        "commands": arms,
        "confidence": confidence,
        "days": len(results) // len(arms),
        "figure": main,
        "verdict": _verdict(main, figures.get(main, {}), confidence) if len(arms) > 1 else None,
        "figures": figures,
        "failed": [
            {"command": d.arm, "day": d.name, "error": r.error, "machine": r.machine}
            | {"output": r.output.splitlines()[-_LAST_LINES:]}
            for d, r in results
            if r.error
        ],
    }


def _figure(by_arm: dict[str, dict[str, float]], confidence: float) -> dict[str, Any]:
    figure: dict[str, Any] = {}
    for arm, values in by_arm.items():
        if values:
            figure[arm] = estimate([*values.values()], confidence)._asdict()
            del figure[arm]["p"]
    first, second = by_arm["A"], by_arm.get("B", {})
    if paired := [second[day] - value for day, value in first.items() if day in second]:
        # Sums of the same numbers in another order may differ in their last bits.
        figure["difference"] = estimate([round(each, 9) for each in paired], confidence)._asdict()
    return figure


def _verdict(name: str, figure: dict[str, Any], confidence: float) -> str:
    difference = figure.get("difference")
    if difference is None or difference["p"] is None:
        days = difference["days"] if difference else 0
        return f"No verdict: it takes 2 days with {name} for both, not {days}."
    mean, low, high, days = (difference[key] for key in ("mean", "low", "high", "days"))
    if not (low or high):
        return f"There is no difference: {name} is the same on each of {days} days."
    amount = (
        f"B's {name} is {_number(abs(mean), high - low)} {'lower' if mean < 0 else 'higher'} than "
        f"A's over {days} paired days ({confidence * 100:g}% interval of B - A: "
        f"{_number(low, high - low)} to {_number(high, high - low)}; {_chance(difference['p'])})"
    )
    opening = "The difference is real" if difference["real"] else "The difference may be noise"
    return f"{opening}: {amount}."


def lines(summary: dict[str, Any]) -> Iterator[str]:
    arms, days = summary["commands"], summary["days"]
    yield from (f"{arm}: {command}" for arm, command in arms.items())
    yield f"Days: {days:,}. Each is a mean, +/- its {summary['confidence'] * 100:g}% interval."
    columns = [*arms, "difference"] if len(arms) > 1 else [*arms]
    rows = [["figure", *(each.replace("difference", "B - A") for each in columns), ""]]
    for name, figure in summary["figures"].items():
        if name not in KINDS or any(each["mean"] for each in figure.values()):
            cells = [_cell(figure.get(column), days) for column in columns]
            rows.append([name, *cells, "real" if figure.get("difference", {}).get("real") else ""])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for at, row in enumerate(rows if len(rows) > 1 else []):
        cells = [cell.rjust(width) for cell, width in zip(row[1:], widths[1:], strict=True)]
        yield from ([] if at else [""])
        yield "   ".join([row[0].ljust(widths[0]), *cells]).rstrip()
    if summary["verdict"]:
        yield from ("", summary["verdict"])
    if failed := summary["failed"]:
        yield ""
        yield f"Failed, and in no figure above: {len(failed):,} of {days * len(arms):,} runs"
        for each in failed[:_MOST_SHOWN]:
            yield from f"  {each['command']} on {each['day']}: {each['error']}".splitlines()
            yield from (f"    | {line[:200]}" for line in each["output"])
        if len(failed) > _MOST_SHOWN:
            yield f"  ... and {len(failed) - _MOST_SHOWN:,} more; --json lists all"


def _cell(figure: dict[str, Any] | None, days: int) -> str:
    if figure is None:
        return "none"
    reach = None if figure["high"] is None else figure["high"] - figure["mean"]
    text = _number(figure["mean"], reach or 0)
    text += "" if reach is None else f" +/- {_number(reach, reach)}"
    return text if figure["days"] == days else f"{text} ({figure['days']} of {days} days)"


def _number(value: float, reach: float) -> str:
    """To the second digit of its uncertainty."""
    if not reach:
        return f"{value:,.4f}".rstrip("0").rstrip(".")
    return f"{value:,.{min(6, max(0, 1 - math.floor(math.log10(reach))))}f}"


def _chance(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
