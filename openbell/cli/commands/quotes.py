"""Check a quote file, and print what was understood of it."""

import json
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from marketdata.quotes.files import QuoteFile
from marketdata.quotes.options import QuoteFileError
from marketdata.quotes.survey import survey
from openbell.config.away import AwayConfig
from openbell.config.quote_file import read
from openbell.errors import UserError
from openbell.model.durations import SECOND
from openbell.model.prices import price_or_none
from openbell.model.times import to_datetime

app = typer.Typer(add_completion=False)

MOST_NAMED = 20
COLUMNS = ("time", "symbol", "venue", "bid", "bid_size", "ask", "ask_size")


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


@app.command()
def quotes(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A quote file, plain or gzipped.")],
    rows: Annotated[int, typer.Option(min=0, max=1_000_000, help="How many rows to show.")] = 10,
    date: Annotated[str | None, _option("YYYY-MM-DD", "The day, if rows lack it.")] = None,
    ticker: Annotated[str | None, _option("SYMBOL", "The symbol, if rows lack it.")] = None,
    sizes: Annotated[str | None, _option("shares|lots", "What the sizes count.")] = None,
    time_zone: Annotated[str | None, _option("ZONE", "Of times without an offset.")] = None,
    date_order: Annotated[str | None, _option("ORDER", "day-first or month-first.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Read every row of a quote file. Print its format, symbols, venues, span and first rows."""
    given = {"date": date, "ticker": ticker, "sizes": sizes, "time_zone": time_zone}
    try:
        away = AwayConfig.model_validate(given | {"date_order": date_order})
        found = read(file, away.read_options())
    except ValidationError as failure:
        error = failure.errors()[0]
        flag = str(error["loc"][0]).replace("_", "-")
        raise UserError(f"--{flag}: {error['msg'].removeprefix('Value error, ')}") from None
    except QuoteFileError as error:
        raise UserError(str(error)) from None
    facts = _facts(found, rows)
    print(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def _facts(found: QuoteFile, rows: int) -> dict[str, Any]:
    store, seen = found.store, survey(found.store)

    def clock(time_ns: int) -> str:
        pattern = "%Y-%m-%d %H:%M:%S" if found.dated else "%H:%M:%S"
        return f"{to_datetime(time_ns):{pattern}}.{time_ns % SECOND:09d}"

    first = [
        (clock(ns), store.symbols[symbol], store.markets[market],
         price_or_none(bid), bid_size, price_or_none(ask), ask_size)
        for ns, _, symbol, market, bid, bid_size, ask, ask_size in islice(store.read(), rows)
    ]  # fmt: skip
    return {
        "format": found.format,
        "quotes": store.rows,
        "in_time_order": store.in_order,
        "symbols": seen.symbols,
        "venues": seen.markets,
        "first": clock(store.first_ns),
        "last": clock(store.last_ns),
        "dated": found.dated,
        "time_zone": found.time_zone or None,
        "sizes": found.sizes,
        "warnings": found.warnings,
        "rows": [dict(zip(COLUMNS, row, strict=True)) for row in first],
    }


def _lines(facts: dict[str, Any]) -> Iterable[str]:
    order = "" if facts["in_time_order"] else ", put in time order"
    undated = "" if facts["dated"] else " (the file has no date)"
    zone = facts["time_zone"] or "the zone that each states"
    yield f"Format   {facts['format']}"
    yield f"Quotes   {facts['quotes']:,}{order}"
    yield f"Symbols  {_counted(facts['symbols'])}"
    yield f"Venues   {_counted(facts['venues'])}"
    yield f"Span     {facts['first']} to {facts['last']}, New York time{undated}"
    yield f"Read as  times in {zone}; sizes in {facts['sizes']}"
    yield from (f"Warning  {warning}" for warning in facts["warnings"])
    if facts["rows"]:
        cells = [["-" if v is None else str(v) for v in row.values()] for row in facts["rows"]]
        table = [list(COLUMNS), *cells]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        yield ""
        for line in table:
            aligned = zip(line, "<<<>>>>", widths, strict=True)
            yield "  ".join(f"{cell:{align}{width}}" for cell, align, width in aligned)


def _counted(counts: dict[str, int]) -> str:
    named = [f"{name} ({count:,})" for name, count in islice(counts.items(), MOST_NAMED)]
    more = len(counts) - len(named)
    return ", ".join(named) + (f" and {more:,} more" if more else "")
