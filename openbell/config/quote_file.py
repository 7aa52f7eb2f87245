"""Reads the quote file that `away.file` names, with its warnings and a progress bar."""

import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import structlog
from msgspec.structs import replace

from marketdata.quotes.files import Progress, QuoteFile, load
from marketdata.quotes.options import Paths, ReadOptions
from marketdata.quotes.store import QuoteStore

LONG_FILE_BYTES = 2 << 20

# `serve --quotes` reads the file to make the configuration, and leaves it here for the venue.
# The key's options name no symbols.
read_ahead: dict[tuple[Paths, ReadOptions], QuoteFile] = {}


def store_for(
    path: Paths, options: ReadOptions, own_mic: str, symbols: Collection[str] | None
) -> QuoteStore:
    found = read_ahead.pop((path, options), None)
    found = found or read(path, replace(options, only=frozenset(symbols or ()) or None))
    if not found.store.rows and not options.book:
        raise ValueError(
            f"away.file: {found.store.path} has trades and no quotes; a trade file is away.trades"
        )
    warnings = list(found.warnings)
    if found.store.markets == [own_mic] and not options.book:
        warnings.append(f"every quote is this venue's own ({own_mic}), so none is replayed")
    if absent := sorted(set(symbols or ()) - set(found.store.symbols)):
        warnings.append(f"no quotes for {', '.join(absent[:10])}")
    for warning in warnings:
        structlog.get_logger().warning(warning, file=found.store.path)
    return found.store


def read(paths: Path | Sequence[Path], options: ReadOptions) -> QuoteFile:
    """Load quote or trade files, with a progress bar if they are long and someone is watching."""
    with _progress_bar() as progress:
        return load(paths, options, progress)


@contextmanager
def _progress_bar() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("Reading"),
        progress.BarColumn(),
        progress.DownloadColumn(),
        progress.TimeRemainingColumn(),
    )
    bar = progress.Progress(*columns, console=console.Console(stderr=True), transient=True)
    task = bar.add_task("", total=None)

    def report(done: int, total: int) -> None:
        if max(done, total) >= LONG_FILE_BYTES:
            bar.start()
            bar.update(task, completed=done, total=total or None)

    try:
        yield report
    finally:
        bar.stop()
