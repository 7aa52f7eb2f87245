"""Play a production FIX log here, and show where the reports differ."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from openbell.cli.options import QuotesOption, SetOption, TradesOption, WithTrades
from openbell.cli.progress import progress_bar
from openbell.errors import UserError
from openbell.text import printable

app = typer.Typer(add_completion=False)


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


@app.command(cls=WithTrades)
def import_(
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG...", help="Message logs, a folder, or - for a pipe."),
    ],
    file: Annotated[
        Path | None,
        typer.Option(
            "--config", "-c", metavar="FILE", help="The market. By default, an empty one."
        ),
    ] = None,
    pairs: SetOption = None,
    quotes: QuotesOption = None,
    trades: TradesOption = None,
    session: Annotated[
        list[str] | None, _option("--session", "COMP_ID", "Only this client. May be repeated.")
    ] = None,
    target: Annotated[str, _option("--target", "COMP_ID", "Only what was sent there.")] = "",
    dialect: Annotated[
        Literal["standard", "pillar"] | None, _option("--dialect", "NAME", "standard or pillar.")
    ] = None,
    ignored: Annotated[
        list[int] | None, _option("--ignore-tag", "TAG", "The firm's own tag. May be repeated.")
    ] = None,
    compared: Annotated[
        list[int] | None, _option("--compare-tag", "TAG", "Compare it too. May be repeated.")
    ] = None,
    edited: Annotated[
        bool, typer.Option("--edited", help="Do not check BodyLength and CheckSum.")
    ] = False,
    data_dir: Annotated[
        Path | None, _option("--data-dir", "FOLDER", "Keep the run in this new folder.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="Orders to list; 0 lists all.")] = 20,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Play a FIX log's requests at their own times, and compare the reports with the logged ones.

    The exit status is 0 if every order fares as it was logged, and 1 if any does not.
    """
    from openbell.cli.configuring import configured
    from openbell.config.background import BackgroundConfig
    from openbell.config.control import LogConfig
    from openbell.config.loader import build_config
    from openbell.importing.importer import import_logs
    from openbell.importing.market import Choices
    from openbell.importing.showing import lines
    from openbell.logs import configure_logs

    if data_dir is not None and data_dir.exists() and any(data_dir.iterdir()):
        raise UserError(f"{data_dir} is not empty: name a new folder for the run")
    if file is None and quotes is None and trades is None:
        market = build_config({}, None, pairs or (), os.environ)
    else:
        market = configured(file, pairs, quotes, trades)
    if file is None and quotes is not None:  # Not the sandbox's hours, traders and sessions.
        clock = market.clock.model_copy(update={"always_open": False})
        market = market.model_copy(
            update={"clock": clock, "sessions": (), "background": BackgroundConfig()}
        )
    configure_logs(LogConfig(level="error"))
    choices = Choices(tuple(session or ()), target, dialect or "", tuple(ignored or ()), data_dir)
    found = import_logs(
        logs, market, choices, progress_bar,
        edited=edited, tags=tuple(compared or ()), limit=limit or sys.maxsize,
    )  # fmt: skip
    print(json.dumps(found, indent=2) if as_json else "\n".join(map(printable, lines(found))))
    raise typer.Exit(1 if found["differing"] else 0)
