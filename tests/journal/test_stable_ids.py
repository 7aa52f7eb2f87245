"""Journals store these IDs and names, so none may ever go. A new one is added to the list."""

from pathlib import Path

import pytest

import openbell.assembly  # noqa: F401 - it imports every module that defines a reason
from exchange.book.dependents import REFERENCES
from exchange.book.order import CATEGORY_NAMES
from exchange.rules import FILED_AS, RULEBOOKS, rulebook_for
from exchange.trading_day.timetable import timetable
from openbell.model.reasons import REASONS, reason
from tests.rules.market import Market

LISTED = Path(__file__).with_name("stable_ids.txt")


def stable_ids():
    found = {f"reason {each}" for each in REASONS}
    found |= {f"reference {each}" for each in REFERENCES}
    found |= {f"category {each}" for each in CATEGORY_NAMES}
    for name in RULEBOOKS:
        filed = {each.id for each in rulebook_for(FILED_AS[name]).order_types}
        types = {each.id for each in rulebook_for(name).order_types}
        assert filed <= types
        found |= {f"type {FILED_AS[name] if each in filed else name} {each}" for each in types}
        found |= {f"step {each.name}" for each in timetable(Market(name, luld_tier=1).engine.book)}
    return found


def test_no_id_has_gone_and_every_new_one_is_listed():
    listed, found = set(LISTED.read_text(encoding="utf-8").splitlines()), stable_ids()
    assert sorted(listed - found) == []
    assert sorted(found - listed) == [], f"add these to {LISTED.name}"


def test_two_reasons_cannot_share_an_id():
    with pytest.raises(AssertionError, match="two reasons"):
        reason("pillar.alo", "", "again")


def test_a_reason_with_details_keeps_its_id_and_leaves_the_braces_in_a_users_text():
    given = REASONS["stated"].given("my {own} words")
    assert (given.id, given.text) == ("stated", "my {own} words")
