"""Write a journal as a scenario, so that a run seen once becomes a test."""

import asyncio
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from openbell.cli.progress import progress_bar
from openbell.errors import UserError
from openbell.model.times import format_time, parse_time

if TYPE_CHECKING:
    from openbell.journal.recording import Recording
    from openbell.scenarios.excerpts import Tried
    from openbell.scenarios.export import Excerpt, File

app = typer.Typer(add_completion=False)


@app.command()
def export(
    data_dir: Annotated[Path, typer.Argument(metavar="DATA_DIR", help="The venue's data_dir.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A new file. Without one, it prints."),
    ] = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="The scenario's name.")] = "",
    symbol: Annotated[str, typer.Option(metavar="NAME", help="Keep only this symbol.")] = "",
    order: Annotated[
        str, typer.Option(metavar="ID", help="Only this order's life: a ClOrdID or an OrderID.")
    ] = "",
    since: Annotated[
        str, typer.Option("--from", metavar="TIME", help="Start from the book at this time.")
    ] = "",
    until: Annotated[str, typer.Option("--to", metavar="TIME", help="End at this time.")] = "",
    run: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Only the Nth run; a reset starts one.")
    ] = None,
    shrink: Annotated[
        bool, typer.Option("--shrink", help="Drop each step that --order's outcome does not need.")
    ] = False,
) -> None:
    """Write a journal's inputs as a scenario's steps, and its outcomes as their expectations.

    With --order or --from the scenario is run first, and the exit status is 1 if it fails.
    """
    from openbell.config.control import LogConfig
    from openbell.journal.recording import Recording
    from openbell.logs import configure_logs
    from openbell.scenarios.export import Excerpt, TooLong, files, one_file

    _check_new(output)
    if shrink and not order:
        raise UserError("--shrink keeps what one order's outcome needs: name it with --order")
    if run and order:
        raise UserError("give --order or --run: an order's ID says which run it is in")
    for flag, text in (("--from", since), ("--to", until)):
        try:
            parse_time(text or "12:00", 10**18)
        except ValueError as error:
            raise UserError(f"{flag}: {error}") from None
    configure_logs(LogConfig(level="error"))
    recording, excerpt = Recording(data_dir), Excerpt(since, until, run or 0)
    name = name or f"{f'Order {order} of the' if order else 'The'} run in {data_dir.resolve().name}"
    failure = ""
    try:
        if order or since:
            file, failure = asyncio.run(_short(recording, name, symbol, excerpt, order, shrink))
            written = _write(iter([file]), output)
        else:
            with progress_bar("Reading") as progress:
                arguments = recording, name, symbol, excerpt, progress
                written = _write(
                    files(*arguments) if output else iter([one_file(*arguments)]), output
                )
    except TooLong as error:
        whole = "" if since else ", or add -o FILE to have it all in several files"
        raise UserError(f"{error}: give an earlier --to, or one --order{whole}") from None
    if not written:
        when = " in that part of it" if since or until or run else ""
        raise UserError(
            f"the journal in {data_dir} has no order for {symbol or 'any symbol'}{when}"
        )
    if failure:
        print(
            f"openbell: the scenario was written{', but not shrunk' * shrink}, and it fails at "
            f"{failure}. Either the rules have changed since the run, or its outcome depends on "
            "what no step can stage, such as a route that was out: try an earlier --from",
            file=sys.stderr,
        )
        raise typer.Exit(1)


async def _short(
    recording: "Recording", name: str, symbol: str, excerpt: "Excerpt", order: str, shrink: bool
) -> "Tried":
    from openbell.scenarios.excerpts import find_order, order_scenario, shrunk, tried
    from openbell.scenarios.export import one_file

    with progress_bar("Reading") as progress:
        if not order:
            return await tried(one_file(recording, name, symbol, excerpt, progress))
        found = find_order(recording.folder, order, progress)
        if symbol not in ("", found.symbol):
            raise UserError(f"the order {order} is in {found.symbol}, not {symbol}")
        result = await order_scenario(recording, name, found, excerpt, progress)
    if not shrink or result.failure:
        return result
    most = sum(line.startswith("  - ") for line in result.file.lines)
    with progress_bar("Dropping steps") as progress:
        file = await shrunk(result.file, lambda left: progress and progress(most - left, most))
    return result._replace(file=file)


def _write(files: Iterator["File"], output: Path | None) -> bool:
    """After day.yaml come day-002.yaml and so on."""
    path, start_ns, number = output, 0, 0
    for number, file in enumerate((each for each in files if each.lines), 1):
        text = "".join(f"{line}\n" for line in file.lines)
        if output is None:
            print(text, end="")
            continue
        path = output if number == 1 else output.with_stem(f"{output.stem}-{number:03}")
        _check_new(path)
        path.write_text(text, encoding="utf-8")
        if start_ns:
            print(f"{path} goes on from the book at {format_time(start_ns)}", file=sys.stderr)
        elif file.end_ns:
            print(f"{path} is as long as `openbell run` reads, so more follow", file=sys.stderr)
        start_ns = file.end_ns
    return number > 0


def _check_new(path: Path | None) -> None:
    if path is not None and path.exists():
        raise UserError(f"{path} exists, and may have been edited: remove it or name another")
