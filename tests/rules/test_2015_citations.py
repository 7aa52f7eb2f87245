"""A rulebook cites only its own time's rules, whatever the flow."""

import pytest

from exchange.rules import rulebook_for
from tests.properties.runs import run
from tests.rules.market import EVERY, FLOOR_2015, Market


@pytest.mark.parametrize("rulebook", EVERY)
def test_rule_7_is_cited_by_the_pillar_rulebooks_alone(rulebook):
    events = [event for seed in range(30) for event in run(rulebook, seed, True, Market).events]
    cited = {event.reason.paragraph for event in events if hasattr(event, "reason")} - {""}
    pillar = {paragraph for paragraph in cited if paragraph.startswith("7.")}
    assert len(cited) > 20
    assert pillar == (set() if rulebook == FLOOR_2015 else cited)


def test_no_order_type_of_2015_keeps_its_display_price_by_rule_7():
    kinds = rulebook_for(FLOOR_2015).order_types
    keeping = [each for each in kinds if each.keeps_display_price and each.continuous]
    assert keeping
    assert [each.name for each in keeping if each.why_stays.paragraph.startswith("7.")] == []
