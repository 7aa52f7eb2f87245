"""YAML into a model, with each mistake reported at its line.

YAML's implicit types are not used: they make 10.10 a float, 9:30 the number 570 and ON a flag.
Every scalar stays text until the model says what it is.
"""

import gc
from collections import deque
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any, Final, TypeVar

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError

from openbell.config.loader import MOST_PROBLEMS, read_text
from openbell.config.shapes import Location, keys_of, step
from openbell.errors import UserError
from openbell.scenarios.limits import PastLimit, count_events, measure

Model = TypeVar("Model", bound=BaseModel)

# PyYAML's own parser names mistakes better, but libyaml reads a long text twenty times as fast.
_LONG_TEXT: Final = 1 << 17
_FAST_LOADER: Final = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MOST_FAILURES: Final = 200  # of tables; after so many, the rest of a file is not checked
_MOST_CANDIDATES: Final = 1000  # for "did you mean"
_UNCHECKED: Final = PydanticCustomError("unchecked", "")
_NULLS: Final = ("", "~", "null")
# What a word processor or a web page puts in the place of plain characters.
_PLAIN: Final = str.maketrans("\u00a0\u202f\u2018\u2019\u201c\u201d", "  ''\"\"", "\u200b\ufeff")


class Mistake(ValueError):
    """A validation error. `place` leads from the validated value down to the faulty one."""

    def __init__(self, text: str, *place: str | int) -> None:
        super().__init__(text)
        self.place = place


def unless_hopeless(read: Callable[[], Model], context: dict[str, Any] | None) -> Model:
    """Reads one table. To say what is wrong with each of a great many would take minutes."""
    if context is None or "failures" not in context:
        return read()
    if context["failures"] >= _MOST_FAILURES:
        raise _UNCHECKED.with_traceback(None)
    try:
        return read()
    except ValueError:
        context["failures"] += 1
        raise


def nearest(word: str, allowed: Iterable[str], what: str) -> str:
    by_lower = {each[:100].lower(): each for each in deque(allowed, _MOST_CANDIDATES)}
    meant = word[:100].lower()
    swapped = [each for each in by_lower if sorted(each) == sorted(meant)]
    near = swapped or get_close_matches(meant, by_lower, n=1)
    shown = f"{word[:40]!r} is not {what}"
    if near:
        return f"{shown}; did you mean {by_lower[near[0]]}?"
    names = list(by_lower.values())
    more = ", ..." if len(names) > 50 else ""
    return f"{shown}; {'allowed: ' + ', '.join(names[:50]) + more if names else 'there is none'}"


class Source:
    """One file: its plain `data`, and the line of each value in it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path).translate(_PLAIN)
        self._lines: dict[Location, int] = {}
        collects = gc.isenabled()
        gc.disable()  # A long file makes millions of objects and no cycle.
        try:
            self.data = self._plain(self._compose(), ())
        finally:
            if collects:
                gc.enable()

    def line(self, place: Location) -> int:
        """Keys that the file lacks are passed over: a list may be written as its one entry."""
        found: Location = ()
        for key in place:
            if (*found, key) in self._lines:
                found = (*found, key)
        return self._lines[found]

    def problem(self, place: Location, text: str) -> str:
        return f"{self.path}:{self.line(place)}: {text}"

    def read_as(self, model: type[Model]) -> Model:
        context = {"folder": self.path.absolute().parent, "failures": 0}
        try:
            return model.model_validate(self.data, context=context)
        except ValidationError as failure:
            errors = (each for each in failure.errors() if each["type"] != _UNCHECKED.type)
            found = sorted(
                (self.line(place), self.problem(place, text))
                for place, text in (_describe(e, model) for e in islice(errors, _MOST_FAILURES))
            )
            raise UserError("\n".join(text for _, text in found[:MOST_PROBLEMS])) from None

    def _compose(self) -> yaml.Node:
        loader: Any = _FAST_LOADER if len(self._text) > _LONG_TEXT else yaml.BaseLoader
        try:
            if len(self._text) > _LONG_TEXT:
                count_events(self._text, loader)
            nodes = list(yaml.compose_all(self._text, Loader=loader))
            for node in nodes:
                measure(node)
        except PastLimit as error:
            raise UserError(f"{self.path}:{error.line}: {error}") from None
        except yaml.MarkedYAMLError as error:
            raise UserError(self._not_yaml(error)) from None
        except yaml.reader.ReaderError as error:
            line = self._text.count("\n", 0, error.position) + 1
            raise UserError(f"{self.path}:{line}: a control character is not allowed") from None
        except RecursionError:
            raise UserError(f"{self.path}: is nested too deeply") from None
        found: list[yaml.Node] = [node for node in nodes if node.value]
        if not found:
            raise UserError(f"{self.path}: is empty")
        if len(found) > 1:
            line = found[1].start_mark.line + 1
            raise UserError(f"{self.path}:{line}: a file holds one YAML document, without ---")
        return found[0]

    def _not_yaml(self, error: yaml.MarkedYAMLError) -> str:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        why = error.problem or "it cannot be read"
        if "'\\t'" in why:
            why = "use spaces, not tabs"
        elif "mapping values are not allowed" in why:
            why = "check the indentation, and put quotes around a text that holds ': '"
        elif "expected <block end>" in why and error.context_mark:
            why = f"check the indentation, against line {error.context_mark.line + 1} and below"
        elif error.context_mark and error.context_mark.line + 1 != line:
            why += f" ({error.context}, from line {error.context_mark.line + 1})"
        return f"{self.path}:{line}: is not valid YAML: {why}"

    def _plain(self, node: yaml.Node, place: Location) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            return None if node.value in _NULLS and not node.style else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(each, (*place, at)) for at, each in enumerate(node.value)]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            at = f"{self.path}:{key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise UserError(f"{at}: a key should be a word")
            if key.value in own:
                raise UserError(f"{at}: {key.value!r} is given twice; does a step lack its '- '?")
            self._lines[*place, key.value] = key.start_mark.line + 1
            own[key.value] = self._plain(value, (*place, key.value))
            if key.value == "<<" and isinstance(own["<<"], dict):
                merged |= own.pop("<<")
        return merged | own


def _describe(error: ErrorDetails, model: type[BaseModel]) -> tuple[Location, str]:
    place = tuple(key for key in error["loc"] if key != "[key]")
    kind, given = error["type"], error["input"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, Mistake):
        return (*place, *cause.place), str(cause)
    table: Any = model
    for key in place[:-1]:
        table = step(table, key)
    if kind == "extra_forbidden":
        return place, nearest(str(place[-1]), keys_of(table) or (), "a key here")
    name = next((key for key in reversed(place) if isinstance(key, str)), "the file")
    if kind == "missing":
        return place, f"{name} is required"
    if kind == "value_error":
        text = str(cause)
    elif given is None:
        text = "has no value"
    elif kind == "literal_error" and isinstance(given, str):
        allowed = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        text = nearest(given, allowed, "one of its values")
    elif kind in ("model_type", "dict_type"):
        text = "should be keys with values, as in `key: value`"
    elif kind in ("tuple_type", "list_type"):
        text = "should be a list, with '- ' before each entry"
    else:
        text = error["msg"].removeprefix("Input ").partition(", unable to")[0]
        text = "should be true or false" if kind.startswith("bool_") else text
        text += f", not {given[:60]!r}" if isinstance(given, str) else ""
    return place, f"{name}: {text}"
