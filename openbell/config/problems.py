"""Pydantic's findings as lines that name the key and what is allowed."""

from typing import Any

from pydantic_core import ErrorDetails

from openbell.config.base import SECRET_KEYS
from openbell.config.root import NAMING_KEYS, Config
from openbell.config.shapes import Location, is_list, keys_of, step, unknown_key


def key_path(location: Location, data: Any) -> str:
    """`symbols.IBM.round_lot`, as --set would spell it."""
    words = []
    for key in location:
        try:
            data = data[key]
        except (KeyError, IndexError, TypeError):
            data = None
        name = None
        if isinstance(key, int) and isinstance(data, dict):
            name = next((data[each] for each in NAMING_KEYS if each in data), None)
        word = name if isinstance(name, str) and name else str(key)
        words.append(word if word.isprintable() else ascii(word))
    return ".".join(words)


def describe(error: ErrorDetails) -> str:
    location, problem = error["loc"], error["type"]
    table: Any = Config
    for key in location[:-1]:
        table = step(table, key)
    if problem == "extra_forbidden":
        key = str(location[-1])
        homes = [name for name in Config.model_fields if key in keys_in(name)]
        if len(homes) == 1:  # as when a heading is missing above it
            allowed = ", ".join(keys_of(table) or ())
            return f"unknown key here (it belongs under {_heading(homes[0])}); allowed: {allowed}"
        return unknown_key(key, table)
    if problem == "missing":
        return "is required"
    if problem == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if problem == "model_type":
        keys = keys_of(step(table, location[-1]) if location else table) or ()
        return f"should be one table, with the keys {', '.join(keys)}"
    if problem in ("tuple_type", "list_type"):
        if keys_of(step(step(table, location[-1]), 0)) is not None:
            return f"should be a list of tables, each headed [[{'.'.join(map(str, location))}]]"
        return "should be a list, in square brackets"
    wanted = error["msg"].removeprefix("Input ").partition(", unable to")[0]
    if problem.startswith("bool_"):
        wanted = "should be true or false"
    if location and location[-1] in SECRET_KEYS:
        return wanted
    given = error["input"]
    return wanted if isinstance(given, dict | list) else f"{wanted}, not {repr(given)[:60]}"


def keys_in(section: str) -> list[str]:
    kind = step(Config, section)
    return list(keys_of(step(kind, 0) if is_list(kind) else kind) or ())


def _heading(section: str) -> str:
    return f"[[{section}]]" if is_list(step(Config, section)) else f"[{section}]"
