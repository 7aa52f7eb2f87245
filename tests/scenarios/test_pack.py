import json

import jsonschema
import pytest
import yaml

from exchange.rules import FILED_AS, RULEBOOKS, rulebook_for
from openbell.model.reasons import Reject
from openbell.model.terms import BUY, FIELDS, INSTRUCTIONS, Terms
from openbell.scenarios.loading import PACK, find_files, load_all
from openbell.scenarios.market_setup import owner_name
from openbell.scenarios.running import run_case
from openbell.scenarios.schema import PUBLISHED, schema_text
from openbell.scenarios.showing import failure_lines

CASES = load_all([PACK])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.title)
async def test_the_pack_passes(case):
    result = await run_case(case)
    assert result.passed, "\n".join(failure_lines(result))
    assert result.compared


def entered(rulebook):
    """The instructions and the role of each order that the pack enters, amended or as filed."""
    return [
        (
            step.line.over(Terms(BUY, 0)).all_instructions(),
            case.setup.participants[owner_name(step)].role,
        )
        for case in CASES
        if case.setup.rulebook in (rulebook, FILED_AS[rulebook])
        for _, step in case.steps
        if step.line
    ]


@pytest.mark.parametrize("name", RULEBOOKS)
def test_the_pack_shows_each_order_type(name):
    rulebook, shown = rulebook_for(name, ()), set()
    for instructions, role in entered(name):
        try:
            shown.add(rulebook.order_type_for(instructions, role).name)
        except Reject:
            continue
    assert {kind.name for kind in rulebook.order_types} - shown == set()


@pytest.mark.parametrize("name", RULEBOOKS)
def test_the_pack_tries_each_instruction(name):
    used = [instructions for instructions, _ in entered(name)]
    untried = [w for w, bit in (INSTRUCTIONS | FIELDS).items() if not any(u & bit for u in used)]
    assert untried == []


def test_the_published_schema_is_current():
    how = "openbell run --schema > openbell/scenarios/scenario.schema.json"
    assert PUBLISHED.read_text() == schema_text(), how


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(PUBLISHED.read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


class EditorLoader(yaml.SafeLoader):
    """Editors read YAML 1.2, where a date or 15:30 is a string."""


EditorLoader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
EditorLoader.add_constructor(
    "tag:yaml.org,2002:int", lambda _, node: node.value if ":" in node.value else int(node.value)
)


@pytest.mark.parametrize("file", find_files([PACK]), ids=lambda file: file.name)
def test_the_schema_admits_the_pack(validator, file):
    validator.validate(yaml.load(file.read_text(), EditorLoader))


@pytest.mark.parametrize(
    "text",
    [
        "steps: [{buy: 100}]",
        "{version: 2, steps: [{buy: 100}]}",
        "{version: 1, steps: [{bye: 100}]}",
        "{version: 1, steps: [{buy: 100, expect: {status: canceled}}]}",
        "{version: 1, rulebook: nasdaq, steps: [{buy: 100}]}",
    ],
)
def test_the_schema_refuses_mistakes(validator, text):
    assert not validator.is_valid(yaml.load(text, EditorLoader))
