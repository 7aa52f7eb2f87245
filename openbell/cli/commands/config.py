"""Check a configuration, and print it as it would be in force."""

import sys
from typing import Annotated

import typer

from openbell.cli.configuring import configured
from openbell.cli.options import ConfigOption, QuotesOption, SetOption, TradesOption, WithTrades
from openbell.config.cautions import cautions
from openbell.config.writer import to_toml

app = typer.Typer(add_completion=False)


@app.command(cls=WithTrades)
def config(
    file: ConfigOption = None,
    pairs: SetOption = None,
    quotes: QuotesOption = None,
    trades: TradesOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not TOML.")] = False,
) -> None:
    """Print the configuration in force, with defaults and overrides. Secrets are masked."""
    loaded = configured(file, pairs, quotes, trades)
    for caution in cautions(loaded):
        print(f"openbell: warning: {caution}", file=sys.stderr)
    if as_json:
        print(loaded.model_dump_json(indent=2, by_alias=True))
    else:
        print(to_toml(loaded.model_dump(mode="json", by_alias=True)), end="")
