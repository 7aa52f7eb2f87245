"""Turns a file's market into a venue's configuration, and checks the names in its steps."""

from collections.abc import Iterator
from itertools import count
from typing import Any, Final

from pydantic import ValidationError

from exchange.rules import rulebook_for
from openbell.client._terms import traders_hint
from openbell.config import Config
from openbell.config.problems import describe
from openbell.config.shapes import Location
from openbell.faults.kinds import ORDER_KINDS
from openbell.model.prices import format_price, price_or_none
from openbell.model.terms import INSTRUCTIONS
from openbell.model.times import format_time, parse_time
from openbell.scenarios.model import Listing, Market, Participant
from openbell.scenarios.phrases import DEFAULT_DAY_NS
from openbell.scenarios.reading import Mistake, nearest
from openbell.scenarios.steps import Expectation, Step

_IBM: Final = {"IBM": {"previous_close": "10.00"}}
_STOCK_PARTICIPANTS: Final = {
    "buyer": {"mpid": "BUYR"},
    "seller": {"mpid": "SELR"},
    "other": {"mpid": "OTHR"},
    "floor": {"mpid": "FLRA", "role": "floor_broker"},
    "dmm": {"mpid": "DMMA", "role": "dmm"},
}


def owner_name(step: Step) -> str:
    return step.by or ("buyer" if step.buy else "seller")


class MarketSetup:
    """A market under one rulebook. Raises Mistake, with the key at fault as its place."""

    def __init__(self, market: Market, rulebook: str) -> None:
        try:
            has_floor = rulebook_for(rulebook, tuple(market.amendments_off)).has_floor
        except ValueError as error:
            raise Mistake(f"amendments_off: {error}", "amendments_off") from None
        self.rulebook = rulebook
        self.mics = [market.mic or rulebook_for(rulebook).mic, *market.venues]
        for name, each in market.participants.items():
            if each.venue and each.venue not in self.mics:
                raise Mistake(nearest(each.venue, self.mics, "a venue"), "participants", name)
        self.symbols = market.symbols or {n: Listing.model_validate(v) for n, v in _IBM.items()}
        self.first_symbol = next(iter(self.symbols))
        stock = {
            name: Participant.model_validate(keys) for name, keys in _STOCK_PARTICIPANTS.items()
        }
        everyone = stock | market.participants
        taken = {each.mpid for each in everyone.values()}
        fresh = (mpid for number in count(1) if (mpid := f"P{number:03}") not in taken)
        self.participants = {
            name: each.model_copy(
                update={
                    "mpid": each.mpid or next(fresh),
                    "role": each.role if has_floor else "member",
                }
            )
            for name, each in everyone.items()
        }
        self.on_fix = {name: each for name, each in self.participants.items() if each.fix}
        self.config = self._configure(market)

    def _configure(self, market: Market) -> Config:
        sessions = self.on_fix
        own_keys = {
            "mpid",
            "role",
            "retail_attested",
            "client_id",
            "fix_version",
            "cancel_on_disconnect",
            "liquidity_indicator",
            "venue",
        }
        data: dict[str, Any] = {
            "venue": {
                "rulebook": self.rulebook,
                "amendments_off": market.amendments_off,
                "amendments_on": market.amendments_on,
                "auctions": market.auctions,
                "seed": market.seed,
                "mic": market.mic,
                "quote_delay_us": market.quote_delay_us,
            },
            "venues": [dict(each) | {"mic": mic} for mic, each in market.venues.items()],
            "clock": {
                "mode": "manual",
                "start": format_time(parse_time(market.start, DEFAULT_DAY_NS)),
                "always_open": market.always_open,
            },
            "fix": {"max_clock_skew_s": 0},
            "feed": {"port": 0},
            "away": market.away or {},
            "fees": market.fees,
            "symbols": [
                dict(each)
                | {"symbol": name, "previous_close": format_price(each.previous_close)}
                | {"average_spread": price_or_none(each.average_spread)}
                for name, each in self.symbols.items()
            ],
            "sessions": [
                each.model_dump(include=own_keys)
                | {"comp_id": name, "dialect": each.fix}
                | {"venues": [] if each.fix == "pillar" else self.mics}
                for name, each in sessions.items()
            ],
        }
        try:
            return Config.model_validate(data)
        except ValidationError as failure:
            error = failure.errors()[0]
            place = error["loc"]
            if place[:1] == ("venue",):
                raise Mistake(describe(error), str(place[1])) from None
            if place[:1] == ("venues",) or "venues:" in error["msg"]:
                raise Mistake(describe(error), "venues") from None
            name = [*sessions][int(place[1])] if place[:1] == ("sessions",) and place[1:] else ""
            raise Mistake(describe(error), "participants", name) from None


class Names:
    """Follows the steps in order, and finds each name that is used before it is defined."""

    def __init__(self, setup: MarketSetup, has_client: bool = False) -> None:
        self._setup, self._has_client = setup, has_client
        self.owners: dict[str, str] = {}  # of the named orders
        self._faults: set[str] = set()
        self._sessions = setup.on_fix

    def check(self, step: Step, has_own_order: bool = False) -> Iterator[tuple[Location, str]]:
        action, setup = step.action, self._setup
        if step.named_symbol:
            key = "symbol" if step.symbol else action
            yield from self._symbol(step.named_symbol, key)
        if step.venue:
            yield from self.known(step.venue, setup.mics, "a venue", "venue")
        if step.named_order:
            yield from self.order(step.named_order, action)
        if step.end_fault:
            yield from self.known(step.end_fault, self._faults, "an earlier fault's name", action)
        if step.disconnect or step.logon:
            yield from self._session(step.disconnect or step.logon, action)
        if step.fault is not None:
            self._faults.add(step.name)
            if step.fault.session:
                yield from self._session(step.fault.session, action, "session")
            elif step.fault.kind in ORDER_KINDS and not (self._sessions or self._has_client):
                why = "strikes only the orders of a participant with `fix`, and there is none"
                yield (action,), f"{step.fault.kind} {why}"
            if step.fault.symbol:
                yield from self.known(step.fault.symbol, setup.symbols, "one of `symbols`", action)
        if step.action in step.RISK_ACTIONS and step.by:
            yield from self.known(step.by, setup.participants, "a participant", "by")
        for symbol in sorted(step.limits.symbols_named()) if step.limits else ():
            yield from self.known(symbol, setup.symbols, "one of `symbols`", "limits")
        if step.line:
            yield from self.known(owner_name(step), setup.participants, "a participant", "by")
            yield from self.give(step.name, owner_name(step))
        for at, expectation in enumerate(step.expect):
            for place, text in self._expected(expectation, step, has_own_order):
                yield ("expect", at, *place), text

    def give(self, name: str, owner: str) -> Iterator[tuple[Location, str]]:
        if name in self.owners:
            yield ("as",), f"an earlier order is named {name!r} too"
        if name:
            self.owners[name] = owner

    def order(self, name: str, *place: str) -> Iterator[tuple[Location, str]]:
        return self.known(name, self.owners, "an earlier order's name (see `as`)", *place)

    def known(
        self, name: str, names: Any, what: str, *place: str
    ) -> Iterator[tuple[Location, str]]:
        if name not in names:
            yield place, nearest(name, filter(None, names), what)

    def _symbol(self, name: str, key: str) -> Iterator[tuple[Location, str]]:
        word = name.lower()
        meant = traders_hint(word) or (word in INSTRUCTIONS and f"the instruction is {word}")
        for place, text in self.known(name, self._setup.symbols, "one of `symbols`", key):
            yield place, f"{name!r} is read as a symbol here; {meant}" if meant else text

    def _session(self, name: str, *place: str) -> Iterator[tuple[Location, str]]:
        return self.known(name, self._sessions, "a participant with `fix`", *place)

    def _expected(
        self, expected: Expectation, step: Step, has_own_order: bool
    ) -> Iterator[tuple[Location, str]]:
        keys, name = expected.model_fields_set, expected.order or step.named_order
        if expected.order:
            yield from self.order(expected.order, "order")
        elif keys & expected.ORDER_KEYS and not (name or step.line or has_own_order):
            yield (), "say which order is meant, with `order: NAME`"
        if expected.risk is not None and expected.risk.of:
            yield from self.known(
                expected.risk.of, self._setup.participants, "a participant", "risk"
            )
        if expected.venue:
            yield from self.known(expected.venue, self._setup.mics, "a venue", "venue")
            if expected.feed is not None and expected.venue != self._setup.mics[0]:
                yield ("feed",), "a scenario reads only the first venue's feed"
        if expected.symbol:
            yield from self.known(
                expected.symbol, self._setup.symbols, "one of `symbols`", "symbol"
            )
        if expected.session or keys & expected.SESSION_KEYS:
            owner = self.owners.get(name, "") if name else owner_name(step) if step.line else ""
            session = expected.session or owner or step.disconnect or step.logon
            if session:
                yield from self._session(session, "session")
            else:
                yield (), "say which session is meant, with `session: NAME`"
