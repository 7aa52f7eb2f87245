"""Fits the chosen market's configuration to a log: its clock, sessions and symbols."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from typing import Any, Final

from pydantic import ValidationError

from exchange.rules import rulebook_for
from gateway.dialects.catalog import VERSIONS
from openbell.config import Config
from openbell.config.feed import FeedConfig
from openbell.config.fix import SessionConfig
from openbell.config.problems import describe
from openbell.config.venue import ClockConfig, SymbolConfig
from openbell.errors import UserError
from openbell.importing.store import NEW_ORDER, REQUESTS, Client, Message, Store
from openbell.model.durations import SECOND
from openbell.model.prices import format_price, parse_price, tick
from openbell.model.times import to_datetime, to_ns

_PILLAR_ONLY: Final = frozenset((20005, 20009, 20010))  # on its reports
_MOST_MPIDS: Final = 1000
_MOST_SYMBOLS: Final = 20_000


@dataclass(frozen=True)
class Choices:
    sessions: tuple[str, ...] = ()
    target: str = ""
    dialect: str = ""
    ignored_tags: tuple[int, ...] = ()
    data_dir: Path | None = None


def chosen_clients(store: Store, choices: Choices) -> list[Client]:
    everyone = store.clients()
    if not everyone:
        raise UserError(
            f"the log has {store.messages:,} messages, but no order, cancel or replace. If your "
            "engine logs each direction apart, name both files"
        )
    clients = [
        each
        for each in everyone
        if each.comp_id in (choices.sessions or [each.comp_id])
        and choices.target in ("", each.target)
    ]
    ways = ", ".join(f"{each.comp_id} to {each.target}" for each in everyone[:20])
    if not clients or set(choices.sessions) - {each.comp_id for each in clients}:
        raise UserError(f"the log has no requests of such a session; it has {ways}")
    if len({each.target for each in clients}) > 1:
        raise UserError(f"the log has orders for several venues ({ways}): name one with --target")
    return clients


def fitted(
    config: Config, store: Store, clients: list[Client], choices: Choices, notes: list[str]
) -> Config:
    """`notes` is told what the log supplied."""
    first_ns, prices = _survey(store, clients)
    given_ns = to_ns(config.clock.start) if config.clock.start else 0
    start = to_datetime(first_ns // SECOND * SECOND)
    if given_ns and given_ns <= first_ns and to_datetime(given_ns).date() == start.date():
        start = to_datetime(given_ns)  # The market runs from its own start, as it does when served.
    elif config.away.mode == "replay" and to_datetime(given_ns).date() != start.date():
        notes.append(f"the log starts on {start.date()}; quotes of another day are moved to it")
    sessions = {each.comp_id: each for each in config.sessions}
    for client in clients:
        sessions[client.comp_id] = _session(config, client, sessions, choices)
    listed = {each.symbol for each in config.symbols}
    added = [*_symbols({name: p for name, p in prices.items() if name not in listed}, notes)]
    return config.model_copy(
        update={
            "venue": config.venue.model_copy(update={"data_dir": choices.data_dir}),
            "clock": ClockConfig(mode="manual", start=start, always_open=config.clock.always_open),
            "fix": config.fix.model_copy(update={"max_clock_skew_s": 0}),
            "feed": FeedConfig(),
            "sessions": tuple(s.model_copy(update={"lockstep": False}) for s in sessions.values()),
            "symbols": (*config.symbols, *added),
        }
    )


def symbol_of(fields: dict[int, str]) -> str:
    return " ".join(filter(None, (fields.get(55), fields.get(65))))


def _survey(store: Store, clients: list[Client]) -> tuple[int, dict[str, int]]:
    """The first request's time, and each symbol's first fill price or else its first limit."""
    by_name, first_ns = {each.comp_id: each for each in clients}, 0
    limits: dict[str, int] = {}
    fills: dict[str, int] = {}
    for message in store.sent(clients):
        fields, client = message.fields, by_name[message.session]
        if fields[35] not in REQUESTS:
            continue
        first_ns = first_ns or message.time_ns
        _note_version(client, message)
        client.has_badge |= 9448 in fields
        if 115 in fields and len(client.mpids) < _MOST_MPIDS:
            client.mpids[fields[115]] = None
        if fields[35] == NEW_ORDER and len(limits) < _MOST_SYMBOLS:
            limits[symbol_of(fields)] = limits.get(symbol_of(fields)) or _price(fields.get(44, ""))
    for message in store.received(clients):
        fields = message.fields
        by_name[message.session].saw_pillar |= not _PILLAR_ONLY.isdisjoint(fields)
        if (name := symbol_of(fields)) in limits and not fills.get(name):
            fills[name] = _price(fields.get(31, ""))
    return first_ns, {name: fills.get(name) or limit for name, limit in limits.items()}


def _note_version(client: Client, message: Message) -> None:
    version = message.fields[8]
    if version not in VERSIONS:
        raise UserError(
            f"{message.place}: this is {version}; the venue has {' and '.join(VERSIONS)}"
        )
    if client.version not in ("", version):
        raise UserError(
            f"{message.place}: {client.comp_id} changes from {client.version} to {version}"
        )
    client.version = version


def _price(text: str) -> int:
    """A price that cannot be read is for the venue to reject."""
    try:
        price = parse_price(text)
    except ValueError:
        return 0
    return price - price % tick(price)


def _session(
    config: Config, client: Client, known: dict[str, SessionConfig], choices: Choices
) -> SessionConfig:
    keys: dict[str, Any]
    if client.comp_id in known:
        keys = dict(known[client.comp_id])
    else:
        pillar = choices.dialect == "pillar" or (not choices.dialect and client.saw_pillar)
        stated = [each for each in client.mpids if pillar and _is_mpid(each)]
        taken = {each.mpid for each in known.values()}
        spare = (
            f"L{a}{b}{c}" for a in ascii_uppercase for b in ascii_uppercase for c in ascii_uppercase
        )
        keys = {
            "comp_id": client.comp_id,
            "mpid": stated[0] if stated else next(each for each in spare if each not in taken),
            "other_mpids": stated[1:],
            "dialect": "pillar" if pillar else "standard",
            "role": "floor_broker" if pillar and client.has_badge else "member",
        }
    keys["dialect"] = choices.dialect or keys["dialect"]
    keys["ignore_tags"] = (*keys.get("ignore_tags", ()), *choices.ignored_tags)
    if keys["dialect"] == "pillar" and not rulebook_for(config.venue.rulebook).speaks_pillar:
        raise UserError(f"{client.comp_id} speaks Pillar, and {config.venue.rulebook} is older")
    try:
        return SessionConfig.model_validate(
            keys | {"fix_version": client.version, "password": None}
        )
    except ValidationError as failure:
        error = failure.errors()[0]
        key = "".join(f"{each}: " for each in error["loc"][:1])
        raise UserError(f"the session {client.comp_id}: {key}{describe(error)}") from None


def _is_mpid(text: str) -> bool:
    try:
        SessionConfig(comp_id="ANY", mpid=text)
    except ValidationError:
        return False
    return True


def _symbols(prices: dict[str, int], notes: list[str]) -> Iterator[SymbolConfig]:
    listed, unlisted = [], []
    for name, price in prices.items():
        try:
            yield SymbolConfig.model_validate(
                {"symbol": name, "previous_close": format_price(price)}
            )
            listed.append(f"{name} at {format_price(price)}")
        except ValidationError:
            unlisted.append(name)
    if listed:
        notes.append(f"listed with the log's first price as the previous close: {_some(listed)}")
    if unlisted:
        notes.append(
            f"not listed, for want of a price or a valid name: {_some(unlisted)}; list one with "
            "--set symbols.NAME.previous_close=PRICE"
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8:,} more" if len(names) > 8 else "")
