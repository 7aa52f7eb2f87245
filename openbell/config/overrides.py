"""`--set section.key=value` and `OPENBELL_SECTION__KEY`."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from openbell.config.base import ConfigError, Override
from openbell.config.limits import LONGEST_WORD, TooLarge, check_toml
from openbell.config.problems import keys_in
from openbell.config.root import NAMING_KEYS, Config
from openbell.config.shapes import Location, is_list, keys_of, step, unknown_key

PREFIX = "OPENBELL_"


class Setting(NamedTuple):
    source: str  # never holds the value, which may be a secret
    keys: list[str]
    text: str


def settings(pairs: Iterable[str], environ: Mapping[str, str]) -> Iterator[Setting]:
    """In rising order of precedence."""
    for name in sorted(environ):
        if name.startswith(PREFIX) and "__" in name:
            keys = [key.lower() for key in name.removeprefix(PREFIX).split("__")]
            yield Setting(name, keys, environ[name])
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals or not key.strip():
            raise ConfigError("--set takes section.key=value, such as --set fix.port=9000")
        yield Setting("--set", key.strip().split("."), text)


def apply(data: dict[str, Any], setting: Setting) -> Location:
    """Apply one setting to the file's data, and return its place. An empty value unsets."""
    where = f"{setting.source}: {'.'.join(setting.keys)}"
    if len(where) > LONGEST_WORD:
        raise ConfigError(f"{where:.60}...: a key has at most {LONGEST_WORD} characters")
    node: Any = data
    kind: Any = Config
    location: list[str | int] = []
    keys, text = _names_rejoined(setting.keys), setting.text.strip()
    for depth, word in enumerate(keys, 1):
        inner = step(kind, word)
        if inner is None:
            hint = _with_its_section(word) if len(keys) == 1 else ""
            raise ConfigError(f"{where}: {hint or unknown_key(word, kind)}")
        if type(node) is not (list if is_list(kind) else dict):
            raise ConfigError(f"{where}: {'.'.join(keys[: depth - 1])} has the wrong shape")
        key: Any = _entry(node, word, inner, where, bool(text)) if is_list(kind) else word
        if key is None:
            return ()
        location.append(key)
        whole_table = depth == len(keys) and is_list(kind) and keys_of(inner)
        if whole_table and text and not text.startswith("{"):
            named = ", ".join(key for key in keys_of(inner) or () if key != _naming_key(inner))
            raise ConfigError(f"{where}: needs one of its keys after it: {named}")
        if depth < len(keys):
            if isinstance(node, dict):
                node.setdefault(key, [] if is_list(inner) else {})
            node, kind = node[key], inner
        elif text:
            node[key] = _value(text, inner, where)
        elif isinstance(node, list) or key in node:
            del node[key]
    return tuple(location)


def _with_its_section(word: str) -> str:
    """For a key that was given without its section, as in `--set rulebook=nyse-2015`."""
    homes: dict[str, list[str]] = {name: [] for name in Config.model_fields}
    for section in Config.model_fields:
        prefix = f"{section}.NAME" if is_list(step(Config, section)) else section
        for key in keys_in(section):
            homes.setdefault(key, []).append(f"{prefix}.{key}")
    near = get_close_matches(word.lower(), homes, n=1, cutoff=0.8)
    meant = " or ".join(homes[near[0]]) if near and near[0] not in Config.model_fields else ""
    return meant and f"unknown key (did you mean {meant}?)"


def _names_rejoined(keys: list[str]) -> list[str]:
    """In `symbols.BRK.B.round_lot` the second dot is part of a name: keys have no capitals."""
    joined = keys[:2]
    for word in keys[2:]:
        if word.isupper() and joined[-1].isupper():
            joined[-1] += f".{word}"
        else:
            joined.append(word)
    return joined


def _naming_key(kind: Any) -> str | None:
    return next((key for key in NAMING_KEYS if key in (keys_of(kind) or ())), None)


def _entry(tables: Any, name: str, kind: Any, where: str, may_add: bool) -> int | None:
    """The place of the table that `name` names. A new name adds a table."""
    naming_key = _naming_key(kind)
    if naming_key is not None:
        names = [str(each.get(naming_key)) if isinstance(each, dict) else "" for each in tables]
        if name in names:
            return names.index(name)
        if name.lower() in (folded := [each.lower() for each in names]):
            return folded.index(name.lower())
    if name.isascii() and name.isdigit() and int(name) < len(tables):
        return int(name)
    if naming_key is None:
        raise ConfigError(f"{where}: {name} is not a place in a list of {len(tables)}")
    if not may_add:
        return None
    tables.append({naming_key: name.upper() if name.islower() else name})
    return len(tables) - 1


def _value(text: str, kind: Any, where: str) -> Any:
    """Scalars stay text, for the key's own type to read, so that a password may be 0123."""
    nested = is_list(kind) or step(kind, "") is not None or keys_of(kind) is not None
    if nested and text[0] in "[{":
        try:
            check_toml(text)
            return tomllib.loads(f"value = {text}")["value"]
        except TooLarge as error:
            raise ConfigError(f"{where}: {error}") from None
        except RecursionError:
            raise ConfigError(f"{where}: the value is nested too deeply") from None
        except tomllib.TOMLDecodeError:
            if not (is_list(kind) and text[0] + text[-1] == "[]"):
                raise ConfigError(f"{where}: the value is not a TOML array or table") from None
            text = text[1:-1]  # the shell took the quotes
    if is_list(kind):
        return [Override(item.strip()) for item in text.split(",") if item.strip()]
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    return Override(text)
