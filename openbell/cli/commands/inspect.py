"""Serve the console, read-only, at any moment of a journal."""

from pathlib import Path
from typing import Annotated

import typer

from openbell.cli.options import TokenOption
from openbell.cli.progress import check_outside, progress_bar
from openbell.errors import UserError

app = typer.Typer(add_completion=False)


@app.command()
def inspect(
    data_dir: Annotated[Path, typer.Argument(metavar="DATA_DIR", help="The venue's data_dir.")],
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The first moment. Default: the run's end.")
    ] = None,
    run: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Its run. Default: the last.")
    ] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="NUMBER", min=0, max=65535, help="0 picks a free one.")
    ] = 8080,
    token: TokenOption = None,
    ready_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Gets the port, as JSON, once it listens.")
    ] = None,
) -> None:
    """Serve the console and the control API's readings at any moment of a journal, until SIGINT.

    The console has a time slider. Nothing in the folder is changed.
    """
    from pydantic import ValidationError

    from openbell.analysis.moments import Timeline
    from openbell.analysis.reading import Folder
    from openbell.api.inspection import choose
    from openbell.config.control import ControlConfig, is_loopback
    from openbell.server import serve_journal

    check_outside(data_dir, ready_file)
    if not (token or is_loopback(host)):
        raise UserError(f"--host {host} would show the journal to other machines: give a --token")
    try:
        control = ControlConfig.model_validate({"host": host, "port": port, "token": token})
    except ValidationError as error:
        problem = error.errors()[0]
        raise UserError(f"--{problem['loc'][0]}: {problem['msg']}") from None
    with progress_bar("Reading the journal") as progress:
        folder = Folder(data_dir, progress)
        timeline = Timeline(folder)
        folder.progress = None
    try:
        moment = choose(timeline, run or len(timeline.runs), at, None, 0)
    except ValueError as error:
        raise UserError(str(error)) from None

    def announce(ports: dict[str, int]) -> None:
        name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{name}]' if ':' in name else name}:{ports['control']}/"
        print(f"Run {moment.run} of {len(timeline.runs)}, read-only: {url}", flush=True)

    serve_journal(timeline, moment, control, ready_file, announce)
