"""Reads a file, or the sandbox, and applies the overrides."""

import codecs
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from exchange.rules import rulebook_for
from openbell.config import overrides
from openbell.config.base import ConfigError
from openbell.config.limits import TooLarge, check_lists, check_toml
from openbell.config.problems import describe, key_path
from openbell.config.root import Config
from openbell.config.shapes import Location

SANDBOX = Path(__file__).with_name("sandbox.toml")
PLUGIN_DEFAULT = "openbell/testing/default.toml"  # the end of its path, in any installation
LARGEST_FILE = 16 << 20
MOST_PROBLEMS = 20


def load_config(
    path: Path | None = None, pairs: Iterable[str] = (), environ: Mapping[str, str] | None = None
) -> Config:
    """With no path, the sandbox. `pairs` are `section.key=value`, and outrank the environment."""
    data = read_toml(path or SANDBOX)
    return build_config(data, path, pairs, os.environ if environ is None else environ)


def build_config(
    data: dict[str, Any], path: Path | None, pairs: Iterable[str], environ: Mapping[str, str]
) -> Config:
    settings = list(overrides.settings(pairs, environ))
    if path is None:
        named = {key.upper() for each in settings for key in each.keys}
        _drop_pillar_sessions(data, settings, keep=named)
    elif path.match(PLUGIN_DEFAULT):
        _drop_pillar_sessions(data, settings, keep=set())
    sources = {overrides.apply(data, setting): setting.source for setting in settings}
    context = {"folder": path.absolute().parent if path else None}
    try:
        return Config.model_validate(data, context=context)
    except ValidationError as failure:
        lines = []
        for error in failure.errors()[:MOST_PROBLEMS]:
            location = error["loc"]
            fault = location[:-1] if error["type"] == "missing" else location
            blamed = [source for place, source in sources.items() if _overlap(place, fault)]
            source = blamed[-1] if blamed else str(path or "the sandbox configuration")
            lines.append(
                ": ".join(filter(None, (source, key_path(location, data), describe(error))))
            )
        raise ConfigError("\n".join(lines)) from None


def _drop_pillar_sessions(
    data: dict[str, Any], settings: list[overrides.Setting], keep: set[str]
) -> None:
    """Fit a shipped configuration to a rulebook that is older than the pillar dialect."""
    chosen = [each.text.strip(' "') for each in settings if each.keys == ["venue", "rulebook"]]
    with suppress(ValueError):  # an unknown name is reported with the other mistakes
        if chosen and not rulebook_for(chosen[-1]).speaks_pillar:
            data["sessions"] = [
                each
                for each in data.get("sessions", ())
                if each.get("dialect") != "pillar" or each["comp_id"] in keep
            ]


def _overlap(first: Location, second: Location) -> bool:
    """Whether one key is the other, or holds it."""
    shared = min(len(first), len(second))
    return shared > 0 and first[:shared] == second[:shared]


def read_text(path: Path) -> str:
    """A file that a person wrote, with any editor."""
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}") from None
    if len(raw) > LARGEST_FILE:
        raise ConfigError(f"{path}: is over {LARGEST_FILE >> 20} MiB")
    # Notepad writes a byte order mark, and Windows PowerShell's `>` writes UTF-16.
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        check_toml(text)
        data = tomllib.loads(text)
        check_lists(data)
    except TooLarge as error:
        raise ConfigError(f"{path}: {error}") from None
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(
            f"{path}: is not valid TOML: {error}{_odd_character(text, error)}"
        ) from None
    except RecursionError:
        raise ConfigError(f"{path}: is nested too deeply") from None
    return data


def _odd_character(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Names a character such as a curly quote, which looks right on the screen but is not."""
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    letter = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if letter.isascii():
        return ""
    return f"; that is a {unicodedata.name(letter, ascii(letter)).lower()}, so type it again"
