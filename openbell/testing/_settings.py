"""Turns a test's settings into the arguments of `openbell serve`, which validates them."""

import codecs
import json
import tomllib
from collections.abc import Iterator, Mapping, Set
from os import PathLike
from pathlib import Path
from typing import Any

DEFAULT_FILE = Path(__file__).with_name("default.toml")
HOST = "127.0.0.1"
START = "2026-03-02T11:00:00"
SHORTHANDS = ("rulebook", "amendments_off", "amendments_on", "auctions", "seed")  # of [venue]
NAMING_KEYS = {"symbols.": "symbol", "sessions.": "comp_id", "venues.": "mic"}
_ISOLATED_SIP = {"quotes_port": 0, "trades_port": 0} | dict.fromkeys(
    ("quotes_udp", "trades_udp", "quotes_udp_b", "trades_udp_b", "pcap")
)


def merge(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge key by key. Any other value, a list too, replaces the one below it."""
    merged = dict(under)
    for key, value in over.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if both else value
    return merged


class Settings:
    """In rising precedence: a file, the keys that isolate a test, and the test's own keys."""

    def __init__(self, config: str | PathLike[str] | None, given: Mapping[str, Any]) -> None:
        path = DEFAULT_FILE if config is None else Path(config).absolute()
        short = {key: given[key] for key in SHORTHANDS if key in given}
        own = {key: value for key, value in given.items() if key not in short}
        self._own = merge(own, {"venue": short}) if short else own
        if self._own.get("sip") == {}:  # An empty table would set no key.
            self._own["sip"] = {"quotes_port": 0}
        self._file = _read(path)
        pairs = [*_pairs(_isolation(self._file), ""), *_pairs(self._own, "")]
        self.arguments = ("--config", str(path), *(f"--set={pair}" for pair in pairs))

    @property
    def token(self) -> str | None:
        return _text(_find(self._own, "control", "token"))

    @property
    def names_data_dir(self) -> bool:
        """Whether the test has chosen a folder, or with None has chosen to have no journal."""
        venue = self._own.get("venue")
        return isinstance(venue, Mapping) and "data_dir" in venue

    def password(self, comp_id: str) -> str | None:
        keys = ("sessions", comp_id, "password")
        return _text(_find(self._own, *keys) or _find(self._file, *keys))


def _isolation(file: Mapping[str, Any]) -> dict[str, Any]:
    """Venues that run side by side share no port, folder, file or UDP destination."""
    listener, venues = {"host": HOST, "port": 0}, file.get("venues")
    others = {
        each["mic"]: {"feed": _isolated_feed(each)}
        for each in (venues if isinstance(venues, list) else [])
        if isinstance(each, dict) and "mic" in each
    }
    return {
        "venues": others,
        "venue": {"data_dir": None, "fsync": False},
        "clock": {"mode": "manual"} | ({} if _find(file, "clock", "start") else {"start": START}),
        "fix": listener,
        "feed": _isolated_feed(file),
        "control": {**listener, "token": None},
    } | ({"sip": _ISOLATED_SIP} if "sip" in file else {})


def _isolated_feed(venue: Mapping[str, Any]) -> dict[str, Any]:
    silent = dict.fromkeys(("udp", "udp_b", "retransmission_udp", "refresh_udp"))
    feed = {"host": HOST, "port": 0, **silent, "requests_port": 0, "pcap": None, "interface": None}
    return feed | {
        channel: {"port": 0, **silent}
        for channel in ("bbo", "summary")
        if _find(venue, "feed", channel)
    }


def _read(path: Path) -> dict[str, Any]:
    """Empty if the file is bad: the server will say what is wrong with it."""
    try:
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads("\n".join(raw.decode("utf-16" if wide else "utf-8-sig").splitlines()))
    except (OSError, ValueError):
        return {}


def _find(node: Any, *keys: str) -> Any:
    for key in keys:
        if isinstance(node, list | tuple):
            node = {each.get("comp_id"): each for each in node if isinstance(each, Mapping)}
        node = node.get(key) if isinstance(node, Mapping) else None
    return node


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _pairs(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    # Sorted by section, so that two spellings of one configuration share a server.
    for key in table if prefix else sorted(table):
        value = table[key]
        if isinstance(value, Mapping):
            if prefix in NAMING_KEYS and not value:  # an empty table still adds the entry
                value = {NAMING_KEYS[prefix]: key}
            yield from _pairs(value, f"{prefix}{key}.")
        elif isinstance(value, Set):
            yield f"{prefix}{key}={_inline(sorted(value))}"
        elif isinstance(value, bool | list | tuple):
            yield f"{prefix}{key}={_inline(value)}"
        else:
            yield f"{prefix}{key}={'' if value is None else value}"


def _inline(value: object) -> str:
    """A TOML value on one line."""
    if isinstance(value, Mapping):
        kept = {key: each for key, each in value.items() if each is not None}
        return "{" + ", ".join(f"{_inline(key)} = {_inline(kept[key])}" for key in kept) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str)
