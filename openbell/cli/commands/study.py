"""Run a command over many seeds or real days, or compare two commands."""

import json
import os
import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from openbell.cli.options import ConfigOption, SetOption, WithTrades
from openbell.cli.progress import progress_bar
from openbell.errors import UserError
from openbell.text import printable

if TYPE_CHECKING:
    from openbell.study.day import Day, Result
    from openbell.study.folder import Folder

app = typer.Typer(add_completion=False)

Repeated = list[str] | None


def _option(metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, **more)


@app.command(cls=WithTrades)
def study(
    commands: Annotated[
        list[str],
        typer.Argument(
            metavar="COMMAND [OTHER]", help="Each in quotes. {fix} is its venue's HOST:PORT."
        ),
    ],
    file: ConfigOption = None,
    pairs: SetOption = None,
    seeds: Annotated[str, _option("N", "So many seeds, or 5-24, or 3,7. By default, 20.")] = "",
    quotes: Annotated[Repeated, _option("FILE", "A real day, or a pattern. Repeatable.")] = None,
    trades: Annotated[Repeated, _option("[FILE]", "Their own trades, or these files'.")] = None,
    out: Annotated[Path, _option("FOLDER", "For the results, and to resume from.")] = Path("study"),
    figure: Annotated[str, _option("NAME", "What the verdict is about.")] = "arrival_bps",
    confidence: Annotated[float, _option("SHARE", "Of the intervals.", min=0.5, max=0.9999)] = 0.95,
    session: Annotated[str, _option("COMP_ID", "Measure only this session.")] = "",
    symbol: Annotated[str, _option("NAME", "Measure only this symbol.")] = "",
    until: Annotated[str, _option("TIME", "After the command, run the day to this time.")] = "",
    timeout: Annotated[float, _option("SECONDS", "For one command on one day.", min=0.001)] = 3600,
    keep: Annotated[bool, typer.Option("--keep", help="Keep each day's data_dir.")] = False,
    jobs: Annotated[int | None, _option("N", "Days at once. By default, the cores.", min=1)] = None,
    scheduler: Annotated[str, _option("ADDRESS", "A Dask scheduler to run the days on.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Run a command on many days, each on a venue of its own, and give each figure's mean.

    With two commands, the days are paired and a verdict says whether the difference is real.
    The same command line resumes a study. The exit status is 1 if a day failed.
    """
    from openbell.study.figures import FIGURES
    from openbell.study.folder import open_folder, write_whole
    from openbell.study.plan import ARMS, Plan
    from openbell.study.summary import lines, summarise

    if len(commands) > len(ARMS):
        raise UserError('give one command or two, each in quotes: "python algo.py --fix {fix}"')
    if figure not in FIGURES:
        raise UserError(f"--figure {figure}: the figures are {', '.join(FIGURES)}")
    if jobs and scheduler:
        raise UserError("--jobs is for this machine; a cluster runs a day on each worker's thread")
    selection = [f"--{k}={v}" for k, v in (("session", session), ("symbol", symbol)) if v]
    plan = Plan(
        commands, file, tuple(pairs or ()), seeds, tuple(quotes or ()), tuple(trades or ()),
        tuple(selection), until, timeout, out / "runs" if keep else None,
    )  # fmt: skip
    days, config = plan.days(), plan.venue()
    if config.clock.mode not in ("manual", "lockstep"):
        _tell(f"The clock is {config.clock.mode}, so a day takes real time and never repeats.")
    if not quotes and config.away.mode in ("manual", "replay"):
        _tell(f"The away markets are {config.away.mode}, so a seed changes little or nothing.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with open_folder(out, plan.settings()) as folder:
        results = _run(days, folder, jobs or _cores(), scheduler)
        summary = summarise(commands, [(d, results[d.key]) for d in days], figure, confidence)
        write_whole(out / "summary.json", summary)
    print(json.dumps(summary, indent=2) if as_json else "\n".join(map(printable, lines(summary))))
    raise typer.Exit(1 if summary["failed"] else 0)


def _run(days: list["Day"], folder: "Folder", jobs: int, scheduler: str) -> dict[str, "Result"]:
    from openbell.study.workers import on_cluster, on_this_machine

    results = {day.key: result for day in days if (result := folder.finished(day)) is not None}
    if results:
        _tell(f"{folder.path} has {len(results):,} of the {len(days):,} runs already.")
    left = [day for day in days if day.key not in results]
    if not left:
        return results
    coming = on_cluster(left, scheduler, _tell) if scheduler else on_this_machine(left, jobs)
    try:
        with progress_bar("Running") as progress, closing(coming):
            if progress is not None:
                progress(len(results), len(days))
            for day, result in coming:
                folder.save(day, result)
                results[day.key] = result
                if progress is not None:
                    progress(len(results), len(days))
                if progress is None or result.error:
                    how = f"failed: {result.error}" if result.error else f"{result.seconds:.1f} s"
                    _tell(f"[{len(results)}/{len(days)}] {day.arm} on {day.name}: {how}")
    except KeyboardInterrupt:
        _tell(
            f"Interrupted after {len(results):,} of {len(days):,} runs. The same command resumes."
        )
        raise
    return results


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)
