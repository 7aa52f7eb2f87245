"""How named instructions and terms are spelled in FIX."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

from openbell.client._terms import (
    PRICE_TERMS,
    PriceLike,
    Side,
    Terms,
    as_names,
    not_an_instruction,
    price_text,
    with_instructions,
)

SIDES = {"buy": "1", "sell": "2"}
EXEC_INST = 18

INSTRUCTION_TAGS: dict[str, dict[int, str]] = {
    "market": {40: "1"},
    "stop": {40: "3"},
    "inside_limit": {40: "7"},
    "gtc": {59: "1"},
    "ioc": {59: "3"},
    "at_open": {59: "2"},
    "at_close": {59: "7"},
    "offset": {9416: "8"},
    "no_route": {9303: "N"},
    "route": {9303: "R"},
    "alo": {9416: "A"},
    "iso": {18: "f"},
    "hidden": {18: "N"},
    "mpl": {18: "M"},
    "primary_peg": {40: "P", 18: "R"},
    "market_peg": {40: "P", 18: "P"},
    "last_sale_peg": {40: "P", 18: "L"},
    "d_limit": {9416: "L"},
    "d_midpoint": {9416: "M"},
    "yielding": {9478: "Y"},
    "non_display_remove": {20002: "2"},
    "cancel_if_repriced": {20003: "3"},
    "cancel_at_band": {20003: "1"},
    "min_size_each": {9303: "8"},
    "stpn": {7928: "N"},
    "stpo": {7928: "O"},
    "stpd": {7928: "D"},
    "stpc": {7928: "C"},
    "short": {54: "5", 114: "N"},
    "short_exempt": {54: "6", 114: "N"},
    "tick_sensitive": {},  # in tag 54, by side
    "dni": {18: "E"},
    "dnr": {18: "F"},
    "retail": {57: "RET"},
    "principal": {528: "P"},
    "exclude_from_dmm": {22006: "Y"},
    "count_away_volume": {22004: "Y"},
    "discretion_at_open": {22005: "O"},
    "discretion_at_close": {22005: "C"},
    "ccs": {22007: "Y"},
    "ccs_partial_fill": {22007: "P"},
}

# Two instructions that are spelled otherwise when they stand together.
PAIR_TAGS: dict[tuple[str, str], dict[int, str]] = {
    ("primary_peg", "hidden"): {40: "P", 18: "R", 9416: "D"},
    ("discretion_at_open", "discretion_at_close"): {22005: "B"},
    ("ccs", "ccs_partial_fill"): {22007: "P"},
}

TERM_TAGS = {
    "price": 44,
    "display": 111,
    "stop": 99,
    "min_size": 110,
    "trigger_volume": 9568,
    "discretion": 389,
    "discretion_size": 22001,
    "min_contra_size": 22002,
    "peg_min_size": 22003,
    "peg_offset": 9403,
    "auction_price": 9565,
}
SESSION_IDS = {
    frozenset({"early"}): "1",
    frozenset({"core"}): "2",
    frozenset({"late"}): "3",
    frozenset({"early", "core"}): "4",
    frozenset({"core", "late"}): "5",
    frozenset({"early", "core", "late"}): "6",
}
OTHER_TERMS = frozenset({"side", "quantity", "symbol", "instructions", "sessions", "tags"})


def order_fields(
    side: Side,
    quantity: int,
    symbol: str,
    price: PriceLike | None = None,
    *instructions: str,
    dialect: Literal["standard", "pillar"] = "standard",
    **terms: Unpack[Terms],
) -> dict[int, str]:
    """The tags of a New Order Single with these terms, less 11, 60 and the header."""
    if dialect not in ("standard", "pillar"):
        raise ValueError(f"the dialect is standard or pillar, not {dialect!r}")
    given = {"side": side, "quantity": quantity, "symbol": symbol, "price": price}
    tags = order_tags(given | with_instructions(instructions, terms), dialect == "pillar")
    return {tag: str(value) for tag, value in tags.items()}


def order_tags(terms: Mapping[str, Any], pillar: bool) -> dict[int, object]:
    if unknown := terms.keys() - TERM_TAGS.keys() - OTHER_TERMS:
        name = min(unknown)
        if name in INSTRUCTION_TAGS:
            raise TypeError(f"{name} is an instruction: give {name!r} after the price")
        allowed = f"quantity, {', '.join(TERM_TAGS)}, sessions, instructions"
        raise TypeError(f"{name!r} is not a term; allowed: {allowed}")
    if terms["side"] not in SIDES:
        raise ValueError(f"the side is buy or sell, not {terms['side']!r}")
    if not isinstance(terms["symbol"], str):
        raise TypeError(f"the symbol is a string, after the quantity, not {terms['symbol']!r}")
    if terms["price"] in INSTRUCTION_TAGS:
        raise ValueError(f"{terms['price']!r} stands for the price; for no price, give None first")
    tags: dict[int, object] = {} if pillar else {21: "1"}
    tags |= _symbol_tags(terms["symbol"], pillar)
    kind = "3" if terms.get("stop") is not None else "1" if terms["price"] is None else "2"
    tags |= {54: SIDES[terms["side"]], 38: terms["quantity"], 40: kind, 59: "0"}
    if pillar:
        tags[528] = "A"
    for name, tag in TERM_TAGS.items():
        if (value := terms.get(name)) is not None:
            tags[tag] = price_text(value) if name in PRICE_TERMS else value
    if 389 in tags:
        tags[388] = "0"
    tags |= _instruction_tags(as_names(terms["instructions"]), terms["side"])
    if sessions := frozenset(as_names(terms.get("sessions") or (["core"] if pillar else []))):
        if sessions not in SESSION_IDS:
            raise ValueError("sessions are early, core and late, with none left out between")
        tags |= {386: "1", 336: SESSION_IDS[sessions]}
    return tags | dict(terms.get("tags", {}))


def lasting_tags(terms: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[int, object]:
    """The caller's own tags that a replace repeats: not the IDs, nor a term that it changes."""
    spent = {
        11,
        41,
        *(tag for name, tag in (TERM_TAGS | {"quantity": 38}).items() if name in changes),
    }
    return {tag: value for tag, value in terms.get("tags", {}).items() if tag not in spent}


def cancel_tags(terms: Mapping[str, Any], pillar: bool) -> dict[int, object]:
    kept = (55, 65, 54, 115, 116, 50) if pillar else (55, 65, 54, 38)
    return {tag: value for tag, value in order_tags(terms, pillar).items() if tag in kept}


def _symbol_tags(symbol: str, pillar: bool) -> dict[int, object]:
    root, _, suffix = symbol.partition(" " if " " in symbol else ".")
    return {55: root, 65: suffix} if pillar and suffix else {55: symbol}


def _instruction_tags(names: list[str], side: str) -> dict[int, str]:
    for name in names:
        if not isinstance(name, str) or name not in INSTRUCTION_TAGS:
            raise ValueError(not_an_instruction(name, INSTRUCTION_TAGS))
    if side == "buy" and {"short", "short_exempt"} & set(names):
        raise ValueError("only a sale can be short")
    spellings = {name: INSTRUCTION_TAGS[name] for name in names}
    if "tick_sensitive" in spellings:
        spellings["tick_sensitive"] = {54: "3" if side == "buy" else "4"}
    for (first, second), joint in PAIR_TAGS.items():
        if first in spellings and second in spellings:
            spellings[first], spellings[second] = joint, {}
    if "alo" in spellings and sum(9416 in each for each in spellings.values()) > 1:
        spellings["alo"] = {EXEC_INST: "6"}
    tags: dict[int, str] = {}
    owners: dict[int, str] = {}
    for name, spelling in spellings.items():
        for tag, value in spelling.items():
            if tag == EXEC_INST and tag in tags:
                value = f"{tags[tag]} {value}"
            elif tags.get(tag, value) != value:
                raise ValueError(
                    f"{owners[tag]} and {name} cannot both be said: each takes tag {tag}"
                )
            tags[tag], owners[tag] = value, name
    return tags
