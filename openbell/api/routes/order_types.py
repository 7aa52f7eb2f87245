"""What an order ticket may offer under this rulebook, and the FIX tags that a ticket stands for."""

from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, HTTPException

from exchange.rules.offers import MODIFIERS, offers
from gateway.dialects.catalog import dialect_for
from openbell import explain
from openbell.api.deps import VenueDep
from openbell.api.routes.orders import NewOrder
from openbell.client import order_fields
from openbell.config.base import DialectName, Role
from openbell.model.prices import format_price
from openbell.model.term_table import PRICE_TERMS, SHARE_TERMS
from openbell.model.terms import BUY, Terms
from openbell.model.values import fields_of, replace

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
async def list_order_types(venue: VenueDep, role: Role = "member") -> list[OrderType]:
    """The order types that the rulebook offers to this role, each with its modifiers."""
    if role != "member" and not venue.rulebook.has_floor:
        raise HTTPException(422, f"role: {venue.rulebook.name} has only members")
    return [
        OrderType(
            offer.name, *_words(offer.terms), offer.paragraph, [*map(_modifier, offer.modifiers)]
        )
        for offer in offers(venue.rulebook, role)
    ]


@router.post("/orders/tags")
async def spell_order(body: NewOrder, dialect: DialectName = "standard") -> list[Tag]:
    """The New Order Single that says the same as this body of POST /orders. Enters nothing."""
    terms = body.over(Terms(BUY, body.quantity))
    instructions, words = _words(terms)
    if body.sessions:
        words["sessions"] = body.sessions
    price = words.pop("price", None)
    try:
        tags = order_fields(
            body.side, body.quantity, body.symbol, price, *instructions, dialect=dialect, **words
        )
    except ValueError as error:
        raise HTTPException(422, str(error)) from None
    _check_spelling(tags, dialect)
    named = {11: body.cl_ord_id} if body.cl_ord_id else {}
    return [Tag(tag, value) for tag, value in ({35: "D"} | named | tags).items()]


def _modifier(name: str) -> Choice:
    instructions, terms = _words(replace(Terms(BUY, 0), **MODIFIERS[name]))
    unpriced = {"price": None} if MODIFIERS[name].get("limit") == 0 else {}
    return Choice(name, instructions, terms | unpriced)


def _words(terms: Terms) -> tuple[list[str], dict[str, Any]]:
    given = {
        "price" if name == "limit" else name: value for name, value in fields_of(terms).items()
    }
    prices = {name: format_price(given[name]) for name in ("price", *PRICE_TERMS)}
    every = prices | {name: given[name] for name in SHARE_TERMS}
    return explain.instruction_names(terms), {name: every[name] for name in every if given[name]}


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
