"""`openbell quotes --verify`."""

import json
from dataclasses import asdict

from exchange.rules import rulebook_for
from marketdata.quotes.store import QuoteStore
from marketdata.quotes.verify import verify
from openbell.errors import UserError


def report(store: QuoteStore, as_json: bool) -> str:
    """NYSE's own orders are allocated by its rulebook, and any other market's by price and time."""
    name = "nyse" if store.markets == ["XNYS"] else "nyse-national"
    found = verify(store, rulebook_for(name))
    judged, agreed = found.alone + found.contested, found.alone_agreed + found.contested_agreed
    if not judged:
        raise UserError(
            f"{store.path}: has no execution of an order that it names. --verify needs an "
            "order-by-order file: LOBSTER, Databento MBO or NYSE's Integrated Feed"
        )
    if as_json:
        return json.dumps(
            {"rulebook": name, "agreement": agreed / judged} | asdict(found), indent=2
        )
    how = "Setter Priority, then time" if name == "nyse" else "price and time"
    lines = (
        f"Rulebook    {name}, which allocates these orders by {how}",
        f"Executions  {found.executions:,} of displayed orders, of which {found.unknown:,} cannot "
        "be judged: the file does not name every order at their price",
        f"Agreed      {_part(agreed, judged)}",
        f"Contested   {_part(found.contested_agreed, found.contested)}, where two or more orders "
        "were at the price",
    )
    return "\n".join(lines)


def _part(count: int, whole: int) -> str:
    return f"{count:,} of {whole:,}" + (f" ({count / whole:.1%})" if whole else "")
