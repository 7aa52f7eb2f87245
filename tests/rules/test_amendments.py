"""Turning amendments off and on, and their page."""

import re
from pathlib import Path

import pytest

from exchange.rules import AMENDMENTS, PENDING, RULEBOOKS, later_amendments, rulebook_for
from openbell.amendment_table import page

PAGE = Path(__file__).parents[2] / "docs" / "amendments.md"


def test_the_page_is_current():
    hint = "run: python -m openbell.amendment_table > docs/amendments.md"
    assert PAGE.read_text(encoding="utf-8") == page() + "\n", hint


@pytest.mark.parametrize("name", RULEBOOKS)
def test_each_has_a_date_and_a_name_of_its_own_and_needs_no_other(name):
    names = AMENDMENTS[name] + PENDING[name]
    assert len(set(names)) == len(names)
    for each in later_amendments(name):
        assert re.fullmatch(r"20\d\d-\d\d(-\d\d)?", each.date)
        others = [other for other in AMENDMENTS[name] if other != each.name]
        assert rulebook_for(name, others, [each.name] if each.pending else []).name == name


@pytest.mark.parametrize(
    ("name", "off", "on", "words"),
    [
        ("nyse", ["no-cancel-after-freeze"], [], "nyse has no amendment"),
        ("nyse", [], ["sr-nyse-2026-36"], "nyse has no pending amendment"),
        ("nyse-2026", ["sr-nyse-2026-36"], [], "is not in force"),
        ("nyse-2026", [], ["no-cancel-after-freeze"], "is in force"),
    ],
)
def test_a_name_in_the_wrong_place_is_an_error(name, off, on, words):
    with pytest.raises(ValueError, match=words):
        rulebook_for(name, off, on)
