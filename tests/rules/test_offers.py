"""The table of order types says what the engine does."""

from pathlib import Path

import pytest

from exchange.book.order import Order as NewOrder
from exchange.events import Accepted
from exchange.rules import rulebook_for
from exchange.rules.offers import modified, offers
from openbell.model.terms import AT_OPEN, DISCRETION_AT_OPEN, MPL, ROLES, Owner
from openbell.order_table import page
from tests.rules.market import EVERY, TODAY, Market

PAGE = Path(__file__).parents[2] / "docs" / "order-types.md"


def answer(rulebook, role, terms):
    before_the_open = terms.instructions & (AT_OPEN | DISCRETION_AT_OPEN)
    m = Market(rulebook, start="09:00" if before_the_open else "11:00")
    m.away("9.95", "10.05")
    m.last_sale("10.00")
    m.b.sell(200, "10.00", MPL)  # for a minimum size that is judged on entry
    owner = Owner("AAAA", role, retail_attested=True)
    return m.apply(NewOrder(m.ids.next_order(), owner, terms))[0]


def test_the_page_has_not_drifted():
    hint = "run: python -m openbell.order_table > docs/order-types.md"
    assert PAGE.read_text(encoding="utf-8") == page() + "\n", hint


@pytest.mark.parametrize("rulebook", (*EVERY, *TODAY))
@pytest.mark.parametrize("role", ROLES)
def test_each_offer_is_accepted_alone_and_with_each_of_its_modifiers(rulebook, role):
    refused = []
    for offer in offers(rulebook_for(rulebook), role):
        for name in (None, *offer.modifiers):
            event = answer(rulebook, role, modified(offer.terms, name) if name else offer.terms)
            if not isinstance(event, Accepted):
                refused.append((offer.name, name, event.reason.text))
    assert not refused, "\n".join(map(str, refused))


@pytest.mark.parametrize("rulebook", (*EVERY, *TODAY))
def test_every_order_type_is_offered_to_some_role(rulebook):
    rules = rulebook_for(rulebook)
    offered = {offer.name for role in ROLES for offer in offers(rules, role)}
    assert offered == {kind.name for kind in rules.order_types}
