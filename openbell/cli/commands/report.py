"""Measure a run's execution quality, and list what its sessions did wrong."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from openbell.cli.options import JunitOption, check_writable
from openbell.cli.progress import check_outside, progress_bar
from openbell.errors import UserError
from openbell.text import printable

app = typer.Typer(add_completion=False)

Repeated = list[str] | None


def _option(metavar: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, **more)


@app.command()
def report(
    data_dir: Annotated[Path, typer.Argument(metavar="DATA_DIR", help="The venue's data_dir.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a summary.")] = False,
    html: Annotated[Path | None, _option("FILE", "Also write a page with charts.")] = None,
    messages: Annotated[
        bool, typer.Option("--messages", help="Put the findings' FIX messages in the summary.")
    ] = False,
    run: Annotated[int | None, _option("N", "Only this run. The first is 1.", min=1)] = None,
    day: Annotated[str, _option("DATE", "Only this day, such as 2026-03-02.")] = "",
    session: Annotated[str, _option("COMP_ID", "Only this session.")] = "",
    symbol: Annotated[str, _option("NAME", "Only this symbol.")] = "",
    parent_tag: Annotated[
        int | None, _option("TAG", "Orders that differ in this tag have different parents.", min=1)
    ] = None,
    parent_match: Annotated[str, _option("REGEX", "The part of that tag that names one.")] = "",
    threshold: Annotated[Repeated, _option("NAME=NUMBER", "Change what is a finding.")] = None,
    fail_on: Annotated[
        Repeated, _option("KIND[=COUNT]", "Fail on this kind of finding, or on `any`.")
    ] = None,
    fail_over: Annotated[Repeated, _option("FIGURE=NUMBER", "Fail if a parent is over it.")] = None,
    fail_under: Annotated[Repeated, _option("FIGURE=NUMBER", "Fail if one is under it.")] = None,
    junit: JunitOption = None,
) -> None:
    """Measure each parent's execution quality, and list what the sessions did wrong.

    The exit status is 1 if a --fail option is met. Those and --threshold may be repeated.
    """
    from openbell.analysis import criteria
    from openbell.analysis.page import page
    from openbell.analysis.quality import Grouping
    from openbell.analysis.reading import Folder
    from openbell.analysis.report import Options, report_on
    from openbell.analysis.selection import Selection
    from openbell.analysis.summary import summary
    from openbell.junit import junit_xml

    with _reading("--threshold"):
        thresholds = criteria.read_thresholds(threshold or ())
    with _reading("--fail-on"):
        allowed = criteria.read_allowances(fail_on or ())
    with _reading("--fail-over"):
        bounds = criteria.read_bounds(fail_over or (), is_most=True)
    with _reading("--fail-under"):
        bounds += criteria.read_bounds(fail_under or (), is_most=False)
    with _reading("--day"):
        day = day and date.fromisoformat(day).isoformat()
    with _reading("--parent-match"):
        grouping = Grouping.of(parent_tag or 0, parent_match)
    selection = Selection(run or 0, day, session, symbol)
    check_outside(data_dir, html, junit)
    check_writable(html, junit)
    with progress_bar("Reading the journal") as progress:
        options = Options(selection, grouping, thresholds, charts=html is not None)
        found, charted = report_on(Folder(data_dir, progress), options)
    if selection != Selection() and not (found["executions"] or found["findings"]):
        raise UserError("no order of the journal matches --run, --day, --session and --symbol")
    suites = criteria.judge(found, allowed, bounds)
    if html is not None:
        html.write_text(page(found, charted, data_dir.resolve().name), encoding="utf-8")
    if junit is not None:
        junit.write_text(junit_xml(suites), encoding="utf-8")
    print(json.dumps(found, indent=2) if as_json else summary(found, messages))
    failed = [test for tests in suites.values() for test in tests if test.failure]
    for test in failed:
        typer.echo(printable(f"Failed: {test.name}: {test.failure}"), err=True)
    if failed:
        raise typer.Exit(1)


@contextmanager
def _reading(option: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise UserError(f"{option}: {error}") from None
