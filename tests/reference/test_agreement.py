"""The engine and the reference matcher agree on seeded commands."""

from functools import partial

import pytest

from tests.reference import adapter
from tests.reference.comparison import MATCHERS, find_disagreement, shrunk
from tests.reference.matcher import allocation
from tests.reference.matcher.commands import NYSE, NYSE_2026
from tests.rules.market import Market
from tests.seeds import long_seeds

EXAMPLES = 50


def assert_agreement(rulebook, seeds):
    commands = find_disagreement(rulebook, seeds)
    assert commands is None, str(shrunk(rulebook, commands))


@pytest.mark.parametrize("rulebook", MATCHERS)
def test_the_engine_agrees_with_the_matcher(rulebook):
    assert_agreement(rulebook, range(EXAMPLES // 2 if rulebook.endswith("2026") else EXAMPLES))


@pytest.mark.long
@pytest.mark.parametrize("rulebook", MATCHERS)
def test_they_agree_on_many_more(rulebook):
    assert_agreement(rulebook, long_seeds(1000))


def test_a_fault_in_the_matcher_is_found_and_shrinks_to_a_few_commands(monkeypatch):
    monkeypatch.setattr(allocation, "LOT", 200)  # two round lots a turn on the wheel
    commands = find_disagreement(NYSE, range(EXAMPLES))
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
    assert find_disagreement(NYSE_2026, range(1000)) is not None
