"""From the client's names for an order's terms to its FIX fields."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

from openbell.client._terms import (
    PRICE_KEYWORDS,
    Side,
    as_names,
    not_an_instruction,
    price_text,
    with_instructions,
)
from openbell.model import term_table as table
from openbell.model import terms as t
from openbell.model.tags import Tag
from openbell.model.term_table import PriceLike, TermKeywords, spelling_of
from openbell.model.terms import INSTRUCTIONS

_SIDES = {"buy": t.BUY, "sell": t.SELL}
_TERM_TAGS = {"price": Tag.PRICE} | {term.name: term.tag for term in table.NAMED_TERMS}
_OTHER_TERMS = frozenset({"side", "quantity", "symbol", "instructions", "sessions", "tags"})
# Instructions that share one field when they stand together.
_PAIRS = (
    ("primary_peg", "hidden"),
    ("discretion_at_open", "discretion_at_close"),
    ("ccs", "ccs_partial_fill"),
)
_PILLAR_CANCEL_TAGS = (Tag.ON_BEHALF_OF_COMP_ID, Tag.ON_BEHALF_OF_SUB_ID, Tag.SENDER_SUB_ID)


def order_fields(
    side: Side,
    quantity: int,
    symbol: str,
    price: PriceLike | None = None,
    *instructions: str,
    dialect: Literal["standard", "pillar"] = "standard",
    **terms: Unpack[TermKeywords],
) -> dict[int, str]:
    """The tags of a New Order Single with these terms, less 11, 60 and the header."""
    if dialect not in ("standard", "pillar"):
        raise ValueError(f"the dialect is standard or pillar, not {dialect!r}")
    given = {"side": side, "quantity": quantity, "symbol": symbol, "price": price}
    tags = order_tags(given | with_instructions(instructions, terms), dialect == "pillar")
    return {tag: str(value) for tag, value in tags.items()}


def order_tags(terms: Mapping[str, Any], pillar: bool) -> dict[int, object]:
    if unknown := terms.keys() - _TERM_TAGS.keys() - _OTHER_TERMS:
        name = min(unknown)
        if name in INSTRUCTIONS:
            raise TypeError(f"{name} is an instruction: give {name!r} after the price")
        allowed = f"quantity, {', '.join(_TERM_TAGS)}, sessions, instructions"
        raise TypeError(f"{name!r} is not a term; allowed: {allowed}")
    if terms["side"] not in _SIDES:
        raise ValueError(f"the side is buy or sell, not {terms['side']!r}")
    if not isinstance(terms["symbol"], str):
        raise TypeError(f"the symbol is a string, after the quantity, not {terms['symbol']!r}")
    if terms["price"] in INSTRUCTIONS:
        raise ValueError(f"{terms['price']!r} stands for the price; for no price, give None first")
    side = _SIDES[terms["side"]]
    kind = t.STOP if terms.get("stop") is not None else t.MARKET if terms["price"] is None else 0
    tags: dict[int, object] = {} if pillar else {Tag.HANDL_INST: "1"}
    tags |= _symbol_tags(terms["symbol"], pillar)
    tags |= {Tag.SIDE: table.side_code(side, 0), Tag.ORDER_QTY: terms["quantity"]}
    tags |= {Tag.ORD_TYPE: table.ord_type(kind), Tag.TIME_IN_FORCE: "0"}
    if pillar:
        tags[Tag.ORDER_CAPACITY] = "A"
    for name, tag in _TERM_TAGS.items():
        if (value := terms.get(name)) is not None:
            tags[tag] = price_text(value) if name in PRICE_KEYWORDS else value
    if Tag.DISCRETION_OFFSET in tags:
        tags[Tag.DISCRETION_INST] = table.FROM_DISPLAYED_PRICE
    tags |= _instruction_tags(as_names(terms["instructions"]), side)
    if sessions := set(as_names(terms.get("sessions") or (["core"] if pillar else []))):
        known = sessions <= table.SESSIONS.keys()
        code = known and table.trading_session_id(sum(table.SESSIONS[name] for name in sessions))
        if not code:
            raise ValueError("sessions are early, core and late, with none left out between")
        tags |= {Tag.NO_TRADING_SESSIONS: "1", Tag.TRADING_SESSION_ID: code}
    return tags | dict(terms.get("tags", {}))


def lasting_tags(terms: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[int, object]:
    """The caller's own tags that a replace repeats: not the IDs, nor a term that it changes."""
    by_name = _TERM_TAGS | {"quantity": Tag.ORDER_QTY}
    spent = {Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, *(by_name.get(name) for name in changes)}
    return {tag: value for tag, value in terms.get("tags", {}).items() if tag not in spent}


def cancel_tags(terms: Mapping[str, Any], pillar: bool) -> dict[int, object]:
    more = _PILLAR_CANCEL_TAGS if pillar else (Tag.ORDER_QTY,)
    kept = (Tag.SYMBOL, Tag.SYMBOL_SFX, Tag.SIDE, *more)
    return {tag: value for tag, value in order_tags(terms, pillar).items() if tag in kept}


def _symbol_tags(symbol: str, pillar: bool) -> dict[int, object]:
    root, _, suffix = symbol.partition(" " if " " in symbol else ".")
    return {Tag.SYMBOL: root, Tag.SYMBOL_SFX: suffix} if pillar and suffix else {Tag.SYMBOL: symbol}


def _spell(instruction: int, side: int) -> dict[int, str]:
    """One instruction's field, and any other that must go with it."""
    if instruction == t.TICK_SENSITIVE:
        return {Tag.SIDE: table.side_code(side, instruction)}
    if instruction == t.RETAIL:
        return {Tag.TARGET_SUB_ID: table.RETAIL}
    if instruction & t.ANY_PEG:
        return {Tag.ORD_TYPE: table.PEGGED} | spelling_of(instruction)
    if instruction & t.ANY_SHORT:
        return spelling_of(instruction) | {Tag.LOCATE_REQD: "N"}
    return spelling_of(instruction)


def _instruction_tags(names: list[str], side: int) -> dict[int, str]:
    for name in names:
        if not isinstance(name, str) or name not in INSTRUCTIONS:
            raise ValueError(not_an_instruction(name, INSTRUCTIONS))
    if side == t.BUY and any(INSTRUCTIONS[name] & t.ANY_SHORT for name in names):
        raise ValueError("only a sale can be short")
    spellings = {name: _spell(INSTRUCTIONS[name], side) for name in names}
    for first, second in _PAIRS:
        if first in spellings and second in spellings:
            spellings[first] |= spelling_of(INSTRUCTIONS[first] | INSTRUCTIONS[second])
            spellings[second] = {}
    if "alo" in spellings and sum(Tag.EXTENDED_EXEC_INST in s for s in spellings.values()) > 1:
        spellings["alo"] = {Tag.EXEC_INST: table.values_of(Tag.EXEC_INST, t.ALO)[0]}
    tags: dict[int, str] = {}
    owners: dict[int, str] = {}
    for name, spelling in spellings.items():
        for tag, value in spelling.items():
            if tag == Tag.EXEC_INST and tag in tags:
                value = f"{tags[tag]} {value}"
            elif tags.get(tag, value) != value:
                raise ValueError(
                    f"{owners[tag]} and {name} cannot both be said: each takes tag {tag}"
                )
            tags[tag], owners[tag] = value, name
    return tags
