"""Test your own FIX client against a plan."""

import asyncio
import signal
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from openbell import __version__
from openbell.certify.verdict import StepResult, Verdict
from openbell.cli.options import JunitOption, check_writable
from openbell.errors import UserError
from openbell.text import printable

if TYPE_CHECKING:
    from openbell.certify.runner import PlanRunner

app = typer.Typer(add_completion=False)

INTERRUPTED = 130
LAST_OUTPUT_LINES = 15


@app.command()
def certify(
    command: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- COMMAND]", help="Starts the client, once for each plan."),
    ] = None,
    plans: Annotated[
        list[str] | None,
        typer.Option("--plan", metavar="PLAN", help="A shipped plan, a file, or all. Repeatable."),
    ] = None,
    dialects: Annotated[
        list[str] | None,
        typer.Option("--dialect", metavar="NAME", help="standard (default) or pillar. Repeatable."),
    ] = None,
    fix_version: Annotated[str, typer.Option(metavar="NAME", help="Or FIX.4.4.")] = "FIX.4.2",
    role: Annotated[str, typer.Option(metavar="NAME", help="Or floor_broker.")] = "member",
    comp_id: Annotated[str, typer.Option(metavar="ID", help="Your SenderCompID.")] = "CLIENT",
    target: Annotated[
        str, typer.Option(metavar="ID", help="Your TargetCompID, in the standard dialect.")
    ] = "XNYS",
    mpid: Annotated[str, typer.Option("--mpid", metavar="ID", help="Your MPID.")] = "CERT",
    symbol: Annotated[str, typer.Option(metavar="NAME", help="Trade this, not IBM.")] = "",
    ignore_tags: Annotated[
        list[int] | None,
        typer.Option("--ignore-tag", metavar="TAG", help="A tag of your own. Repeatable."),
    ] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="For FIX: 9878, or with COMMAND a free one."),
    ] = None,
    feed_port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="9879, or with COMMAND a free one.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each answer: 120, or with COMMAND 15."),
    ] = None,
    logon_timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each Logon: 600, or with COMMAND 60."),
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="STEP", help="Run only this step. Repeatable.")
    ] = None,
    skip: Annotated[
        list[str] | None, typer.Option(metavar="STEP", help="Leave this step out. Repeatable.")
    ] = None,
    fail_fast: Annotated[bool, typer.Option("--fail-fast", help="Stop at a failure.")] = False,
    junit: JunitOption = None,
    json_file: Annotated[
        Path | None, typer.Option("--json", metavar="FILE", help="Write the verdict as JSON.")
    ] = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a self-contained HTML report.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="Name the plans' steps.")] = False,
) -> None:
    """Play the venue to your client: say what to do next, and judge what it sends.

    The exit status is 0 if every step passed, 1 if not, and 2 if the run could not start.
    """
    from openbell.certify import reports
    from openbell.certify.plan import load_plan, shipped_plans
    from openbell.certify.runner import Options, PlanRunner
    from openbell.config.control import LogConfig
    from openbell.logs import configure_logs
    from openbell.scenarios.reading import nearest

    if not (plans or listing):
        raise UserError(f"give --plan: {', '.join(shipped_plans())}, all, or a file of your own")
    names = [n for each in plans or ["all"] for n in (shipped_plans() if each == "all" else [each])]
    loaded = [load_plan(name) for name in dict.fromkeys(names)]
    if listing:
        for plan in loaded:
            print(printable(f"{plan.name}: {plan.file.title}"))
            for step in plan.file.steps:
                print(printable(f"  {step.id:<24}{step.title}"))
        return
    ids = [step.id for plan in loaded for step in plan.file.steps]
    for given in (*(only or ()), *(skip or ())):
        if given not in ids:
            raise UserError(nearest(given, ids, "a step of these plans"))
    for seconds in (timeout, logon_timeout):
        if seconds is not None and not 0 < seconds <= 86_400:
            raise UserError(f"a timeout is above 0 and at most 86400 seconds, not {seconds:g}")
    console = Transcript()
    runners = [
        PlanRunner(
            plan,
            Options(
                dialect=dialect,
                fix_version=fix_version,
                role=role,
                comp_id=comp_id,
                target=target,
                mpid=mpid,
                ignore_tags=ignore_tags or (),
                symbol=symbol,
                host=host,
                port=(0 if command else 9878) if port is None else port,
                feed_port=(0 if command else 9879) if feed_port is None else feed_port,
                timeout_s=timeout or (15 if command else 120),
                logon_timeout_s=logon_timeout or (60 if command else 600),
                only=only or (),
                skip=skip or (),
                fail_fast=fail_fast,
                command=command or (),
            ),
            console,
        )
        for dialect in dict.fromkeys(dialects or ["standard"])
        for plan in loaded
    ]
    results = [each.result for each in runners]
    verdict = Verdict(release=__version__, started=datetime.now(UTC), plans=results)
    if not verdict.count("not_run"):
        raise UserError("every step is left out, so there is nothing to certify")
    check_writable(junit, json_file, html)
    configure_logs(LogConfig(level="error"))
    finished = asyncio.run(_run_all(runners, console, fail_fast))
    verdict.conclude()
    for file, write in (
        (junit, reports.as_junit),
        (json_file, reports.as_json),
        (html, reports.as_html),
    ):
        if file is not None:
            file.write_text(write(verdict), encoding="utf-8")
    console.say(f"\n{'PASSED' if verdict.passed else 'FAILED'}: {verdict.summary()}", "bold")
    raise typer.Exit(0 if verdict.passed else 1 if finished else INTERRUPTED)


async def _run_all(runners: list["PlanRunner"], console: "Transcript", fail_fast: bool) -> bool:
    """False if a signal ended the run."""
    task = asyncio.current_task()
    assert task is not None
    with suppress(NotImplementedError):  # Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    try:
        for runner in runners:
            result = runner.result
            if any(step.status == "not_run" for step in result.steps):
                console.say(f"\n{printable(result.title)}: {printable(result.name)}", "bold")
            await runner.run()
            if any(step.status == "failed" for step in result.steps):
                for line in result.client_output.rstrip().splitlines()[-LAST_OUTPUT_LINES:]:
                    console.say(f"  client: {printable(line)}", "dim")
                if fail_fast:
                    break
    except asyncio.CancelledError:
        task.uncancel()
        return False
    return True


class Transcript:
    def __init__(self) -> None:
        self._console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)

    def say(self, text: str, style: str = "") -> None:
        self._console.print(text, style=style)

    def step_begins(self, step: StepResult) -> None:
        self.say(f"  {step.id}: {printable(step.title)}")

    def prompt(self, text: str) -> None:
        self.say(f"    > {printable(text)}", "cyan")

    def step_ends(self, step: StepResult) -> None:
        if step.status == "passed":
            self.say("    passed", "green")
            return
        self.say(f"    FAILED: {printable(step.reason)}", "bold red")
        for line in step.details:
            self.say(f"    {printable(line)}".rstrip())
