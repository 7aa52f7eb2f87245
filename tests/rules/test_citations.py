"""The paragraphs that the engine cites, the tests name and the rulebook pages map must agree."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [*sorted((ROOT / "docs" / "rulebooks").glob("*.md")), ROOT / "docs" / "trading-day.md"]
PARAGRAPH = r"\d+[A-Z]?(?:\.\d+[A-Z]?)?(?:\([A-Za-z0-9]+\))*"


def nodes(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def cited_in(found):
    """In a reason, or alone in a string that a reason is made from. Docstrings are not reasons."""
    found = list(found)
    docstrings = {node.value for node in found if isinstance(node, ast.Expr)}
    paragraphs = set()
    for node in found:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            if node in docstrings:
                continue
            paragraphs.update(re.findall(rf"Rule ({PARAGRAPH})", node.value))
            if re.fullmatch(PARAGRAPH, node.value) and not node.value.isdigit():
                paragraphs.add(node.value)
    return paragraphs


def named_by_tests():
    return {
        argument.value
        for node in nodes("tests/rules")
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("rule", "pytest.mark.rule")
        for argument in node.args
        if isinstance(argument, ast.Constant)
    }


def on_pages():
    """The paragraphs in the first column of the pages' tables."""
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    cells = re.findall(r"^\| (\d[^|]*)\|", text, re.MULTILINE)
    words = [word.strip(" †") for cell in cells for word in cell.split(",")]
    return {word for word in words if re.fullmatch(PARAGRAPH, word)}


def test_citations_are_found_in_reasons_and_not_in_docstrings():
    source = '"""Rule 1."""\nwhy = f"Rule 7.35B(f)(2): see Rule 13.30. {x}"\nsay("70(f)", "4")'
    assert cited_in(ast.walk(ast.parse(source))) == {"7.35B(f)(2)", "13.30", "70(f)"}


def test_every_paragraph_that_the_engine_cites_has_a_test():
    assert sorted(cited_in(nodes("exchange")) - named_by_tests()) == []


def test_every_paragraph_on_a_rulebook_page_has_a_test():
    assert sorted(on_pages() - named_by_tests()) == []


def test_a_test_names_only_paragraphs_that_are_cited_or_on_a_page():
    assert sorted(named_by_tests() - cited_in(nodes("exchange")) - on_pages()) == []
