"""The configuration that a journal keeps, and the changes to it that a restart allows."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError

from exchange.book.rulebook import Rulebook
from exchange.rules import rulebook_for
from marketdata.away.settings import RANDOM_VOLATILITY
from openbell.config import Config
from openbell.config.away import AwayConfig
from openbell.config.fees import FeesConfig
from openbell.errors import UserError
from openbell.model.prices import parse_price
from openbell.venue.errors import CannotStart
from openbell.venue.fees import FeeTable
from openbell.venue.securities import usual_close
from openbell.venue.setup import VenueSetup

# These change what a replay does. All else (addresses, limits, the clock's pace) may change.
# So may the sources of quotes and background orders, since the journal has all that they made.
_SOURCES: Final = ("away", "background")
_VENUE_KEYS: Final = {
    "rulebook",
    "amendments_off",
    "amendments_on",
    "seed",
    "comp_id",
    "max_open_orders",
    "mic",
    "quote_delay_us",
}
_SESSION_KEYS: Final = {"comp_id", "mpid", "role", "fix_version", "dialect", "venue"}
_KEPT: Final[dict[str, Any]] = {
    "venue": _VENUE_KEYS,
    "venues": {"__all__": _VENUE_KEYS - {"seed", "max_open_orders"}},
    "clock": {"start", "always_open"},
    "symbols": True,
    "sessions": {"__all__": _SESSION_KEYS},
    "away": True,
    "background": True,
}
_BILLING: Final = "billing"  # what fills carry. Each segment has its own
_MOST_SHOWN: Final = 5


def kept(config: Config) -> dict[str, Any]:
    """Named key by key, so that no password or token is among them."""
    settings = config.model_dump(mode="json", include=_KEPT)
    for venue in (settings["venue"], *settings["venues"]):
        venue["amendments_off"].sort()
        venue["amendments_on"].sort()
    for session, entry in zip(settings["sessions"], config.sessions, strict=True):
        home = entry.home(config.venue.own_mic())
        session["venue"] = None if home == config.venue.own_mic() else home
    settings["venue"]["auctions"] = config.auctions()
    for symbol in settings["symbols"]:
        del symbol["adv"]  # an input of the risk controls
    opted = [each.comp_id for each in config.sessions if each.liquidity_indicator]
    settings[_BILLING] = {
        "fees": config.fees and config.fees.model_dump(mode="json", exclude_none=True),
        "venue_fees": {
            each.mic: each.fees.model_dump(mode="json", exclude_none=True)
            for each in config.venues
            if each.fees
        },
        "liquidity_indicator": config.fix.liquidity_indicator or opted,
    }
    if config.away.volatility is None and config.away.mode != "live":
        settings["away"]["volatility"] = RANDOM_VOLATILITY
    if settings["away"].get("file"):  # the folder may move; the away markets check the content
        settings["away"]["file"] = Path(settings["away"]["file"]).name
    if isinstance(settings["away"]["trades"], str):
        settings["away"]["trades"] = Path(settings["away"]["trades"]).name
    return settings


def check_unchanged(folder: Path, then: dict[str, Any], now: dict[str, Any]) -> None:
    """Sessions may be added, and `venue.auctions` changed, since each segment has its own.

    A key that an earlier release did not have is not compared.
    """
    venue = {"mic": None} | then["venue"] | {"auctions": now["venue"]["auctions"]}
    then = {"venues": []} | then | {"venue": venue}
    then, now = _with_round_lots(then), _with_round_lots(now)
    fixed = {
        key: value for key, value in _by_name(then).items() if key not in (*_SOURCES, _BILLING)
    }
    changes = list(_differences("", fixed, _by_name(now)))
    symbols = [[each["symbol"] for each in side["symbols"]] for side in (then, now)]
    changes += [f"symbols.{name} is new" for name in symbols[1] if name not in symbols[0]]
    if not changes and symbols[0] != symbols[1]:
        changes.append("the symbols are in another order")
    mics = [[each["mic"] for each in side["venues"]] for side in (then, now)]
    changes += [f"venues.{mic} is new" for mic in mics[1] if mic not in mics[0]]
    if not changes and mics[0] != mics[1]:
        changes.append("the venues are in another order")
    if changes:
        more = f"; and {len(changes) - _MOST_SHOWN} more" if len(changes) > _MOST_SHOWN else ""
        raise CannotStart(
            f"the journal in {folder} was written under another configuration: "
            f"{'; '.join(changes[:_MOST_SHOWN])}{more}. Nothing was changed. "
            "Undo that, or use another data_dir to start afresh"
        )


def changed_sources(then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """What differs in [away] and [background]. A new key counts unless it has its default."""
    usual = kept(Config())
    before = {key: usual[key] | then[key] for key in _SOURCES}
    return list(_differences("", before, now))


def quoting_markets(then: dict[str, Any], own_mic: str) -> Collection[str] | None:
    """The markets that quoted by themselves under these settings. None: any may have."""
    mode = then["away"]["mode"]
    if mode in ("manual", "replay"):
        return () if mode == "manual" else None
    away = AwayConfig(mode=mode, markets=_without_nulls(then["away"]["markets"]))
    return away.markets_around(own_mic).keys()


def for_replay(settings: dict[str, Any], first: dict[str, Any]) -> Config:
    """The journal holds every away quote and background order, so nothing need make them again.

    Routes are answered by the `first` settings, until the journal says otherwise.
    """
    away = {key: value for key, value in first["away"].items() if key not in ("file", "replay")}
    settings = settings | {"away": away | {"mode": "manual"}, "background": {}, _BILLING: None}
    if first["away"]["mode"] == "live":
        settings["symbols"] = [_with_usual_close(each, away) for each in settings["symbols"]]
    try:
        return Config.model_validate(_without_nulls(settings))
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"]))
        raise UserError(f"the journal's configuration: {key}: {problem['msg']}") from None


def venue_rules(settings: dict[str, Any]) -> dict[str, Rulebook]:
    """Each venue's rulebook, under its MIC, by the venue's key."""
    venues = {"": settings["venue"]} | {each["mic"]: each for each in settings.get("venues", ())}
    return {
        key: VenueSetup(
            rulebook=each["rulebook"],
            amendments_off=tuple(each["amendments_off"]),
            amendments_on=tuple(each.get("amendments_on", ())),
            mic=each.get("mic") or "",
        ).rules()
        for key, each in venues.items()
    }


def fee_table(settings: dict[str, Any], venue: str = "") -> FeeTable | None:
    """The fees that a venue charged under a segment's settings."""
    billing = settings.get(_BILLING, {})
    fees = billing.get("venue_fees", {}).get(venue) if venue else billing.get("fees")
    return None if fees is None else FeesConfig.model_validate(fees).table()


def stated_liquidity(settings: dict[str, Any], comp_id: str) -> bool:
    """Whether this session had opted in to tag 9730 under a segment's settings."""
    opted = settings.get(_BILLING, {}).get("liquidity_indicator", [])
    return opted is True or comp_id in opted


def _with_usual_close(symbol: dict[str, Any], away: dict[str, Any]) -> dict[str, Any]:
    """As the live market listed it."""
    own = [each["daily_volume"] for each in away["symbols"] if each["symbol"] == symbol["symbol"]]
    daily_volume = (own and own[0]) or away["daily_volume"] or 0
    usual = usual_close(daily_volume, parse_price(symbol["previous_close"]))
    return symbol | {"closing_volume": symbol["closing_volume"] or usual}


def _with_round_lots(settings: dict[str, Any]) -> dict[str, Any]:
    """A round lot that is given is no change from the same one by default."""
    venue = settings["venue"]
    rules = rulebook_for(venue["rulebook"], venue["amendments_off"])
    symbols = [
        each
        | {
            "round_lot": each["round_lot"]
            or rules.round_lot_at(parse_price(each["previous_close"]))
        }
        for each in settings["symbols"]
    ]
    return settings | {"symbols": symbols}


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(each) for key, each in value.items() if each is not None}
    return [_without_nulls(each) for each in value] if isinstance(value, list) else value


def _by_name(settings: dict[str, Any]) -> dict[str, Any]:
    return settings | {
        "symbols": {each["symbol"]: each for each in settings["symbols"]},
        "venues": {each["mic"]: each for each in settings["venues"]},
        "sessions": {each["comp_id"]: each for each in settings["sessions"]},
    }


def _differences(key: str, then: Any, now: Any) -> Iterator[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            if name in now:
                yield from _differences(f"{key}{name}.", value, now[name])
            else:
                yield f"{key}{name} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from _differences(f"{key}{index}.", *pair)
    elif then != now:
        yield f"{key[:-1]} was {then!r} and is {now!r}"
