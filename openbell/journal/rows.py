"""Turns values into rows, which MessagePack stores, and back. schema.py has the layouts.

A row is an array that starts with a tag. Lists and tuples are rows too, so stored data says what it
is. Numbers, text, bytes, booleans and None are stored as they are, and a dict as a map.
"""

from collections.abc import Callable, Iterable
from inspect import signature
from operator import attrgetter
from typing import Any, Final, cast

from msgspec import msgpack

try:
    from openbell.journal import _rows

    _native = True
except ImportError:
    _native = False

LIST: Final = 0
TUPLE: Final = 1
LARGE: Final = 195  # a whole number that MessagePack cannot hold, in hexadecimal

Row = list[Any]

_encode_row: Final = msgpack.Encoder().encode
_encode_in_c: Final = _rows.encode if _native else None


class Layout:
    """How one class is stored: its tag, and its attributes in the order of the row.

    Those after a `|` are left off the end of a row while they are 0, empty or None, so the class
    must default to that. `write` and `read` take the place of the attributes: `write` gives the tag
    and the values, and `read` takes those values. `recurs` says that a few values of the class,
    which never change, are stored again and again.
    """

    def __init__(
        self, tag: int, kind: type, fields: str, write: Callable[[Any], Row] | None = None,
        read: Callable[[Row], Any] | None = None, recurs: bool = False,
    ) -> None:  # fmt: skip
        self.tag = tag
        self.kind = kind
        self.names = fields.replace("|", " ").split()
        self.required = len(fields.partition("|")[0].split())
        self.write = write
        self.read = read
        self.recurs = recurs
        self.get = attrgetter(*self.names) if len(self.names) > 1 else None
        self._in_order: bool | None = None
        assert tag > TUPLE and tag != LARGE and tag not in BY_TAG, f"tag {tag} is taken"
        BY_TAG[tag] = BY_CLASS[kind] = self
        if _native:
            _rows.define(kind, tag, tuple(self.names), self.required, write, recurs)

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


def encode(value: object) -> bytes:
    try:
        return _encode_row(stored(value)) if _encode_in_c is None else _encode_in_c(value)
    except OverflowError:  # Sums and products, such as an order's notional, can pass 64 bits.
        return _encode_row(_with_large_numbers(stored(value)))


def _with_large_numbers(data: object) -> object:
    if isinstance(data, list):
        return [_with_large_numbers(each) for each in data]
    if isinstance(data, dict):
        return {key: _with_large_numbers(each) for key, each in data.items()}
    kind, number = type(data), cast(Any, data)
    if kind is int and not -(1 << 63) <= number < 1 << 64:
        return [LARGE, format(number, "x")]
    return data


def stored(value: object) -> Any:
    kind = type(value)  # not isinstance: compiled code would then turn a bool into an int
    if kind is int or kind is str or value is None or kind is bool or kind is bytes:
        return value
    if isinstance(value, list):
        return _stored_after([LIST], value)
    layout = BY_CLASS.get(kind)
    if layout is not None:
        if layout.write is not None:
            return _stored_after([], layout.write(value))
        return _plain_row(layout, value)
    if isinstance(value, tuple):
        return _stored_after([TUPLE], value)
    if isinstance(value, dict):
        return {key: stored(each) for key, each in value.items()}
    if kind is float:
        return value
    raise TypeError(f"the journal has no layout for {kind.__name__}")


def _stored_after(row: Row, values: Iterable[object]) -> Row:
    for each in values:
        kind = type(each)  # Most are numbers and text, which are not worth a call.
        row.append(each if kind is int or kind is str or each is None else stored(each))
    return row


def _plain_row(layout: Layout, value: object) -> Row:
    if layout.get is None:
        return _stored_after([layout.tag], [getattr(value, name) for name in layout.names])
    row = _stored_after([layout.tag], layout.get(value))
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
    if tag == LARGE:
        return int(values[0], 16)
    layout = BY_TAG[tag]
    if layout.read is not None:
        return layout.read(values)
    if layout.takes_row_order():
        return layout.kind(*values)
    return layout.kind(**dict(zip(layout.names, values, strict=False)))
