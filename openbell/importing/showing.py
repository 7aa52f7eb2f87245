"""What an import found, as plain data and as text."""

from collections.abc import Iterator
from typing import Any

from openbell.importing.comparing import Comparison, Difference, Event
from openbell.importing.market import symbol_of
from openbell.model.times import format_time

_SIDES = {"1": "buy", "2": "sell", "5": "sell short", "6": "sell short exempt"}


def as_data(comparison: Comparison) -> dict[str, Any]:
    return {
        "orders": comparison.orders,
        "differing": comparison.differing,
        "by_kind": dict(sorted(comparison.by_kind.items(), key=lambda pair: -pair[1])),
        "differences": [_difference(each) for each in comparison.differences],
    }


def _difference(difference: Difference) -> dict[str, Any]:
    request, fields = difference.request, difference.request.fields
    side = _SIDES.get(fields.get(54, ""), f"54={fields.get(54)}")
    price = f" at {fields[44]}" if 44 in fields else ""
    order = f"{side} {fields.get(38)} {symbol_of(fields)}{price}"
    return {
        "session": request.session,
        "cl_ord_id": fields.get(11, ""),
        "order": order if fields[35] == "D" else "a mass cancel",
        "time": format_time(request.time_ns),
        "place": request.place,
        "reports": [
            {"agree": row.agrees, "logged": _event(row.logged), "ours": _event(row.ours)}
            for row in difference.rows
        ],
    }


def _event(event: Event | None) -> dict[str, Any] | None:
    if event is None:
        return None
    return {
        "event": str(event),
        "tags": event.values,
        "text": event.text or None,
        "time": format_time(event.time_ns),
        "place": event.place or None,
    }


def lines(data: dict[str, Any]) -> Iterator[str]:
    for each in data["differences"]:
        yield from _difference_lines(each)
        yield ""
    if hidden := data["differing"] - len(data["differences"]):
        yield from (f"... and {hidden:,} more; --limit 0 lists all", "")
    yield from (f"Note: {note}" for note in data["notes"])
    sessions = ", ".join(f"{name} ({dialect})" for name, dialect in data["sessions"].items())
    yield f"Requests played: {data['requests']:,}, of {sessions} on {data['market']}"
    yield f"Orders that differ: {data['differing']:,} of {data['orders']:,}"
    yield from (f"{count:>8,}  {kind}" for kind, count in data["by_kind"].items())


def _difference_lines(difference: dict[str, Any]) -> Iterator[str]:
    yield "{session} {cl_ord_id}: {order}, sent {time} ({place})".format_map(difference)
    rows = [
        (
            " " if row["agree"] else "!",
            *((row[k] or {}).get("event", "") for k in ("logged", "ours")),
        )
        for row in difference["reports"]
    ]
    width = max(len("logged"), *(len(row[1]) for row in rows))
    for mark, logged, ours in [(" ", "logged", "here"), *rows]:
        yield f"  {mark} {logged:<{width}} | {ours}".rstrip()
    first = next(row for row in difference["reports"] if not row["agree"])
    for name, event in (("logged", first["logged"]), ("here", first["ours"])):
        if event is not None and (event["text"] or event["place"]):
            where = f" ({event['place']})" if event["place"] else ""
            yield f"    {name}: {event['text'] or 'at ' + event['time'][11:]}{where}"
