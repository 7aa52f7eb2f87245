"""The engine and the reference matcher agree on whatever Hypothesis draws."""

import pytest

from tests.reference.comparison import MATCHERS, compare_drawn, find_disagreement
from tests.reference.matcher import allocation
from tests.reference.matcher.commands import NYSE


@pytest.mark.parametrize("rulebook", MATCHERS)
def test_the_engine_agrees_with_the_matcher(rulebook):
    compare_drawn(rulebook, max_examples=162)


@pytest.mark.long
@pytest.mark.parametrize("first_seed", [1000, 2000])
@pytest.mark.parametrize("rulebook", MATCHERS)
def test_they_agree_on_many_more(rulebook, first_seed):
    compare_drawn(rulebook, max_examples=1500, first_seed=first_seed)


def test_a_fault_in_the_matcher_is_found(monkeypatch):
    monkeypatch.setattr(allocation, "LOT", 200)  # two round lots a turn on the wheel
    assert find_disagreement(NYSE, max_examples=162)
