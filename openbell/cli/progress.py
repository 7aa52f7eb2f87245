"""A progress bar for the commands that read a data folder."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from openbell.errors import UserError


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Gives what to call with the bytes read and the bytes in all. Only a terminal is shown it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def check_outside(data_dir: Path, *outputs: Path | None) -> None:
    for output in filter(None, outputs):
        if output.resolve().is_relative_to(data_dir.resolve()):
            raise UserError(
                f"{output} is inside {data_dir}, which is only read: name another place"
            )
