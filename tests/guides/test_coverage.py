"""The docs name every key, command, call and instruction, and are linked and readable."""

import re

import pytest

from openbell.cli import COMMANDS
from openbell.config import Config
from openbell.config.shapes import is_list, keys_of, step
from openbell.model.terms import FIELDS, INSTRUCTIONS
from tests.serving import ROOT

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]}
ALL = "\n".join(PAGES.values())
MOST_WORDS_IN_A_CELL = 30


def keys(kind):
    kind = step(kind, 0) if is_list(kind) else kind
    for key in keys_of(kind) or ():
        yield key
        yield from keys(step(kind, key))


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_configuration_key():
    assert not {
        key for key in keys(Config) if not re.search(rf"(?m)[`.\[]{key}[`\] ]|^{key} =", ALL)
    }


def test_every_command():
    page = PAGES[ROOT / "docs/command-line.md"]
    assert not {name for name in COMMANDS if f"[`{name}`]" not in page}


def test_every_instruction_and_term():
    page = PAGES[ROOT / "docs/python-client.md"]
    assert not {name for name in [*INSTRUCTIONS, *FIELDS] if f"`{name}`" not in page}


def test_every_call(server):
    def bare(text):
        return re.sub(r"\{\w+}", "{}", text)

    paths = server.call("GET", "/openapi.json")["paths"]
    calls = {bare(f"{method.upper()} {path}") for path in paths for method in paths[path]}
    assert not {call for call in calls if not re.search(f"`{re.escape(call)}[`?]", bare(ALL))}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link(page):
    broken = []
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", PAGES[page]):
        target = (page.parent / link).resolve() if link else page
        if not target.exists() or (anchor and anchor not in anchors(PAGES.get(target, ""))):
            broken.append(f"{link}#{anchor}")
    assert not broken


def test_every_page_is_in_an_index():
    indexes = [page for page in PAGES if page.name == "README.md"]
    listed = {
        (index.parent / link).resolve()
        for index in indexes
        for link in re.findall(r"\]\(([^)#]+\.md)", PAGES[index].rpartition("## Manual")[2])
    }
    assert not set(PAGES) - listed - {ROOT / "README.md"}


def test_no_table_cell_is_a_paragraph():
    cells = [
        (page.name, cell)
        for page, text in PAGES.items()
        for row in re.findall(r"^\|.*", text, re.M)
        for cell in re.split(r"(?<!\\)\|", row)
    ]
    assert not [(name, cell) for name, cell in cells if len(cell.split()) > MOST_WORDS_IN_A_CELL]
