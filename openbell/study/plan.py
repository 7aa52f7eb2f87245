"""Turns a study's options into its days."""

import glob
import hashlib
import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from openbell.config import Config, load_config
from openbell.config.feed import FeedConfig
from openbell.config.loader import SANDBOX
from openbell.errors import UserError
from openbell.model.times import parse_time
from openbell.study.day import HOST, Day

ARMS: Final = "AB"
MOST_DAYS: Final = 10_000
_DESTINATIONS: Final = ("udp", "udp_b", "retransmission_udp", "refresh_udp")


@dataclass(frozen=True)
class Plan:
    commands: list[str]
    config: Path | None = None
    pairs: tuple[str, ...] = ()
    seeds: str = ""
    quotes: tuple[str, ...] = ()
    trades: tuple[str, ...] = ()
    report_arguments: tuple[str, ...] = ()
    until: str = ""
    timeout_s: float = 3600
    keep_in: Path | None = None

    def venue(self) -> Config:
        """A real day brings its own symbols, so their settings are checked as it starts."""
        pairs = [p for p in self.pairs if not (self.quotes and p.lower().startswith("symbols."))]
        replay = ["away.mode=replay", f"away.file={self.quotes[0]}"] if self.quotes else []
        return load_config(self.config, [*pairs, *replay], {})

    def days(self) -> list[Day]:
        """Both commands' runs of a day are neighbours, so an interrupted study has pairs."""
        if self.until:
            try:
                parse_time(self.until, 10**18)
            except ValueError as error:
                raise UserError(f"--until: {error}") from None
        config, commands = self.venue(), [_words(each) for each in self.commands]
        common = [] if self.config is None else ["--config", str(self.config.absolute())]
        common += [f"--set={pair}" for pair in (*self.pairs, *_isolation(config))]
        return [
            Day(
                name, arm, seed, command, (*common, *own), self.report_arguments, os.getcwd(),
                self.until, self.timeout_s,
                str(self.keep_in.absolute() / f"{arm}-{name}") if self.keep_in else "",
            )
            for name, seed, own in self._markets(config)
            for arm, command in zip(ARMS, commands, strict=False)
        ]  # fmt: skip

    def settings(self) -> dict[str, Any]:
        """What must be the same for an earlier day's result to count."""
        programs = [Path(word) for each in self.commands for word in _words(each)[:2]]
        return {
            "commands": self.commands,
            "programs": [_digest(path) for path in programs if os.path.isfile(path)],
            "configuration": _digest(self.config or SANDBOX),
            "--set": [*self.pairs],
            "--trades": bool(self.trades),
            "--session or --symbol": [*self.report_arguments],
            "--until": self.until,
        }

    def _markets(self, config: Config) -> Iterator[tuple[str, int, list[str]]]:
        if not self.quotes:
            if self.trades:
                raise UserError("--trades needs --quotes")
            for seed in read_seeds(self.seeds or "20"):
                yield f"seed-{seed}", seed, [f"--set=venue.seed={seed}"]
            return
        if self.seeds:
            raise UserError(
                "give --seeds or --quotes: one real day under several seeds is still one day"
            )
        quotes, trades = _files(self.quotes), _files(tuple(filter(None, self.trades)))
        if trades and len(trades) != len(quotes):
            raise UserError(f"there are {len(quotes)} quote files, but {len(trades)} trade files")
        for at, (path, name) in enumerate(zip(quotes, _names(quotes), strict=True)):
            own = [
                f"--quotes={path}",
                *([f"--trades={trades[at] if trades else ''}"] * bool(self.trades)),
            ]
            yield name, config.venue.seed, own


def read_seeds(text: str) -> list[int]:
    """`20` is the seeds from 1 to 20. `5-24` and `3,7,10-12` name them."""
    parts = [re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", p.strip()) for p in text.split(",")]
    ranges = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
    if len(parts) == 1 and parts[0] and not parts[0][2]:
        ranges = [range(1, ranges[0].stop)]
    if len(ranges) < len(parts) or not all(ranges):
        raise UserError(f"--seeds {text[:40]}: should be a count such as 20, or seeds: 5-24, 3,7")
    if sum(map(len, ranges)) > MOST_DAYS:
        raise UserError(f"--seeds {text[:40]}: a study has at most {MOST_DAYS:,} days")
    return list(dict.fromkeys(seed for each in ranges for seed in each))


def _words(command: str) -> tuple[str, ...]:
    try:
        words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise UserError(f"the command {command!r}: {error}") from None
    if not words:
        raise UserError("a command is empty")
    if shell_word := {"|", "&&", "||", ";", ">", ">>", "<"}.intersection(words):
        raise UserError(
            f"the command {command!r} has {shell_word.pop()}, but no shell runs it: use sh -c '...'"
        )
    return tuple(words)


def _files(patterns: tuple[str, ...]) -> list[Path]:
    found: dict[Path, None] = {}
    for pattern in patterns:
        matches = [pattern] if os.path.exists(pattern) else sorted(glob.glob(pattern))
        if not matches:
            raise UserError(f"{pattern}: there is no such file")
        found |= dict.fromkeys(Path(os.path.abspath(each)) for each in matches)
    if len(found) > MOST_DAYS:
        raise UserError(f"a study has at most {MOST_DAYS:,} days")
    return list(found)


def _names(paths: list[Path]) -> list[str]:
    """A file's name and a mark of its whole path, since days' files may differ only in folder."""
    return [
        re.sub(r"[^\w.-]", "_", path.name)[:100] + "-" + hashlib.sha256(bytes(path)).hexdigest()[:6]
        for path in paths
    ]


def _isolation(config: Config) -> Iterator[str]:
    """Venues that run side by side share no port, file or UDP destination."""
    for section in ("fix", "control"):
        yield from (f"{section}.host={HOST}", f"{section}.port=0")
    yield from ("control.token=", "venue.keep_segments=0", "venue.fsync=false")
    yield from _isolated_feed("feed", config.feed)
    for each in config.venues:
        yield from _isolated_feed(f"venues.{each.mic}.feed", each.feed)
    if config.sip is not None:
        yield "sip.pcap="
        for name in ("quotes", "trades"):
            yield from (f"sip.{name}_port=0", f"sip.{name}_udp=", f"sip.{name}_udp_b=")


def _isolated_feed(section: str, feed: FeedConfig) -> Iterator[str]:
    pairs = [f"host={HOST}", "port=0", "requests_port=0", "pcap=", "interface="]
    pairs += [f"{key}=" for key in _DESTINATIONS]
    for name in ("bbo", "summary"):
        channel = getattr(feed, name)
        if channel.port is not None or channel.udp:
            pairs += [f"{name}.port=0", *(f"{name}.{key}=" for key in _DESTINATIONS)]
    return (f"{section}.{pair}" for pair in pairs)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
