"""Compares each order's logged reports with this venue's, by what they say happened."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Final, NamedTuple

from openbell.importing.store import Message, Store

_BEFORE: Final = 3  # events shown ahead of the first that differs
_AFTER: Final = 5
_FILL: Final = "filled"
_BY_TYPE: Final = {"9": "change refused", "3": "message rejected", "j": "message rejected"}
_BY_EXEC_TYPE: Final = {
    "0": "accepted", "1": _FILL, "2": _FILL, "F": _FILL, "3": "expired", "C": "expired",
    "4": "cancelled", "5": "replaced", "8": "rejected", "D": "restated", "G": "corrected",
    "H": "busted",
}  # fmt: skip
_BY_TRANSACTION: Final = {"1": "busted", "2": "corrected"}
_NO_EVENT: Final = ("A", "6", "E", "M", "I")  # pending, or the answer to a status request


class Event(NamedTuple):
    """One report, or a run of fills at one price. `values` has the compared tags that it gave."""

    kind: str
    values: dict[int, str]
    time_ns: int
    place: str
    text: str

    def agrees_with(self, other: "Event") -> bool:
        shared = self.values.keys() & other.values.keys()
        return self.kind == other.kind and all(self.values[t] == other.values[t] for t in shared)

    def __str__(self) -> str:
        values = dict(self.values)
        words = [self.kind]
        if 32 in values:
            price = re.sub(r"(\.[0-9])$", r"\g<1>0", values.pop(31, "no price"))
            words[0] += f" {values.pop(32)} at {price}"
        for tag, name in ((14, "in all"), (151, "left")):
            if (shares := values.pop(tag, "0")) != "0":
                words.append(f"{shares} {name}")
        return ", ".join([*words, *(f"{tag}={value}" for tag, value in values.items())])


class Row(NamedTuple):
    logged: Event | None
    ours: Event | None

    @property
    def agrees(self) -> bool:
        return bool(self.logged and self.ours and self.logged.agrees_with(self.ours))


class Difference(NamedTuple):
    request: Message  # the order's first
    rows: list[Row]  # around the first that differs


@dataclass
class Comparison:
    orders: int = 0
    differing: int = 0
    by_kind: dict[str, int] = field(default_factory=dict)  # of each order's first difference
    differences: list[Difference] = field(default_factory=list)


def compare(store: Store, tags: Iterable[int], limit: int) -> Comparison:
    """`tags` are compared beside the kind of event and its shares and price."""
    result, more = Comparison(), tuple(tags)
    for chain, request in store.chains():
        result.orders += 1
        sides = (_events(store.reports(chain, ours), more) for ours in (False, True))
        rows, before = (Row(*pair) for pair in zip_longest(*sides)), deque[Row](maxlen=_BEFORE)
        for row in rows:
            if row.agrees:
                before.append(row)
                continue
            result.differing += 1
            logged, ours = (each.kind if each else "nothing" for each in row)
            kind = f"{ours} otherwise" if logged == ours else f"logged {logged}, here {ours}"
            result.by_kind[kind] = result.by_kind.get(kind, 0) + 1
            if len(result.differences) < limit:
                result.differences.append(
                    Difference(request, [*before, row, *islice(rows, _AFTER)])
                )
            break
    return result


def _events(reports: Iterable[Message], more: tuple[int, ...]) -> Iterator[Event]:
    """How many contra orders stood at a price is no part of the outcome, so those fills are one."""
    held = None
    for event in filter(None, (_event(each, more) for each in reports)):
        if held is not None and _same_price(held, event, more):
            shares = str(int(held.values[32]) + int(event.values[32]))
            event = held._replace(values=event.values | {32: shares})
        elif held is not None:
            yield held
        held = event
    if held is not None:
        yield held


def _same_price(first: Event, second: Event, more: tuple[int, ...]) -> bool:
    return (
        first.kind == second.kind == _FILL
        and all(re.fullmatch("[0-9]{1,12}", each.values.get(32, "")) for each in (first, second))
        and all(first.values.get(tag) == second.values.get(tag) for tag in (31, *more))
    )


def _event(report: Message, more: tuple[int, ...]) -> Event | None:
    fields = report.fields
    kind, exec_type = _BY_TYPE.get(fields[35], ""), fields.get(150, "")
    compared: tuple[int, ...] = ()
    if fields[35] == "r":
        kind, compared = "mass cancel answered", (531, 533)
    elif not kind:
        if exec_type in _NO_EVENT or fields.get(20) == "3":
            return None
        kind = _BY_TRANSACTION.get(fields.get(20, "")) or _BY_EXEC_TYPE.get(exec_type, "")
        kind = kind or f"150={exec_type}"
        if kind in (_FILL, "corrected"):
            compared = (32, 31, 14, 151)
        elif kind in ("accepted", "replaced", "restated"):
            compared = (14, 151)
        else:  # Venues differ in whether a finished order's LeavesQty is 0.
            compared = (14,)
    values = {tag: _number(fields[tag]) for tag in compared if tag in fields}
    values |= {tag: _number(fields.get(tag, "none")) for tag in more}
    return Event(kind, values, report.time_ns, report.place, fields.get(58, ""))


def _number(text: str) -> str:
    """10.50 is 10.5, and 100.0 is 100."""
    return text.rstrip("0").rstrip(".") or "0" if re.fullmatch(r"[0-9]*\.[0-9]*", text) else text
