"""`serve --quotes`: a configuration that takes its symbols and its start from a quote file."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from marketdata.quotes.options import Paths, QuoteFileError
from marketdata.quotes.survey import Survey, survey
from openbell.config.base import ConfigError, Symbol
from openbell.config.loader import SANDBOX, build_config, read_toml
from openbell.config.quote_file import read, read_ahead
from openbell.config.root import Config
from openbell.model.durations import MINUTE, SECOND
from openbell.model.prices import format_price
from openbell.model.times import at_time, to_date, to_datetime

MOST_LISTED = 500  # symbols that `serve --quotes` lists by itself
_BEFORE_OPEN_NS = 30 * SECOND


def load_with_quotes(
    quotes: Paths, path: Path | None, pairs: Iterable[str], trades: bool | Path = False
) -> Config:
    """The sandbox or a configuration, replaying `quotes`, with that file's symbols and start.

    Symbols and a start that the user has given are kept. With trades it is a real day, which has
    its hours and auctions, and no traders but its own.
    """
    pairs = list(pairs)
    quotes = quotes.absolute() if isinstance(quotes, Path) else tuple(map(Path.absolute, quotes))
    data = read_toml(path or SANDBOX)
    if isinstance(data.setdefault("away", {}), dict):
        data["away"].update(mode="replay", file=quotes)
        if trades:
            data["away"]["trades"] = trades is True or str(Path(trades).absolute())
    own_symbols = bool(path and data.get("symbols"))
    first = build_config(
        deepcopy(data), path, [p for p in pairs if own_symbols or not _of_symbols(p)], os.environ
    )
    if first.away.is_real_day() and path is None:
        data["clock"]["always_open"] = False
        data["away"].pop("route_latency_ms", None)
        data.pop("background", None)
    rules = first.venue.rules()
    mic, mpv = rules.mic, rules.finest_mpv()
    options = first.away.read_options(
        [s.symbol for s in first.symbols] if own_symbols else None, mic, mpv
    )
    try:
        found = read_ahead[quotes, first.away.read_options(None, mic, mpv)] = read(quotes, options)
    except QuoteFileError as error:
        raise ConfigError(str(error)) from None
    seen = survey(found.store)
    if not own_symbols:
        data["symbols"] = _listing(seen, Path(found.store.path))
    # The next whole second, so that the first quote is already standing.
    start = to_datetime(seen.start_ns + SECOND - 1).replace(microsecond=0, tzinfo=None)
    if first.away.trades:  # early enough to send an order for the opening
        open_ns = at_time(to_date(seen.start_ns), 9, 30)
        near_open = 0 <= seen.start_ns - open_ns < MINUTE
        start_ns = open_ns - _BEFORE_OPEN_NS if near_open else seen.start_ns - 1
        start = to_datetime(start_ns).replace(microsecond=0, tzinfo=None)
    data.setdefault("clock", {}).setdefault("start", start)
    return build_config(data, path, pairs, os.environ)


def _of_symbols(pair: str) -> bool:
    """An override of a symbol that only the quote file will name."""
    return pair.strip().lower().startswith("symbols.")


def _listing(seen: Survey, path: Path) -> list[dict[str, str]]:
    """The most quoted symbols, each with a previous close near its first quotes."""
    adapter: TypeAdapter[str] = TypeAdapter(Symbol)
    names = []
    for name in sorted(seen.prices, key=lambda name: -seen.symbols[name]):
        with suppress(ValidationError):
            names.append(adapter.validate_python(name))
    if not names:
        raise ConfigError(f"{path}: has no bid or offer for any symbol that can be listed")
    if left_out := len(seen.symbols) - len(names[:MOST_LISTED]):
        print(
            f"{path.name}: {left_out:,} of {len(seen.symbols):,} symbols are not listed: they have "
            f"no price, have an unusual name, or are not among the {MOST_LISTED} most quoted",
            file=sys.stderr,
        )
    return [
        {"symbol": name, "previous_close": format_price(seen.prices[name])}
        for name in sorted(names[:MOST_LISTED])
    ]
