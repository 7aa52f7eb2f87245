"""Runs every command of the README, the guides and the pages that describe the outside."""

import re

import pytest

from tests.guides.reader import File, Listing, Reader, commands, needs_a_clone, parts
from tests.serving import ROOT

README = ROOT / "README.md"
DOCS = ROOT / "docs"
INDEX = DOCS / "guides" / "README.md"
GUIDES = sorted(set(DOCS.glob("guides/*.md")) - {INDEX})
STUDY = DOCS / "guides" / "compare-two-settings.md"
REFERENCE = [
    DOCS / f"{name}.md"
    for name in ("ci", "command-line", "configuration", "control-api", "pytest", "python-client")
]
MORE_REFERENCE = [DOCS / f"{name}.md" for name in ("certification", "scenarios")]

# All that nothing runs.
DOCKER = "It needs a Docker engine. .ci/docker and `.ci/install.py image` check what they can."
NOT_RUN = {
    "docker compose up": DOCKER,
    "docker compose down --volumes": DOCKER,
    "docker compose -f examples/compose/docker-compose.yml run --rm --use-aliases client": DOCKER,
    "docker compose --profile certify up --exit-code-from certify certify": DOCKER,
    "docker compose --profile certify cp certify:/app/state ./reports": DOCKER,
}
# These install packages, so a script of CI runs each of them.
RUN_BY_A_SCRIPT = {
    "make run": ".ci/install.py",
    "source .venv/bin/activate": ".ci/install.py",
    'pip install "git+$URL" pytest pytest-xdist': ".ci/install.py",
    "make test": ".ci/run",
    "make compile": ".ci/run",
}
ELSEWHERE = {*NOT_RUN, *RUN_BY_A_SCRIPT}

# `make long` runs these in the README, and the study's guide at its full size.
SLOW_IN_THE_README = ("openbell study", "openbell certify")
TINY_STUDY = {
    "--seeds 20": "--seeds 1",
    "--quantity 5000": "--quantity 100",
    r"(?s)(?<=--participation 0.3\"\n).*?(?=```)": "...\nimpact_bps ...\nNo ... 2 ...\n",
}
PROGRAM = re.compile(r"(openbell|python|pytest|pip|make|docker|curl|bash|source) ")


def stem(page):
    return page.stem


def unrun(text, run):
    """What a page tells its reader to type, and its test would not."""
    blocks = list(parts(text))
    lines = " ".join(commands(text)).split()
    prose = re.sub(r"(?s)```.*?```", "", text)
    spans = [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose)]
    return [
        *(block.text for block in blocks if isinstance(block, Listing)),
        *(block.name for block in blocks if isinstance(block, File) and block.name not in lines),
        *(
            span
            for span in spans
            if PROGRAM.match(span) and not any(f"{line} ".startswith(f"{span} ") for line in run)
        ),
    ]


@pytest.mark.parametrize("page", [*GUIDES, *REFERENCE], ids=stem)
def test_a_pages_commands_do_what_it_shows(page, tmp_path):
    reader, text = Reader(tmp_path, ELSEWHERE, forked=True), page.read_text()
    for full, tiny in TINY_STUDY.items() if page == STUDY else ():
        text, count = re.subn(full, tiny, text)
        assert count
    reader.follow(text, has_clone=page in REFERENCE)
    assert reader.ran


def test_the_readme(tmp_path):
    text = README.read_text()
    slow = {line for line in commands(text) if line.startswith(SLOW_IN_THE_README)}
    Reader(tmp_path, ELSEWHERE | slow).follow(text)


@pytest.mark.long
@pytest.mark.parametrize("page", [README, STUDY, *MORE_REFERENCE], ids=stem)
def test_a_slow_page_in_full(page, tmp_path):
    Reader(tmp_path, ELSEWHERE, timeout_s=1800).follow(page.read_text())


@pytest.mark.parametrize("page", [README, INDEX, *GUIDES], ids=stem)
def test_a_guide_has_nothing_that_is_not_run(page):
    run = {line for each in [README, *GUIDES] for line in commands(each.read_text())}
    assert not unrun(page.read_text(), run | ELSEWHERE)
    assert page != INDEX or not list(parts(page.read_text()))


def test_what_runs_elsewhere_is_in_the_manual_and_in_its_script():
    pages = [README, *GUIDES, *MORE_REFERENCE, DOCS / "docker.md"]
    manual = "".join(page.read_text() for page in pages)
    assert not {line for line in ELSEWHERE if line not in manual}
    assert set(commands((DOCS / "docker.md").read_text())) <= ELSEWHERE
    for line, script in RUN_BY_A_SCRIPT.items():
        code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", (ROOT / script).read_text())
        assert re.search(rf"(?m){re.escape(line)}($|['\"]| &&)", code), line


def test_the_index_lists_each_guide_and_whether_it_needs_a_clone():
    rows = re.findall(r"^\| \[.*?\]\((.*?)\) \|.*\|(.*)\|$", INDEX.read_text(), re.M)
    listed = {name: "clone" in needs for name, needs in rows}
    assert listed == {page.name: needs_a_clone(page.read_text()) for page in GUIDES}


@pytest.mark.parametrize(
    "block",
    [
        "```sh\nfalse\n```",
        "```console\n$ echo one\ntwo\n```",
        "```console\n$ echo one\n```",
        "```console\n$ echo one; false\none\n```",
        "```sh\nls configs\n```",
    ],
)
def test_a_page_that_is_wrong_fails(block, tmp_path):
    with pytest.raises(AssertionError):
        Reader(tmp_path).follow(block)


@pytest.mark.parametrize(
    "text",
    [
        "```bash\nopenbell serve\n```",
        "```\nopenbell serve\n```",
        "```console\nopenbell serve\n```",
        "```python\n# never.py\nprint()\n```",
        "Now run `openbell serve\n--config other.toml`.",
    ],
)
def test_a_command_that_nothing_runs_is_found(text):
    assert unrun(text, {"openbell serve"})
