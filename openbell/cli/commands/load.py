"""Measure a running venue's throughput or latency over FIX."""

import json
import re
from decimal import Decimal
from typing import Annotated, Any, Literal

import typer

from openbell.cli.options import DEFAULT_URL, TokenOption, UrlOption, client_errors, host_and_port
from openbell.client import ControlClient, Disconnected
from openbell.errors import UserError
from openbell.load.link import Login
from openbell.load.measuring import measure
from openbell.load.plan import Plan, comp_ids, find_floor, find_markets, market_at
from openbell.text import printable

app = typer.Typer(add_completion=False)

USUAL_REQUESTS = {"throughput": 50_000, "latency": 5_000}
BUSY_GENERATOR = 0.8


def _flow(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The flow", **details)


def _session(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The sessions", **details)


@app.command()
def load(
    mode: Annotated[
        Literal["throughput", "latency"], _flow(help="For latency, one request is in flight.")
    ] = "throughput",
    flow: Annotated[
        Literal["plain", "mixed"],
        _flow(help="Limit orders; or reserve, pegged, ALO and midpoint under a moving PBBO."),
    ] = "plain",
    requests: Annotated[
        int | None,
        _flow(min=1, metavar="N", help="Orders and cancels. By default 50,000; for latency 5,000."),
    ] = None,
    window: Annotated[
        int, _flow(min=1, max=2000, metavar="N", help="Unanswered requests for each connection.")
    ] = 256,
    symbols: Annotated[
        list[str] | None,
        _flow("--symbol", metavar="SYMBOL", help="May be repeated. By default the first open one."),
    ] = None,
    all_symbols: Annotated[bool, _flow("--all-symbols", help="Every open symbol.")] = False,
    price: Annotated[
        str | None,
        _flow("--price", metavar="PRICE", help="Trade around it, and do without the control API."),
    ] = None,
    seed: Annotated[int, _flow(metavar="N", help="The same seed gives the same flow.")] = 1,
    keep_orders: Annotated[
        bool, _flow("--keep-orders", help="Do not cancel the sessions' orders at the end.")
    ] = False,
    fix: Annotated[str, _session(envvar="OPENBELL_FIX", metavar="HOST:PORT")] = "127.0.0.1:9878",
    senders: Annotated[
        list[str] | None,
        _session(
            "--comp-id", metavar="ID", help="A SenderCompID; by default LOAD. May be repeated."
        ),
    ] = None,
    connections: Annotated[
        int | None, _session(min=1, max=1000, metavar="N", help="Numbers one CompID from 1 to N.")
    ] = None,
    floor_comp_id: Annotated[
        str | None, _session(metavar="ID", help="The Floor broker for pegged orders.")
    ] = None,
    target: Annotated[
        str | None, _session(metavar="ID", help="The TargetCompID. By default the venue's.")
    ] = None,
    fix_version: Annotated[Literal["FIX.4.2", "FIX.4.4"], _session()] = "FIX.4.2",
    password: Annotated[str | None, _session(envvar="OPENBELL_PASSWORD", help="Tag 554.")] = None,
    url: UrlOption = DEFAULT_URL,
    token: TokenOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Send seeded order flow to a running venue and time it. Exits 1 if an order is rejected."""
    names = comp_ids(senders or ["LOAD"], connections)
    symbols = list(
        dict.fromkeys(each.upper() if each.islower() else each for each in symbols or ())
    )
    for text in (*names, *symbols, target or "-", password or "-"):
        if not re.fullmatch("[ -~]+", text):
            raise UserError("CompIDs, symbols and the password are printable ASCII, and not empty")
    if barred := [symbol for symbol in symbols if "|" in symbol]:
        raise UserError(f"{barred[0]} is not a symbol; repeat --symbol to give several")
    if symbols and all_symbols:
        raise UserError("give --symbol or --all-symbols, not both")
    if floor_comp_id and flow != "mixed":
        raise UserError("--floor-comp-id is for --flow mixed")
    address = host_and_port(fix)
    with client_errors(), ControlClient(url, token) as control:
        if price is None:
            target = _venue_comp_id(control) if target is None else target
            markets = find_markets(control, symbols, all_symbols)
        else:
            _check_price(price, symbols, flow)
            markets = [market_at(symbol, Decimal(price)) for symbol in symbols]
        logins = [Login(name, target or "XNYS", fix_version, password) for name in names]
        plan = Plan(
            address,
            logins,
            markets,
            requests or USUAL_REQUESTS[mode],
            flow=flow,
            mode=mode,
            window=window,
            seed=seed,
            floor=find_floor(control, floor_comp_id, logins[0]) if flow == "mixed" else None,
            keep_orders=keep_orders,
        )
        if plan.floor and plan.floor.comp_id in names:
            raise UserError(f"{plan.floor.comp_id} sends the pegged orders; give another --comp-id")
        try:
            figures = measure(plan, control if price is None else None)
        except UserError as error:  # it may quote the venue
            raise UserError(printable(str(error))) from None
    print(json.dumps(figures) if as_json else _describe(figures))
    raise typer.Exit(1 if figures["rejects"] else 0)


def _venue_comp_id(control: ControlClient) -> str:
    try:
        return control.venue().comp_id
    except Disconnected as error:
        advice = "Start `openbell serve`, give --url, or do without it: --symbol and --price"
        raise UserError(f"{error}\n{advice}") from None


def _check_price(price: str, symbols: list[str], flow: str) -> None:
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]{1,2})?", price):
        raise UserError(f"--price takes dollars and cents, such as 50.00, not {price!r}")
    if flow == "mixed":
        raise UserError("the mixed flow needs the control API, so leave out --price")
    if not symbols:
        raise UserError("--price needs --symbol")


def _describe(figures: dict[str, Any]) -> str:
    rows = {
        "flow": "{flow}; symbols {symbols:,}, connections {connections:,}, window {window:,}",
        "requests": "{requests:,} in {seconds:.2f} s",
        "throughput": "{requests_per_s:,} requests a second",
        "round trip": "p50 {p50_us:,.0f} us, p99 {p99_us:,.0f} us",
        "answers": "{acks:,} acks, {cancels:,} cancels, {rejects:,} rejects,"
        " {refused_cancels:,} refused cancels",
        "also": "{fills:,} fills, {unsolicited_cancels:,} unsolicited cancels,"
        " {quote_moves:,} quote moves",
        "generator": "busy {generator_cpu_share:.0%} of the time",
    }
    del rows["throughput" if figures["mode"] == "latency" else "round trip"]
    if "throughput" in rows and figures["generator_cpu_share"] > BUSY_GENERATOR:
        rows["generator"] += ", so the venue may be faster than this"
    if figures["rejects"]:
        rows["first reject"] = "{first_reject}"
    return "\n".join(printable(f"{name:<14}{row.format(**figures)}") for name, row in rows.items())
