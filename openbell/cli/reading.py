"""The options of the commands that read quote and trade files."""

from pathlib import Path
from typing import Annotated, Any

import typer
from msgspec.structs import replace
from pydantic import ValidationError

from marketdata.quotes.cells import read_symbol
from marketdata.quotes.files import QuoteFile
from marketdata.quotes.options import QuoteFileError, quoted
from openbell.config.away import AwayConfig
from openbell.config.quote_file import read
from openbell.errors import UserError


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Quote or trade files, a folder, or - for a pipe."),
]
Symbols = Annotated[list[str] | None, _option("--symbol", "SYMBOL", "Keep only it. Repeatable.")]
Since = Annotated[str | None, _option("--since", "TIME", "Keep rows from this New York time on.")]
Until = Annotated[str | None, _option("--until", "TIME", "Keep rows up to this time.")]
Date = Annotated[str | None, _option("--date", "YYYY-MM-DD", "The day, if rows lack it.")]
Ticker = Annotated[str | None, _option("--ticker", "SYMBOL", "The symbol, if rows lack it.")]
Sizes = Annotated[str | None, _option("--sizes", "shares|lots", "What quotes' sizes count.")]
TimeZone = Annotated[str | None, _option("--time-zone", "ZONE", "Of times without an offset.")]
DateOrder = Annotated[str | None, _option("--date-order", "ORDER", "day-first or month-first.")]


def read_files(
    files: list[Path],
    symbols: list[str] | None,
    trades: bool,
    book: bool = False,
    **keys: str | None,
) -> QuoteFile:
    """`keys` are those of [away]."""
    only = [_symbol(name) for names in symbols or () for name in names.split(",")]
    try:
        options = AwayConfig.model_validate(keys).read_options(only)
        found = read(files, replace(options, trades=trades, book=book))
    except ValidationError as failure:
        error = failure.errors()[0]
        flag = str(error["loc"][0]).replace("_", "-")
        raise UserError(f"--{flag}: {error['msg'].removeprefix('Value error, ')}") from None
    except QuoteFileError as error:
        raise UserError(str(error)) from None
    if absent := sorted(set(only) - set(found.store.symbols)):
        found.warnings.append(f"no rows for {', '.join(absent)}")
    return found


def _symbol(name: str) -> str:
    try:
        return read_symbol(name)
    except ValueError as error:
        raise UserError(f"--symbol: {quoted(name)} {error}") from None
