"""Writes scenario files: their heads, their steps, and the steps for the market's inputs."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Final

from exchange import commands
from exchange.commands import HALT_NAMES
from openbell.config import Config
from openbell.model.prices import format_price
from openbell.model.terms import Owner
from openbell.model.times import format_time
from openbell.scenarios.model import VERSION
from openbell.scenarios.phrases import Spread
from openbell.venue import inputs

_PLAIN: Final = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9_.+= -]|:(?=[0-9]))*(?<! )")
_AWAY_KEYS: Final = {"route_latency_ms", "markets"}
_VENUE_KEYS: Final = {"amendments_off", "amendments_on", "quote_delay_us"}

Line = dict[str, Any] | str  # a step, or a comment


@dataclass
class Draft:
    """One scenario. It is `staged` if it starts from the book at some moment of a run."""

    start_ns: int
    symbols: dict[str, commands.Security]
    staged: bool = False
    participants: dict[tuple[str, Owner], str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)
    orders: int = 0
    steps: int = 0
    characters: int = 0  # at most, when it is written as one of several

    def add(self, line: Line) -> None:
        self.steps += 1
        for text in step_lines(line):
            self.text.append(text)
            self.characters += len(text) + 5


def file_lines(config: Config, drafts: list[Draft], name: str) -> Iterator[str]:
    venue = config.venue
    head = {"version": VERSION, "rulebook": venue.rulebook}
    given = {
        "amendments_off": list(venue.amendments_off),
        "amendments_on": list(venue.amendments_on),
        "auctions": venue.auctions,
        "always_open": config.clock.always_open,
        "seed": venue.seed,
        "mic": venue.mic,
        "quote_delay_us": venue.quote_delay_us,
        "venues": {
            each.mic: {"rulebook": each.rulebook}
            | each.model_dump(mode="json", include=_VENUE_KEYS, exclude_defaults=True)
            for each in config.venues
        },
        "away": config.away.model_dump(mode="json", include=_AWAY_KEYS, exclude_defaults=True),
    }
    yield from (f"{key}: {flow(value)}" for key, value in head.items())
    yield from (f"{k}: {flow(v)}" for k, v in given.items() if v or k == "seed")
    if len(drafts) == 1:
        yield from _scenario(drafts[0], name)
        return
    yield "scenarios:"
    for number, draft in enumerate(drafts, 1):
        for at, line in enumerate(_scenario(draft, f"{name}, part {number}")):
            yield f"    {line}" if at else f"  - {line}"


def _scenario(draft: Draft, name: str) -> Iterator[str]:
    yield f"name: {flow(name)}"
    yield f"start: {format_time(draft.start_ns)}"
    yield "symbols:"
    for symbol, security in draft.symbols.items():
        close, plain = format_price(security.previous_close), commands.Security("", 0)
        traits = {
            key: getattr(security, key)
            for key in ("listed", "etp", "luld_tier", "closing_volume", "index")
            if getattr(security, key) != getattr(plain, key)
        }
        if not security.lot_by_price:
            traits["round_lot"] = security.round_lot
        if security.average_spread:
            traits["average_spread"] = format_price(security.average_spread)
        if security.leverage_percent:
            traits["leverage"] = security.leverage()
        yield f"  {symbol}: {flow({'previous_close': close} | traits if traits else close)}"
    yield "participants:"
    for (_, owner), participant in draft.participants.items():
        keys = {"mpid": owner.mpid, "role": owner.role, "desk": owner.sub_id}
        given = keys | {"retail_attested": owner.retail_attested, "client_id": owner.client_id}
        yield f"  {participant}: {flow({key: value for key, value in given.items() if value})}"
    yield "steps:"
    yield from draft.text


def data_lines(scenario: dict[str, Any]) -> Iterator[str]:
    """A file of one scenario, from the data that was read from such a file."""
    for key, value in scenario.items():
        if key == "steps":
            yield "steps:"
            yield from (text for step in value for text in step_lines(step))
        elif key in ("symbols", "participants"):
            yield f"{key}:"
            yield from (f"  {name}: {flow(each)}" for name, each in value.items())
        else:
            yield f"{key}: {flow(value)}"


def step_lines(line: Line) -> Iterator[str]:
    if isinstance(line, str):
        yield f"  # {ascii(line)[1:-1]}"
        return
    for at, (key, value) in enumerate(line.items()):
        lead = "    " if at else "  - "
        if key == "expect" and len(value) > 1:
            yield f"{lead}expect:"
            yield from (f"      - {flow(each)}" for each in value)
        else:
            yield f"{lead}{key}: {flow(value[0] if key == 'expect' else value)}"


def flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(flow, value)) + "]"
    plain = isinstance(value, str) and _PLAIN.fullmatch(value) and value != "null"
    return str(value) if plain else json.dumps(value)


def clock_text(time_ns: int, since_ns: int) -> str:
    text = format_time(time_ns)
    return text[11:] if text[:10] == format_time(since_ns)[:10] else text


def quote_step(given: inputs.SetQuote) -> dict[str, Any]:
    quote = given.quote
    step: dict[str, Any] = {"quote": str(Spread(quote.bid, quote.ask)), "mic": quote.market}
    sizes = {"bid_size": quote.bid_size, "ask_size": quote.ask_size}
    step |= {key: size for key, size in sizes.items() if size not in (0, 100)}
    return step if given.firm else step | {"firm": False}


def _last_sale_step(sale: commands.LastSale) -> dict[str, Any]:
    step = {
        "last_sale": format_price(sale.price),
        "quantity": sale.quantity,
        "mic": "" if sale.market == commands.OFF_EXCHANGE else sale.market,
        "auction": sale.auction,
        "volume_only": sale.volume_only,
    }
    return {key: value for key, value in step.items() if value}


def instruction_step(command: inputs.Instruction, symbol: str) -> dict[str, Any]:
    match command:
        case commands.Halt():
            until = {"until": format_time(command.until_ns)} if command.until_ns else {}
            return {"halt": symbol, "condition": HALT_NAMES[command.condition]} | until
        case commands.Resume():
            return {"resume": symbol}
        case commands.SetBands():
            return {"luld": str(Spread(command.lower, command.upper))}
        case commands.SetShortSaleTest():
            return {"short_sale_restriction": command.active}
        case commands.SuspendExecution():
            return {"suspend_execution": command.suspended}
        case commands.LastSale():
            return _last_sale_step(command)
    assert isinstance(command, commands.CorporateAction)
    amounts = {"cash_dividend": command.cash_dividend, "rights_value": command.rights_value}
    action = {key: format_price(amount) for key, amount in amounts.items() if amount}
    ratio = Fraction(command.new_shares, command.old_shares)
    if max(ratio.numerator, ratio.denominator) > 9999:  # beyond a split's four digits
        action["stock_dividend"] = f"{float(ratio - 1) * 100:.2f}%"
    elif ratio != 1:
        action["split"] = f"{ratio.numerator}:{ratio.denominator}"
    return {"corporate_action": action}
