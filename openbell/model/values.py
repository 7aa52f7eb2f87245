"""Equality, printing and copying for plain classes, which mypyc compiles to fixed layouts."""

from typing import Any, TypeVar, cast

from openbell.model.compiling import mypyc_attr


@mypyc_attr(acyclic=True)
class Value:
    """Its constructor takes each attribute by name, and nothing changes it afterwards."""

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and fields_of(other) == fields_of(self)

    def __hash__(self) -> int:
        return hash(tuple(fields_of(self).values()))

    def __repr__(self) -> str:
        fields = ", ".join([f"{name}={value!r}" for name, value in fields_of(self).items()])
        return f"{type(self).__name__}({fields})"


V = TypeVar("V", bound=Value)


def fields_of(value: object) -> dict[str, Any]:
    """The attributes by name. A compiled class has no `__dict__`, but does have this method."""
    return cast(dict[str, Any] | None, value.__getstate__()) or {}


def replace(value: V, **changes: Any) -> V:
    return type(value)(**(fields_of(value) | changes))
