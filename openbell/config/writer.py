"""Writes plain data as TOML."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any


def to_toml(data: Mapping[str, Any]) -> str:
    """Takes JSON's types. A key whose value is None is left out, as TOML has no null."""
    return "\n".join(_table(data, "")).lstrip("\n") + "\n"


def _table(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    nested = {key: value for key, value in table.items() if _is_nested(value)}
    for key, value in table.items():
        if value is not None and key not in nested:
            yield f"{_key(key)} = {_value(value)}"
    for key, value in nested.items():
        name = prefix + _key(key)
        for each in [value] if isinstance(value, Mapping) else value:
            yield f"\n[{name}]" if each is value else f"\n[[{name}]]"
            yield from _table(each, name + ".")


def _is_nested(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(each, Mapping) for each in value)
    return isinstance(value, Mapping)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
