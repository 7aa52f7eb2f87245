"""Play a journal under two rulebooks, and list the orders that fare differently."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from exchange.events import Filled, Noted
from openbell.errors import UserError
from openbell.journal.diff import TOTALS, Comparison, Fate, Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.words import describe_input, describe_order
from openbell.model.prices import format_price, price_or_none
from openbell.model.times import format_time
from openbell.text import printable

app = typer.Typer(add_completion=False)

Names = list[str] | None


@app.command()
def diff(
    data_dir: Annotated[Path, typer.Argument(metavar="DATA_DIR", help="The venue's data_dir.")],
    rulebook: Annotated[
        str | None, typer.Option(metavar="A", help="By default, the rules that the run had.")
    ] = None,
    off: Annotated[
        Names, typer.Option(metavar="AMENDMENT", help="Turn one off in A. May be repeated.")
    ] = None,
    on: Annotated[
        Names, typer.Option(metavar="AMENDMENT", help="Turn a pending one on in A.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="B", help="By default, A's rulebook.")
    ] = None,
    against_off: Annotated[
        Names, typer.Option(metavar="AMENDMENT", help="Turn one off in B. May be repeated.")
    ] = None,
    against_on: Annotated[
        Names, typer.Option(metavar="AMENDMENT", help="Turn a pending one on in B.")
    ] = None,
    venue: Annotated[
        str | None, typer.Option(metavar="MIC", help="Whose rules change; by default the first's.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="Orders to list; 0 lists all.")] = 100,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Play a journal under two rulebooks, and list the orders that fare differently.

    The exit status is 0 if none does, and 1 if any does.
    """
    if against is None and not (off or against_off or on or against_on):
        raise UserError("give --against RULEBOOK or --against-off AMENDMENT to compare with")
    recording = Recording(data_dir)
    venues, first_mic = recording.config.by_mic(), recording.config.venue.own_mic()
    if venue is not None and venue not in venues:
        raise UserError(f"--venue: the run had no {venue!a:.20}; choose from {', '.join(venues)}")
    recorded, key = venues[venue or first_mic], "" if venue in (None, first_mic) else str(venue)
    first = Rules(rulebook or recorded.rulebook, tuple(off or ()), tuple(on or ()))
    if rulebook is None and not off and not on:
        first = Rules(recorded.rulebook, recorded.amendments_off, recorded.amendments_on)
    second = Rules(against or first.rulebook, tuple(against_off or ()), tuple(against_on or ()))
    report = _report(compare(recording, (first, second), limit or sys.maxsize, key), first_mic)
    print(json.dumps(report, indent=2) if as_json else "\n".join(map(printable, _lines(report))))
    raise typer.Exit(1 if report["differing"] else 0)


def _report(comparison: Comparison, first_mic: str) -> dict[str, Any]:
    orders = [
        {
            "order_id": each.order_id,
            "session": each.request.session,
            "cl_ord_id": each.request.cl_ord_id,
            "symbol": each.request.symbol,
            "venue": each.request.venue or first_mic,
            "order": describe_order(each.request.symbol, each.request.terms)
            + (each.request.venue and f" on {each.request.venue}"),
            "time": format_time(each.time_ns),
            "input": each.input_number,
            "cause": describe_input(each.cause),
            "a": _fate(each.fates[0]),
            "b": _fate(each.fates[1]),
        }
        for each in comparison.divergences
    ]
    sides = {
        side: rules._asdict() | {"name": str(rules), "totals": {n: totals[n] for n in TOTALS}}
        for side, rules, totals in zip("ab", comparison.rules, comparison.totals, strict=True)
    }
    return sides | {
        "inputs": comparison.inputs,
        "differing": comparison.differing,
        "orders": orders,
    }


def _fate(fate: Fate) -> dict[str, Any]:
    step, order = fate.step, fate.order
    rule, text = (step.reason.paragraph, step.reason.wording) if step else ("", "")
    event = step.step if isinstance(step, Noted) else type(step).__name__.lower()
    if isinstance(step, Filled):
        event = f"filled {step.quantity} at {format_price(step.price)}"
    return {
        "event": event.replace("cancelrejected", "change refused") if fate.moved else None,
        "rule": rule or None,
        "text": text,
        "working_price": price_or_none(fate.prices[0]),
        "display_price": price_or_none(fate.prices[1]),
        "final": {
            "status": order.status,
            "filled": order.cum_qty,
            "leaves": order.leaves_qty,
            "average_price": price_or_none(order.notional // max(1, order.cum_qty)),
        },
    }


def _lines(report: dict[str, Any]) -> list[str]:
    lines = [f"A: {report['a']['name']}", f"B: {report['b']['name']}", ""]
    for each in report["orders"]:
        lines += [
            f"{each['session']} {each['cl_ord_id']} (order {each['order_id']}): {each['order']}",
            f"  parts at {each['time']}, when {each['cause']}",
            *_fate_lines("A", each["a"]),
            *_fate_lines("B", each["b"]),
            "",
        ]
    if hidden := report["differing"] - len(report["orders"]):
        lines += [f"... and {hidden} more; --limit 0 lists all", ""]
    lines.append(f"{'':<16}{'A':>12}{'B':>12}{'B - A':>12}")
    for name in TOTALS:
        one, other = report["a"]["totals"][name], report["b"]["totals"][name]
        change = f"{other - one:+,}" if other != one else ""
        lines.append(f"{name.replace('_', ' '):<16}{one:>12,}{other:>12,}{change:>12}".rstrip())
    orders = report["a"]["totals"]["orders"]
    return [*lines, "", f"Orders that differ: {report['differing']:,} of {orders:,}"]


def _fate_lines(side: str, fate: dict[str, Any]) -> list[str]:
    event, final = fate["event"] or "nothing happens", fate["final"]
    if fate["working_price"]:
        event += f"; works at {fate['working_price']}, shows {fate['display_price'] or 'nothing'}"
    why = (f"Rule {fate['rule']}: " if fate["rule"] else "") + fate["text"]
    ending = f"in the end {final['status']}, {final['filled']} filled"
    if final["average_price"]:
        ending += f" at {final['average_price']}"
    reason = [f"     {why}" if fate["event"] else f"     earlier, {why}"] if why else []
    return [f"  {side}: {event}", *reason, f"     {ending}"]
