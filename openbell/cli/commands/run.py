"""Run scenario files, each on a venue of its own."""

import asyncio
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from openbell.cli.options import JunitOption, check_writable
from openbell.errors import UserError
from openbell.junit import Test, junit_xml
from openbell.text import printable

if TYPE_CHECKING:
    from openbell.scenarios.loading import Case
    from openbell.scenarios.running import Result

app = typer.Typer(add_completion=False)


@app.command()
def run(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="PATH...", help="Files, or folders of them.")
    ] = None,
    pack: Annotated[bool, typer.Option("--pack", help="Run the shipped scenarios too.")] = False,
    match: Annotated[
        str, typer.Option("--match", "-k", metavar="TEXT", help="Only those with this in the name.")
    ] = "",
    shard: Annotated[
        str, typer.Option(metavar="I/N", help="Run the Ith of N equal parts, from 1.")
    ] = "1/1",
    junit: JunitOption = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only what fails.")] = False,
    listing: Annotated[
        bool, typer.Option("--list", help="Check the files and name the scenarios, but run none.")
    ] = False,
    schema: Annotated[bool, typer.Option("--schema", help="Print the JSON Schema.")] = False,
) -> None:
    """Run scenario files, each on a venue of its own. No server is needed.

    The exit status is 0 if all pass, 1 if one fails, and 2 if a file has a mistake.
    """
    from openbell.config.control import LogConfig
    from openbell.logs import configure_logs
    from openbell.scenarios import loading
    from openbell.scenarios.schema import schema_text

    if schema:
        print(schema_text(), end="")
        return
    if not (paths or pack):
        raise UserError("give scenario files or folders, or --pack for the shipped ones")
    check_writable(junit)
    cases = loading.load_all([*(paths or []), *([loading.PACK] if pack else [])])
    cases = [case for case in cases if match.casefold() in case.title.casefold()]
    if not cases:
        raise UserError(f"no scenario has {match!r} in its name")
    cases = loading.shard(cases, shard)
    if listing:
        for case in cases:
            print(printable(f"{case.path}: {case.title}"))
        return
    configure_logs(LogConfig(level="error"))
    results = asyncio.run(_run_all(cases, quiet))
    if junit is not None:
        junit.write_text(_as_junit(results), encoding="utf-8")
    failed = sum(not result.passed for result in results)
    compared = sum(result.compared for result in results)
    print(f"{len(results) - failed} passed, {failed} failed; {compared} values compared")
    raise typer.Exit(1 if failed else 0)


async def _run_all(cases: list["Case"], quiet: bool) -> list["Result"]:
    from openbell.scenarios.running import run_case
    from openbell.scenarios.showing import DIFFERS, failure_lines

    console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    results = []
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        for number, case in enumerate(bar.track(cases, description="Running"), 1):
            results.append(result := await run_case(case))
            await asyncio.sleep(0)  # Ctrl-C takes effect here
            count = f"[{number:{len(str(len(cases)))}}/{len(cases)}]"
            if not result.passed:
                console.print(f"{count} FAIL  {printable(case.title)}", style="bold red")
                for line in failure_lines(result):
                    console.print(f"    {line}".rstrip(), style="red" * line.startswith(DIFFERS))
                console.print()
            elif not quiet:
                console.print(f"{count} ok    {printable(case.title)}")
    return results


def _as_junit(results: list["Result"]) -> str:
    from openbell.scenarios.showing import failure_lines

    suites = defaultdict(list)
    for result in results:
        lines = [] if result.passed else failure_lines(result)
        test = Test(result.case.title, result.seconds, "".join(lines[:1]), "", "\n".join(lines))
        suites[str(result.case.path)].append(test)
    return junit_xml(suites)
