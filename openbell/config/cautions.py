"""Warnings about a valid configuration that is probably not what was meant."""

from collections.abc import Iterator

from openbell.config.base import Section
from openbell.config.root import Config

Keys = dict[str, tuple[str, ...]]

# The keys that only some modes read. They are not errors, so that --set can change a file's mode.
CLOCK_KEYS: Keys = {"accelerated": ("speed",), "lockstep": ("step_ms",)}
_QUOTING = ("spread", "volatility", "locked_rate", "crossed_rate", "one_sided_rate", "symbols")
AWAY_KEYS: Keys = {
    "live": (*_QUOTING, "daily_volume", "volume_variation", "stresses"),
    "random": (*_QUOTING, "updates_per_s", "trades_per_s", "ignore_venue"),
    "replay": (
        "file",
        "trades",
        "own_book",
        "date",
        "ticker",
        "sizes",
        "time_zone",
        "date_order",
        "since",
        "until",
        "ignore_venue",
    ),
}


def cautions(config: Config) -> Iterator[str]:
    if not config.symbols:
        yield "no [[symbols]]: every order is rejected until one is added"
    yield from _unused_keys("clock", config.clock, config.clock.mode, CLOCK_KEYS)
    yield from _unused_keys("away", config.away, config.away.mode, AWAY_KEYS)
    for session in config.sessions:
        key = f"sessions.{session.comp_id}"
        if session.lockstep and config.clock.mode != "lockstep":
            yield f'{key}.lockstep has no effect unless clock.mode = "lockstep"'
        if session.skip_idle_ms and not session.lockstep:
            yield f"{key}.skip_idle_ms has no effect unless {key}.lockstep = true"
    listed = {each.symbol for each in config.symbols}
    for entry in config.away.symbols:
        if entry.symbol not in listed:
            yield f"away.symbols.{entry.symbol} has no effect until that symbol is listed"


def _unused_keys(name: str, section: Section, mode: str, keys: Keys) -> Iterator[str]:
    for key, field in type(section).model_fields.items():
        modes = [each for each in keys if key in keys[each]]
        if modes and mode not in modes and getattr(section, key) != field.default:
            needed = " or ".join(f'"{each}"' for each in modes)
            yield f"{name}.{key} has no effect unless {name}.mode = {needed}"
