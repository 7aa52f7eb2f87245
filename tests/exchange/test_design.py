"""What docs/architecture.md says of the core, where import-linter cannot hold it."""

import ast
from pathlib import Path

from openbell.model import terms

CORE = Path(__file__).parents[2] / "exchange"
INSTRUCTIONS = {
    name for name in vars(terms) if name.lower() in terms.INSTRUCTIONS or name.startswith("ANY_")
} | {
    name
    for name, value in vars(terms).items()
    if type(value) is int and value in terms.FIELDS.values()
}


def nodes(*folders):
    for path in sorted(path for folder in folders for path in (CORE / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(CORE).as_posix(), node


def names_used(*folders):
    used = set()
    for _, node in nodes(*folders):
        if isinstance(node, ast.ImportFrom) and node.module == "openbell.model.terms":
            used |= {each.name for each in node.names}
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("t", "terms"):
            used.add(node.attr)
    return used & INSTRUCTIONS


def assigning(*attributes):
    return {
        path
        for path, node in nodes(".")
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if node.attr in attributes and ast.unparse(node.value) != "self"
    }


def test_the_shared_pipeline_tests_no_instruction_but_the_short_sale_marking():
    assert names_used("matching", "trading_day") == set()
    assert names_used("book", "market") == {"SHORT", "ANY_SHORT"}


def test_the_instructions_of_2015_stay_in_their_folder():
    only_2015 = {"DISCRETION", "CCS", "TICK_SENSITIVE", "TRIGGER_VOLUME", "DNR", "PEG_MIN_SIZE"}
    assert only_2015 <= names_used("rules/rule13")
    assert not only_2015 & names_used("auction", "rules/common", "rules/pillar")


def test_one_module_changes_an_orders_quantities():
    assert assigning("leaves", "filled", "routed") == {"book/quantities.py"}


def test_no_rulebook_writes_the_engines_working_state():
    writers = assigning("arriving", "depleted", "every_order", "published", "remaining", "events")
    assert writers
    assert [path for path in writers if path.startswith("rules/")] == []
