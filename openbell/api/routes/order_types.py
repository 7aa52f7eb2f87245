"""What an order ticket may offer under this rulebook, and the FIX tags that a ticket stands for."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, HTTPException

from exchange.book.rulebook import Rulebook
from exchange.rules.offers import MODIFIERS, offers
from gateway.dialects.catalog import dialect_for
from gateway.dialects.pillar.checks import check_terms
from gateway.wire.validation import range_fault
from openbell import explain
from openbell.api.deps import ChosenVenue
from openbell.api.routes.orders import NewOrder
from openbell.client import order_fields
from openbell.config.base import DialectName, Role
from openbell.facade import Venue
from openbell.model.prices import format_price
from openbell.model.reasons import Reject
from openbell.model.term_table import SESSIONS
from openbell.model.terms import BUY, CORE, EARLY, FLOOR_BROKER, LATE, MARKET, STOP, Terms
from openbell.model.values import replace

router = APIRouter(tags=["Orders"])


@dataclass(frozen=True)
class Choice:
    """In the words of POST /orders. `terms` has an example of each that it needs.

    A modifier's term of null is one that the order then goes without.
    """

    name: str
    instructions: list[str]
    terms: dict[str, Any]


@dataclass(frozen=True)
class OrderType(Choice):
    rule: str
    modifiers: list[Choice]


@dataclass(frozen=True)
class Tag:
    tag: int
    value: str


@router.get("/order-types")
async def list_order_types(venue: ChosenVenue, role: Role = "member") -> list[OrderType]:
    """The order types that the rulebook offers to this role, each with its modifiers."""
    _check_role(venue.rulebook, role)
    return [
        OrderType(
            offer.name, *_words(offer.terms), offer.paragraph, [*map(_modifier, offer.modifiers)]
        )
        for offer in offers(venue.rulebook, role)
    ]


@router.post("/orders/tags")
async def spell_order(
    body: NewOrder, venue: ChosenVenue, dialect: DialectName = "standard"
) -> list[Tag]:
    """The New Order Single that says the same as this body of POST /orders. Enters nothing.

    It is for a session with the body's role and MPID. A Floor broker's desk (116), badge (9448) and
    parent order (9451) on `pillar` are examples.
    """
    rulebook, pillar = venue.rulebook, dialect == "pillar"
    _check_role(rulebook, body.role)
    if pillar and not rulebook.speaks_pillar:
        raise HTTPException(422, f"dialect: {rulebook.name} is older than the pillar dialect")
    terms = body.over(Terms(BUY, body.quantity))
    if terms.instructions & STOP:  # 40=3 already says that it becomes a Market Order
        terms = replace(terms, instructions=terms.instructions & ~MARKET)
    instructions, words = _words(terms)
    if body.sessions or pillar:
        words["sessions"] = body.sessions or _allowed_sessions(rulebook, terms, body.role)
    price = words.pop("price", None)
    try:
        tags = order_fields(
            body.side, body.quantity, body.symbol, price, *instructions, dialect=dialect, **words
        )
    except ValueError as error:
        raise HTTPException(422, str(error)) from None
    tags = {35: "D"} | ({11: body.cl_ord_id} if body.cl_ord_id else {}) | tags
    if pillar:
        tags |= _pillar_sender(body)
    _check_spelling(tags, dialect)
    if pillar:
        _check_pillar_terms(venue, body, tags, terms)
    header = dialect_for(dialect, "FIX.4.2").dictionary.header
    return [Tag(tag, tags[tag]) for tag in sorted(tags, key=lambda tag: tag not in header)]


def _check_role(rulebook: Rulebook, role: str) -> None:
    if role != "member" and not rulebook.has_floor:
        raise HTTPException(422, f"role: {rulebook.name} has only members")


def _allowed_sessions(rulebook: Rulebook, terms: Terms, role: str) -> list[str]:
    """What an order that names no session is good for. Pillar has it name them."""
    allowed = EARLY | CORE | LATE
    with suppress(Reject):  # the order is then rejected whatever it names
        order_type = rulebook.order_type_for(terms.all_instructions(), role)
        allowed = order_type.sessions if order_type.continuous else CORE
    return [name for name, session in SESSIONS.items() if session & allowed]


def _pillar_sender(body: NewOrder) -> dict[int, str]:
    on_floor = {116: "DESK", 9448: "1", 9451: body.cl_ord_id or "PARENT1"}
    return {115: body.mpid} | (on_floor if body.role == FLOOR_BROKER else {})


def _check_pillar_terms(venue: Venue, body: NewOrder, tags: dict[int, str], terms: Terms) -> None:
    previous_close = venue.processor.previous_close(body.symbol)
    rules_mic = next(v.rules_mic for v in venue.gateway.venues if v.key == venue.key)
    reason = check_terms(body.role, rules_mic, tags, terms, previous_close)
    if reason is not None:
        raise HTTPException(422, f"the pillar dialect would reject it: {reason.text}")


def _modifier(name: str) -> Choice:
    instructions, terms = _words(replace(Terms(BUY, 0), **MODIFIERS[name]))
    unpriced = {"price": None} if MODIFIERS[name].get("limit") == 0 else {}
    return Choice(name, instructions, terms | unpriced)


def _words(terms: Terms) -> tuple[list[str], dict[str, Any]]:
    price: dict[str, Any] = {"price": format_price(terms.limit)} if terms.limit else {}
    return explain.instruction_names(terms), price | explain.named_terms(terms)


def _check_spelling(tags: dict[int, str], dialect: str) -> None:
    dictionary = dialect_for(dialect, "FIX.4.2").dictionary
    members = dictionary.inbound["D"].members
    known = {*dictionary.header, *members}
    known.update(tag for member in members.values() for tag in member.group or ())
    for tag, value in tags.items():
        field = dictionary.field(tag)
        if tag not in known or (
            field.values and not field.values.keys() >= set(field.words(value))
        ):
            raise HTTPException(422, f"the {dialect} dialect has no {tag}={value}")
        if fault := range_fault(field, value):
            raise HTTPException(422, f"in the {dialect} dialect, {fault}")
