"""Write a journal as a scenario, so that a run seen once becomes a test."""

from pathlib import Path
from typing import Annotated

import typer

from openbell.errors import UserError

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
) -> None:
    """Write a journal's inputs as a scenario's steps, and its outcomes as their expectations."""
    from openbell.config.loader import LARGEST_FILE
    from openbell.journal.recording import Recording
    from openbell.scenarios.export import export as scenario_lines

    if output is not None and output.exists():
        raise UserError(f"{output} exists, and may have been edited: remove it or name another")
    name = name or f"The run in {data_dir.resolve().name}"
    lines = scenario_lines(Recording(data_dir), name, symbol)
    text = "".join(f"{line}\n" for line in lines)
    if not text:
        raise UserError(f"the journal in {data_dir} has no order for {symbol or 'any symbol'}")
    if len(text) > LARGEST_FILE:
        raise UserError(
            f"the scenario would be over {LARGEST_FILE >> 20} MiB, which `openbell run` does not "
            "read: keep one --symbol, or record a shorter run"
        )
    if output is None:
        print(text, end="")
    else:
        output.write_text(text, encoding="utf-8")
