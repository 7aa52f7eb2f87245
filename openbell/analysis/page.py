"""A report as one HTML page. It loads nothing and runs nothing."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Final

from openbell.analysis.charts import charts_of
from openbell.analysis.findings import Finding
from openbell.analysis.quality import Execution
from openbell.analysis.report import Report
from openbell.analysis.series import Series
from openbell.analysis.summary import (
    LABELS,
    SIGNS,
    arrow_of,
    benchmarks_of,
    grid_of,
    heading_of,
    name_of,
)
from openbell.text import printable

_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_HEADLINES: Final = (
    "filled", "arrival_bps", "vwap_bps", "impact_bps", "participation", "markout_10s_bps",
)  # fmt: skip


def page(report: Report, charted: list[tuple[Execution, Series]], title: str) -> str:
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_text(title)} · openbell</title>\n<style>\n{style}</style></head>\n<body>\n"
        + "\n".join(_body(report, charted, title))
        + "\n</body></html>\n"
    )


def _body(report: Report, charted: list[tuple[Execution, Series]], title: str) -> Iterator[str]:
    executions, findings = report["executions"], report["findings"]
    series = {id(execution): each for execution, each in charted}
    found = f'<a href="#conduct">Findings: {len(findings):,}</a>.'
    yield f"<h1>{_text(title)}</h1>"
    yield f"<p>Rulebook {_text(report['rulebook'])}, seed {report['seed']}. {SIGNS} {found}</p>"
    yield from (f'<p class="note">{_text(note)}</p>' for note in report["notes"])
    yield "<h2>Execution quality</h2>"
    if not executions:
        yield "<p>No user sent an order.</p>"
    if len(series) < len(executions):
        yield f"<p>Charts are drawn for {len(series)} of the {len(executions):,} parents.</p>"
    for execution in sorted(executions, key=lambda each: id(each) not in series):
        yield from _execution(execution, series.get(id(execution)))
    yield '<h2 id="conduct">Conduct</h2>'
    if not findings:
        yield "<p>Nothing was found.</p>"
    for finding in findings:
        yield from _finding(finding)


def _execution(execution: Execution, series: Series | None) -> Iterator[str]:
    yield f"<section><h3>{_text(name_of(execution))}</h3><p>{benchmarks_of(execution)}</p><dl>"
    for key in _HEADLINES:
        if execution[key] is not None:
            label, style = LABELS[key]
            yield f"<div><dt>{label}</dt><dd>{execution[key]:{style}}</dd></div>"
    yield "</dl>"
    if series is not None:
        yield f'<div class="charts">{"".join(charts_of(execution, series))}</div>'
    (_, *names), *rows = grid_of(execution)
    yield f"<details{' open' * (series is not None)}><summary>By order type and market</summary>"
    yield f"<table><tr><td>{''.join(f'<th>{_text(name)}' for name in names)}"
    for label, *cells in rows:
        yield f"<tr><th>{label}{''.join(f'<td>{cell}' for cell in cells)}"
    yield "</table></details></section>"


def _finding(finding: Finding) -> Iterator[str]:
    yield f"<section><h3>{_text(heading_of(finding))} <code>{finding['kind']}</code></h3>"
    for example in finding["examples"]:
        line = f"{example['time'][11:19]} {_text(example['text'])}"
        lines = [_text(f"{arrow_of(each)} {each['text']}") for each in example["messages"]]
        messages = "\n".join(lines)
        if messages:
            yield f"<details><summary>{line}</summary><pre>{messages}</pre></details>"
        else:
            yield f"<p>{line}</p>"
    if more := finding["count"] - len(finding["examples"]):
        yield f"<p>And {more:,} more.</p>"
    yield "</section>"


def _text(text: str) -> str:
    return escape(printable(text))
