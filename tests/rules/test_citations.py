"""The paragraphs that the engine cites, the tests name and the rulebook pages map must agree."""

import ast
import re
from pathlib import Path

from exchange.rules import RULEBOOKS, rulebook_for
from openbell.model.reasons import REASONS

ROOT = Path(__file__).parents[2]
PAGES = [*sorted((ROOT / "docs" / "rulebooks").glob("*.md")), ROOT / "docs" / "trading-day.md"]
PARAGRAPH = r"\d+[A-Z]?(?:\.\d+[A-Z]?)?(?:\([A-Za-z0-9]+\))*"


def nodes(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def cited():
    """By a reason, in its paragraph or its wording, or by an order type."""
    types = [each for name in RULEBOOKS for each in rulebook_for(name).order_types]
    reasons = [*REASONS.values(), *[each.accepted for each in types]]
    return {each for why in reasons for each in re.findall(rf"Rule ({PARAGRAPH})", why.text)}


def named_by_tests():
    return {
        argument.value
        for node in nodes("tests/rules")
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("rule", "pytest.mark.rule")
        for argument in node.args
        if isinstance(argument, ast.Constant)
    }


def on_pages():
    """The paragraphs that open the items of the pages' lists, in bold."""
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    labels = re.findall(r"^ *- \*\*(\d[^*]*)\*\*", text, re.MULTILINE)
    words = [word.strip(" †") for label in labels for word in label.split(",")]
    return {word for word in words if re.fullmatch(PARAGRAPH, word)}


def test_citations_are_found_in_reasons_and_order_types():
    assert {"7.31(e)(2)(B)(ii)", "13.30(i)", "70(f)", "13(c)(4)"} <= cited()
    assert "72(c)(x)" not in cited()  # It stands only in comments.


def test_every_paragraph_that_the_engine_cites_has_a_test():
    assert sorted(cited() - named_by_tests()) == []


def test_every_paragraph_on_a_rulebook_page_has_a_test():
    assert sorted(on_pages() - named_by_tests()) == []


def test_a_test_names_only_paragraphs_that_are_cited_or_on_a_page():
    assert sorted(named_by_tests() - cited() - on_pages()) == []
