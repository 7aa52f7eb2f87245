"""The engine and the reference matcher agree on whatever Hypothesis draws."""

from functools import partial

import pytest

from tests.reference import adapter
from tests.reference.comparison import MATCHERS, find_disagreement, shrunk
from tests.reference.matcher import allocation
from tests.reference.matcher.commands import NYSE, NYSE_2026
from tests.rules.market import Market

EXAMPLES = 162


def assert_agreement(rulebook, max_examples, first_seed=0):
    commands = find_disagreement(rulebook, max_examples, first_seed)
    assert commands is None, str(shrunk(rulebook, commands))


@pytest.mark.parametrize("rulebook", MATCHERS)
def test_the_engine_agrees_with_the_matcher(rulebook):
    assert_agreement(rulebook, EXAMPLES // 3 if rulebook.endswith("2026") else EXAMPLES)


@pytest.mark.long
@pytest.mark.parametrize("first_seed", [1000, 2000])
@pytest.mark.parametrize("rulebook", MATCHERS)
def test_they_agree_on_many_more(rulebook, first_seed):
    assert_agreement(rulebook, 810, first_seed)


def test_a_fault_in_the_matcher_is_found_and_shrinks_to_a_few_commands(monkeypatch):
    monkeypatch.setattr(allocation, "LOT", 200)  # two round lots a turn on the wheel
    commands = find_disagreement(NYSE, EXAMPLES)
    assert len(shrunk(NYSE, commands).commands) <= 8


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    [
        *("non-display-remove", "odd-lot-alo", "non-displayed-alo", "mpl-at-limit", "reserve-alo"),
        *("cancel-if-repriced", "client-id-stp", "odd-lot-minimum-size", "mixed-lot-display"),
    ],
)
def test_an_engine_that_lacks_an_amendment_is_found(monkeypatch, name):
    monkeypatch.setattr(adapter, "Market", partial(Market, off=[name]))
    assert find_disagreement(NYSE_2026, EXAMPLES) is not None
