"""Send one order over FIX, and print its reports."""

import re
import time
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal

import typer

from openbell.cli.options import client_errors, host_and_port
from openbell.client import FixClient, Message, Order
from openbell.errors import UserError
from openbell.text import printable

app = typer.Typer(add_completion=False)

EXEC_TYPES = {
    "0": "accepted",
    "3": "expired",
    "4": "cancelled",
    "8": "rejected",
    "C": "expired",
    "D": "restated",
    "H": "busted",
}


def _order(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The order", **details)


def _session(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The session", **details)


@app.command()
def order(
    side: Annotated[Literal["buy", "sell", "short"], typer.Argument(case_sensitive=False)],
    quantity: Annotated[str, typer.Argument(help="Shares.")],
    symbol: str,
    price: Annotated[str | None, typer.Argument(help="The limit. None: a Market Order.")] = None,
    ioc: Annotated[bool, _order("--ioc", help="Immediate or cancel.")] = False,
    alo: Annotated[bool, _order("--alo", help="Add liquidity only.")] = False,
    iso: Annotated[bool, _order("--iso", help="Intermarket sweep.")] = False,
    hidden: Annotated[bool, _order("--hidden", help="Not displayed.")] = False,
    others: Annotated[
        list[str] | None,
        _order("--instruction", "-i", metavar="NAME", help="Any instruction, such as mpl."),
    ] = None,
    display: Annotated[int | None, _order(metavar="N", help="A Reserve Order shows N.")] = None,
    stop: Annotated[str | None, _order(metavar="PRICE", help="The stop price.")] = None,
    min_size: Annotated[int | None, _order(metavar="N", help="The minimum trade size.")] = None,
    venue: Annotated[str | None, _order(metavar="MIC", help="The ExDestination.")] = None,
    tags: Annotated[
        list[str] | None, _order("--tag", metavar="TAG=VALUE", help="Any other FIX field.")
    ] = None,
    fix: Annotated[str, _session(envvar="OPENBELL_FIX", metavar="HOST:PORT")] = "127.0.0.1:9878",
    comp_id: Annotated[str, _session(help="The SenderCompID.")] = "CLI",
    target: Annotated[str, _session(help="The TargetCompID.")] = "XNYS",
    fix_version: Annotated[Literal["FIX.4.2", "FIX.4.4"], _session()] = "FIX.4.2",
    dialect: Annotated[Literal["standard", "pillar"], _session()] = "standard",
    mpid: Annotated[str | None, _session(help="Needed in the pillar dialect.")] = None,
    password: Annotated[str | None, _session(envvar="OPENBELL_PASSWORD", help="Tag 554.")] = None,
    wait: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for later fills.")
    ] = 0.5,
    raw: Annotated[bool, typer.Option("--raw", help="Print the FIX messages as they are.")] = False,
) -> None:
    """Send one order over FIX and print its reports. The exit status is 1 if it is rejected."""
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", quantity):
        raise UserError(f"{quantity!r} is not a number of shares; write it as in: buy 1500 IBM")
    if price is not None and not any(map(str.isdigit, price)):
        raise UserError(f"{price!r} is not a price; an instruction follows -i, as in -i ioc")
    flags = {"ioc": ioc, "alo": alo, "iso": iso, "hidden": hidden, "short": side == "short"}
    instructions = [name for name, given in flags.items() if given]
    instructions += [name.lower().replace("-", "_") for name in others or ()]
    with client_errors():
        client = FixClient(
            comp_id,
            *host_and_port(fix),
            target=target,
            version=fix_version,
            dialect=dialect,
            mpid=mpid,
            password=password,
        )
        extra = dict(map(_field, [f"100={venue}"] * bool(venue) + (tags or [])))
        with client:
            sent = client.submit(
                "buy" if side == "buy" else "sell",
                int(quantity),
                symbol.upper() if symbol.islower() else symbol,
                price,
                *instructions,
                display=display,
                stop=stop,
                min_size=min_size,
                tags=extra,
            )
            _follow(client, sent, wait, raw)
    if sent.order_id is not None and not raw:
        print(f"Order {sent.order_id} is {sent.status}. For why: openbell explain {sent.order_id}")
    raise typer.Exit(1 if sent.status == "rejected" else 0)


def _field(text: str) -> tuple[int, str | None]:
    tag, equals, value = text.partition("=")
    if not (equals and tag.isascii() and tag.isdigit()):
        raise UserError(f"--tag takes TAG=VALUE, such as 9303=N, not {text!r}")
    return int(tag), value or None


def _follow(client: FixClient, sent: Order, wait_s: float, raw: bool) -> None:
    deadline, shown = time.monotonic() + wait_s, 0
    with suppress(TimeoutError):
        while True:
            done = sent.done
            for report in sent.reports[shown:]:
                print(printable(str(report) if raw else _describe(report)), flush=True)
                shown += 1
            if done:
                return
            client.wait_for(partial(_has_more, sent, shown), deadline - time.monotonic())


def _has_more(sent: Order, shown: int) -> bool:
    return len(sent.reports) > shown


def _describe(report: Message) -> str:
    exec_type = report.get(150, "8")
    exec_type = {"1": "H", "2": "G"}.get(report.get(20, ""), exec_type)  # FIX 4.2's way to say it
    if exec_type == "G":
        what = f"corrected  to {report[32]} at {report[31]}"
    elif exec_type in "12F":
        what = (
            f"filled     {report[32]} at {report[31]} on {report.get(30)}, {report.get(151)} left"
        )
    else:
        what = f"{EXEC_TYPES.get(exec_type, f'150={exec_type}'):<11}"
        if exec_type == "0":
            what += f"{report[38]} {report[55]} at {report.get(44, 'the market')}"
    return f"{what}{report.get(58, '')}" if what.endswith(" ") else what
