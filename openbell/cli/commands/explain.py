"""Tell an order's life, with the rule behind each step."""

import gc
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from openbell.cli.options import DEFAULT_URL, TokenOption, UrlOption, client_errors
from openbell.cli.progress import progress_bar
from openbell.client import ControlClient, ControlError
from openbell.client.answers import OrderDetail
from openbell.errors import UserError
from openbell.text import printable

app = typer.Typer(add_completion=False)

MOST_LISTED = 100
JOURNAL_TIMEOUT_S = 600


@app.command()
def explain(
    name: Annotated[str, typer.Argument(metavar="ID", help="An OrderID, feed ID or ClOrdID.")],
    session: Annotated[
        str | None, typer.Option(metavar="COMP_ID", help="Take ID as a ClOrdID of this session.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the API's answer.")] = False,
    data_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Read any run or day from this folder, with no server."),
    ] = None,
    url: UrlOption = DEFAULT_URL,
    token: TokenOption = None,
) -> None:
    """Tell an order's life in plain sentences, and where it now stands in its queue."""
    if data_dir is not None:
        _show(_from_folder(data_dir, name, session), name, session, as_json)
        return
    with client_errors(), ControlClient(url, token) as control:
        order_id = _find(control, name, session)
        if order_id is None:
            _show(_from_journal(control, name, session), name, session, as_json)
        elif as_json:
            print(json.dumps(control.call("GET", f"/orders/{order_id}"), indent=2))
        else:
            print(control.order(order_id).explanation())


def _find(control: ControlClient, name: str, session: str | None) -> int | None:
    """A number is an OrderID first, as that names one order only."""
    named = control.orders(cl_ord_id=name, session=session) if name else []
    if session is None and name.isascii() and name.isdigit() and len(name) < 19:
        try:
            order_id = control.order(name).order_id
        except ControlError as error:
            if error.status != 404:
                raise
        else:
            _note_others(name, [each.session for each in named if each.order_id != order_id])
            return order_id
    if len(named) > 1:
        sessions = ", ".join(each.session for each in named)
        raise UserError(printable(f"{name} is a ClOrdID of {sessions}: choose with --session"))
    return named[0].order_id if named else None


def _from_journal(control: ControlClient, name: str, session: str | None) -> list[OrderDetail]:
    control.timeout_s = JOURNAL_TIMEOUT_S
    try:
        found = control.call("GET", "/journal/orders", name=name, session=session) if name else []
    except ControlError as error:
        if error.status != 409:
            raise
        raise UserError(
            printable(f"{_unknown(name, session)} in this run, and {error.detail}")
        ) from None
    return msgspec.convert(found, list[OrderDetail])


def _from_folder(data_dir: Path, name: str, session: str | None) -> list[OrderDetail]:
    gc.disable()  # Neither the imports nor the search make cycles.
    from openbell.analysis.lives import find_lives
    from openbell.analysis.reading import Folder
    from openbell.api.views import life_detail

    with progress_bar("Reading the journal") as progress:
        folder = Folder(data_dir, progress)
        lives = find_lives(folder, name, session or "") if name else []
    numbered = [each for each in lives[:-MOST_LISTED] if str(each.order.id) == name]
    if len(lives) > MOST_LISTED:
        typer.echo(f"{len(lives):,} orders match. These are the latest {MOST_LISTED}.", err=True)
    return [life_detail(each) for each in numbered + lives[-MOST_LISTED:]]


def _show(found: list[OrderDetail], name: str, session: str | None, as_json: bool) -> None:
    """Of several orders, the latest is explained. With --json, they make a list."""
    if not found:
        raise UserError(printable(_unknown(name, session)))
    if numbered := [each for each in found if session is None and str(each.order_id) == name]:
        _note_others(name, [each.session for each in found if each is not numbered[0]])
        found = numbered
    if as_json:
        print(json.dumps(msgspec.to_builtins(found if found[1:] else found[0]), indent=2))
        return
    if found[1:]:
        print(printable(f"{len(found)} orders have had the name {name}. Choose by OrderID:"))
        for each in found:
            print(printable(f"  {each.time:%Y-%m-%d %H:%M:%S}  {each.status:<9}  {each.summary}"))
        print("\nThe latest:")
    print(found[-1].explanation())


def _note_others(name: str, sessions: Sequence[str]) -> None:
    for session in dict.fromkeys(sessions):
        typer.echo(printable(f"{name} is also a ClOrdID: see --session {session}"), err=True)


def _unknown(name: str, session: str | None) -> str:
    return (
        f"no order {f'of session {session} ' if session else ''}has the OrderID or ClOrdID {name}"
    )
