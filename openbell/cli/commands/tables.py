"""Write a run's orders, events, fills, quotes and tape as tables."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from openbell.cli.progress import check_outside, progress_bar

app = typer.Typer(add_completion=False)


@app.command()
def tables(
    data_dir: Annotated[Path, typer.Argument(metavar="DATA_DIR", help="The venue's data_dir.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the five files go.")],
    suffix: Annotated[
        Literal["csv", "parquet"], typer.Option("--format", help="Parquet needs the data extra.")
    ] = "csv",
    background: Annotated[
        bool, typer.Option("--background", help="Include the built-in traders' orders.")
    ] = False,
) -> None:
    """Write every run's orders, events, fills, quotes and tape, for pandas or DuckDB."""
    import gc

    from openbell.analysis.reading import Folder
    from openbell.analysis.tables import write_tables

    check_outside(data_dir, out)
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)  # Rows make no cycles.
    with progress_bar("Writing the tables") as progress:
        written = write_tables(Folder(data_dir, progress), out, suffix, background)
    for path, rows in written.items():
        print(f"{path}: {rows:,} {'row' if rows == 1 else 'rows'}")
