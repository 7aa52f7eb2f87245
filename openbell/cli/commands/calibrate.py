"""Print the live market's settings for each symbol of a real day."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from pydantic import TypeAdapter, ValidationError

from marketdata.away.calibration import Measured, calibrate
from openbell.cli import reading
from openbell.config.away import DailyVolume, Volatility
from openbell.config.base import Symbol
from openbell.errors import UserError
from openbell.model.prices import format_price
from openbell.text import printable
from openbell.venue.calendar import trading_day

app = typer.Typer(add_completion=False)

SYMBOL: TypeAdapter[object] = TypeAdapter(Symbol)
LIMITS: dict[str, TypeAdapter[object]] = {
    "daily_volume": TypeAdapter(DailyVolume),
    "volatility": TypeAdapter(Volatility),
}


@app.command("calibrate")
def command(
    files: reading.Files,
    trades: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A trade file; or give it as a FILE.")
    ] = None,
    symbol: reading.Symbols = None,
    since: reading.Since = None,
    until: reading.Until = None,
    date: reading.Date = None,
    ticker: reading.Ticker = None,
    sizes: reading.Sizes = None,
    time_zone: reading.TimeZone = None,
    date_order: reading.DateOrder = None,
) -> None:
    """Measure quote and trade files, and print a configuration of a live market like them."""
    keys = {"since": since, "until": until, "date": date, "ticker": ticker, "sizes": sizes}
    keys |= {"time_zone": time_zone, "date_order": date_order}
    found = reading.read_files([*files, trades] if trades else files, symbol, True, False, **keys)
    measured = calibrate(found.store, trading_day)
    if not any(each.close and _fits(SYMBOL, each.symbol) for each in measured):
        raise UserError(f"{found.store.path}: has no price for any symbol that can be listed")
    lines = [f"# {printable(warning)}" for warning in found.warnings]
    lines += ["[away]", 'mode = "live"']
    for each in measured:
        lines += ["", *_lines(each)]
    print("\n".join(lines))


def _lines(found: Measured) -> Iterator[str]:
    name = found.symbol
    if not _fits(SYMBOL, name):
        yield f"# {name}: left out: a symbol of this name cannot be listed"
        return
    yield from (f"# {name}: {note}" for note in found.notes)
    if not found.close:
        return
    yield f'[[symbols]]\nsymbol = "{name}"\nprevious_close = "{format_price(found.close)}"\n'
    yield f'[[away.symbols]]\nsymbol = "{name}"'
    volatility = None if found.volatility is None else round(found.volatility, 5)
    for key, value in {
        "daily_volume": found.daily_volume or None,
        "volatility": volatility,
    }.items():
        if value is not None:
            line = f"{key} = {value:_}"
            yield line if _fits(LIMITS[key], value) else f"# {line} is beyond what can be set"
    if found.spread:
        yield f'spread = "{format_price(found.spread)}"'


def _fits(adapter: TypeAdapter[object], value: object) -> bool:
    try:
        adapter.validate_python(value)
    except ValidationError:
        return False
    return True
