"""Tell an order's life, with the rule behind each step."""

import json
from typing import Annotated

import typer

from openbell.cli.options import DEFAULT_URL, TokenOption, UrlOption, client_errors
from openbell.client import ControlClient, ControlError
from openbell.errors import UserError
from openbell.text import printable

app = typer.Typer(add_completion=False)


@app.command()
def explain(
    name: Annotated[str, typer.Argument(metavar="ID", help="An OrderID, feed ID or ClOrdID.")],
    session: Annotated[
        str | None, typer.Option(metavar="COMP_ID", help="Take ID as a ClOrdID of this session.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the API's answer.")] = False,
    url: UrlOption = DEFAULT_URL,
    token: TokenOption = None,
) -> None:
    """Tell an order's life in plain sentences, and where it now stands in its queue."""
    with client_errors(), ControlClient(url, token) as control:
        order_id = _find(control, name, session)
        if as_json:
            print(json.dumps(control.call("GET", f"/orders/{order_id}"), indent=2))
        else:
            print(control.order(order_id).explanation())


def _find(control: ControlClient, name: str, session: str | None) -> int:
    """A number is an OrderID first, as that names one order only."""
    named = control.orders(cl_ord_id=name, session=session) if name else []
    if session is None and name.isascii() and name.isdigit() and len(name) < 19:
        try:
            order_id = control.order(name).order_id
        except ControlError as error:
            if error.status != 404:
                raise
        else:
            for other in named:
                if other.order_id != order_id:
                    note = f"{name} is also a ClOrdID: see --session {other.session}"
                    typer.echo(printable(note), err=True)
            return order_id
    if not named:
        where = f"of session {session} " if session else ""
        raise UserError(printable(f"no order {where}has the OrderID or ClOrdID {name}"))
    if len(named) > 1:
        sessions = ", ".join(each.session for each in named)
        raise UserError(printable(f"{name} is a ClOrdID of {sessions}: choose with --session"))
    return named[0].order_id
