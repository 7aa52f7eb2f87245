"""The page of order types: `python -m openbell.order_table > docs/order-types.md`."""

from collections.abc import Iterator

from exchange.book.rulebook import Rulebook
from exchange.rules import FILED_AS, RULEBOOKS, rulebook_for
from exchange.rules.offers import Offer, offers
from openbell.explain import instruction_names
from openbell.model.term_table import PRICE_TERMS
from openbell.model.terms import DMM, FLOOR_BROKER, MEMBER

ROLE_NAMES = {MEMBER: "Member", FLOOR_BROKER: "Floor broker", DMM: "DMM"}

INTRODUCTION = """\
# Order types

What each rulebook takes from each role, with every amendment in force. Any other type or modifier
is rejected with a reason. A modifier is listed if the type takes it alone; a few exclude each
other, such as two kinds of self-trade prevention.

"Instructions" are the words of the [Python client](python-client.md) and the
[control API](control-api.md); the [FIX page](fix.md) has their tags. A sale may also be marked
short or short exempt. The retail modifier needs a session with `retail_attested`.

This page is generated from the rulebooks: `python -m openbell.order_table > docs/order-types.md`.
`GET /order-types` gives the same for a running venue."""


def page() -> str:
    sections = ["\n".join(_section(rulebook_for(name))) for name in RULEBOOKS]
    return "\n\n".join([INTRODUCTION, *sections])


def _section(rulebook: Rulebook) -> Iterator[str]:
    roles = list(ROLE_NAMES) if rulebook.has_floor else [MEMBER]
    offered = {role: {offer.name: offer for offer in offers(rulebook, role)} for role in roles}
    yield f"## {rulebook.name}\n"
    filed = FILED_AS[rulebook.name]
    since = "" if filed == rulebook.name else ", and [what has changed since](rulebooks/2026.md)"
    yield f"[What each paragraph does](rulebooks/{filed}.md){since}.\n"
    yield "| Order type | Rule | Instructions | Who | Modifiers |"
    yield "|---|---|---|---|---|"
    for kind in rulebook.order_types:
        by_role = {role: offered[role][kind.name] for role in roles if kind.name in offered[role]}
        offer = next(iter(by_role.values()))
        who = "All" if len(by_role) == len(roles) else _names(list(by_role))
        cells = (offer.name, offer.paragraph, _instructions(offer), who, _modifiers(by_role))
        yield f"| {' | '.join(cells)} |"


def _instructions(offer: Offer) -> str:
    fields = [f"{name}=" for name in PRICE_TERMS if getattr(offer.terms, name)]
    return " ".join(f"`{word}`" for word in instruction_names(offer.terms) + fields) or "none"


def _modifiers(by_role: dict[str, Offer]) -> str:
    """One that not every role of the row may use is followed by those that may."""
    roles: dict[str, list[str]] = {}
    for role, offer in by_role.items():
        for name in offer.modifiers:
            roles.setdefault(name, []).append(role)
    words = [
        name if len(some) == len(by_role) else f"{name} ({_names(some)})"
        for name, some in roles.items()
    ]
    return ", ".join(words) or "none"


def _names(roles: list[str]) -> str:
    return ", ".join(ROLE_NAMES[role] for role in roles)


if __name__ == "__main__":
    print(page())
