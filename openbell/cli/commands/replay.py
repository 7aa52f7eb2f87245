"""Match a journal's input again, and print the run's FIX reports."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from openbell import __version__
from openbell.errors import UserError
from openbell.journal import replay as replaying
from openbell.journal.recording import Recording
from openbell.text import printable

app = typer.Typer(add_completion=False)


@app.command()
def replay(
    data_dir: Annotated[Path, typer.Argument(metavar="DATA_DIR", help="The venue's data_dir.")],
    session: Annotated[
        str | None, typer.Option(metavar="COMP_ID", help="Print this session's reports only.")
    ] = None,
    raw: Annotated[bool, typer.Option("--raw", help="Keep SOH between fields, not |.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only the verdict.")] = False,
) -> None:
    """Match a journal's input again, and print the run's FIX reports, one a line.

    The exit status is 0 if every outcome and report is as recorded, and 1 if one is not.
    """
    recording = Recording(data_dir)
    seen = {each.comp_id for each in recording.config.sessions}

    def show(comp_id: str, report: bytes) -> None:
        seen.add(comp_id)
        if quiet or session not in (None, comp_id):
            return
        if raw:
            sys.stdout.buffer.write(report + b"\n")
        else:
            print(printable(replaying.readable(report)))

    verdict = replaying.replay(recording, show)
    sys.stdout.flush()
    if verdict.difference:
        lines = f"The replay differs {verdict.difference}".split("\n")
        if recording.release != __version__:
            lines.append(f"openbell {recording.release} recorded it, and this is {__version__}.")
        print("\n".join(map(printable, lines)), file=sys.stderr)
        raise typer.Exit(1)
    if session is not None and session not in seen:
        raise UserError(f"the run had no session {session!r}; it had {', '.join(sorted(seen))}")
    copied = f" {verdict.answers:,} answers of the gateway's own are copied." * bool(
        verdict.answers
    )
    if verdict.older:
        copied += f" {verdict.older:,} reports of another release were compared by their IDs alone."
    print(
        f"Replayed {verdict.inputs:,} inputs: every outcome and all {verdict.reports:,} reports "
        f"are as recorded.{copied}",
        file=sys.stderr,
    )
