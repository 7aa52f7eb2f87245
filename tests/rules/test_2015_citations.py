"""A rulebook cites only its own time's rules, whatever the flow."""

import pytest

from tests.properties.runs import run
from tests.rules.market import EVERY, FLOOR_2015, Market


@pytest.mark.parametrize("rulebook", EVERY)
def test_rule_7_is_cited_by_the_pillar_rulebooks_alone(rulebook):
    events = [event for seed in range(30) for event in run(rulebook, seed, True, Market).events]
    cited = {event.reason.paragraph for event in events if hasattr(event, "reason")} - {""}
    pillar = {paragraph for paragraph in cited if paragraph.startswith("7.")}
    assert len(cited) > 20
    assert pillar == (set() if rulebook == FLOOR_2015 else cited)
