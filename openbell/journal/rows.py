"""Turns values into rows, which MessagePack stores, and back. schema.py has the layouts.

A row is an array that starts with a tag. Lists and tuples are rows too, so stored data says what it
is. Numbers, text, bytes, booleans and None are stored as they are, and a dict as a map.
"""

from collections.abc import Callable
from inspect import signature
from operator import attrgetter
from typing import Any, Final

LIST: Final = 0
TUPLE: Final = 1

Row = list[Any]


class Layout:
    """How one class is stored: its tag, and its attributes in the order of the row.

    Those after a `|` are left off the end of a row while they are 0, empty or None, so the class
    must default to that. `write` and `read` take the place of the plain conversions.
    """

    def __init__(
        self, tag: int, kind: type, fields: str, write: Callable[[Any], Row] | None = None,
        read: Callable[[Row], Any] | None = None,
    ) -> None:  # fmt: skip
        self.tag = tag
        self.kind = kind
        self.names = fields.replace("|", " ").split()
        self.required = len(fields.partition("|")[0].split())
        self.write = write
        self.read = read
        self.get = attrgetter(*self.names) if len(self.names) > 1 else None
        self._in_order: bool | None = None
        assert tag > TUPLE and tag not in BY_TAG, f"tag {tag} is taken"
        BY_TAG[tag] = BY_CLASS[kind] = self

    def takes_row_order(self) -> bool:
        """Whether the constructor can be called by position, which is several times as fast."""
        if self._in_order is None:
            try:
                self._in_order = list(signature(self.kind).parameters) == self.names
            except ValueError:  # a compiled class may not say
                self._in_order = False
        return self._in_order


BY_TAG: Final[dict[int, Layout]] = {}
BY_CLASS: Final[dict[type, Layout]] = {}


def stored(value: object) -> Any:
    kind = type(value)  # not isinstance: compiled code would then turn a bool into an int
    if kind is int or kind is str or value is None or kind is bool or kind is bytes:
        return value
    if isinstance(value, list):
        row: Row = [LIST]
        for each in value:
            row.append(stored(each))
        return row
    layout = BY_CLASS.get(kind)
    if layout is not None:
        return _plain_row(layout, value) if layout.write is None else layout.write(value)
    if isinstance(value, tuple):
        return [TUPLE] + [stored(each) for each in value]
    if isinstance(value, dict):
        return {key: stored(each) for key, each in value.items()}
    if kind is float:
        return value
    raise TypeError(f"the journal has no layout for {kind.__name__}")


def _plain_row(layout: Layout, value: object) -> Row:
    row: Row = [layout.tag]
    if layout.get is None:
        return row + [stored(getattr(value, name)) for name in layout.names]
    values: tuple[object, ...] = layout.get(value)
    for each in values:
        row.append(stored(each))
    while len(row) > layout.required + 1 and not row[-1]:
        row.pop()
    return row


def loaded(data: object) -> Any:
    if isinstance(data, dict):
        return {key: loaded(each) for key, each in data.items()}
    if not isinstance(data, list):
        return data
    tag: int = data[0]
    values = data[1:]
    for at, each in enumerate(values):
        if isinstance(each, (list, dict)):
            values[at] = loaded(each)
    if tag <= TUPLE:
        return values if tag == LIST else tuple(values)
    layout = BY_TAG[tag]
    if layout.read is not None:
        return layout.read(values)
    if layout.takes_row_order():
        return layout.kind(*values)
    return layout.kind(**dict(zip(layout.names, values, strict=False)))
