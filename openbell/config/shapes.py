"""What the models allow at a key: the basis of overrides and of error messages."""

from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

Location = tuple[str | int, ...]  # the keys and list positions that lead to a value


def bare(kind: Any) -> Any:
    """The type without its annotations, and without `| None`."""
    origin = get_origin(kind)
    if origin is Annotated:
        return bare(get_args(kind)[0])
    if origin in (Union, UnionType):
        others = [each for each in get_args(kind) if each is not NoneType]
        if len(others) == 1:
            return bare(others[0])
    return kind


def keys_of(kind: Any) -> dict[str, Any] | None:
    """A table's keys with their types, or None if `kind` is not a table with fixed keys."""
    if isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, BaseModel):
        return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return None


def is_list(kind: Any) -> bool:
    return get_origin(kind) in (list, tuple, set, frozenset)


def step(kind: Any, key: str | int) -> Any:
    """The type found under `key`, or None if there is no such key."""
    if (keys := keys_of(kind)) is not None:
        return bare(keys.get(str(key)))
    if is_list(kind):
        return bare(get_args(kind)[0])
    return bare(get_args(kind)[1]) if get_origin(kind) is dict else None


def unknown_key(key: str, kind: Any) -> str:
    return not_among(key, list(keys_of(kind) or ()))


def not_among(key: str, allowed: list[str]) -> str:
    near = get_close_matches(key.lower(), allowed, n=1)
    hint = f" (did you mean {near[0]}?)" if near else ""
    return f"unknown key{hint}; allowed: {', '.join(allowed) or 'none'}"
