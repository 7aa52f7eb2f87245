"""Runs the commands on each guide and on the pages that describe the outside.

A block whose first line is `# NAME.EXT` is a file. An `sh` block has commands that must succeed. A
`console` block also has their output, where `...` stands for any text. `openbell serve` and
`make run` start a venue on free ports, which then take the place of the usual ones.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.serving import HOST, ROOT, Server, environment

DOCS = ROOT / "docs"
REFERENCE = ("ci", "command-line", "configuration", "control-api", "pytest", "python-client")
PAGES = [*sorted(DOCS.glob("guides/[0-9]*.md")), *(DOCS / f"{name}.md" for name in REFERENCE)]
USUAL_PORTS = {"9878": "fix", "9879": "feed", "9881": "requests", "8080": "control"}
NEEDS_THE_NETWORK = ("docker ", "pip install ")  # .ci/docker and .ci/install.py stand in

# A study's full size is for `make long`.
STUDY = DOCS / "guides" / "16-compare-two-settings.md"
TINY = {
    "--seeds 20": "--seeds 1",
    "--quantity 5000": "--quantity 100",
    "The difference is real: B's impact_bps is ... higher than A's over 20 paired": "No ... 2",
}


class Reader:
    """Follows a page from top to bottom in a folder of its own."""

    def __init__(self, folder, timeout_s=300):
        self.timeout_s = timeout_s
        self.folder, self.server, self.files, self.ran = folder, None, {}, 0
        for name in ("configs", "examples"):
            shutil.copytree(ROOT / name, folder / name)

    def follow(self, page):
        for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S):
            if named := re.match(r"# ([\w/-]+\.\w+)\n", block):
                self.files[named[1]] = block
            elif language == "sh":
                for command in block.splitlines():
                    self.run(command, None)
            elif language == "console":
                for command, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                    self.run(command, output)

    def run(self, command, wanted):
        if command.startswith(NEEDS_THE_NETWORK):
            return
        if command.startswith("curl") and not shutil.which("curl"):
            pytest.skip("needs curl")
        for name, text in self.files.items():
            (self.folder / name).write_text(self.on_our_ports(text))
        if command.startswith(("openbell serve", "make run")):
            self.stop()
            self.server = Server(self.folder, None, *shlex.split(command, comments=True)[2:])
            return
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", self.on_our_ports(command)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            cwd=self.folder,
            env=self.environment(),
            timeout=self.timeout_s,
        )
        self.ran += 1
        seen = f"$ {command}\n{done.stdout}"
        if wanted:
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(wanted, done.stdout, flags), seen
        # Only a page that shows the refusal may have a command that is refused.
        excused = wanted and not command.startswith(("pytest", "python", "bash"))
        assert done.returncode == 0 or (excused and "Traceback" not in done.stdout), seen

    def on_our_ports(self, text):
        def ours(usual):
            return str(self.server.ports[USUAL_PORTS[usual[0]]]) if self.server else "0"

        return re.sub(rf"\b({'|'.join(USUAL_PORTS)})\b", ours, text)

    def environment(self):
        return environment(
            TMPDIR=str(self.folder),
            PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            no_proxy=HOST,
            OPENBELL_FIX=self.on_our_ports(f"{HOST}:9878"),
            OPENBELL_FEED=self.on_our_ports(f"{HOST}:9879"),
            OPENBELL_URL=self.on_our_ports(f"http://{HOST}:8080"),
        )

    def stop(self):
        if self.server is not None:
            self.server.stop()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_commands_do_what_it_shows(page, tmp_path):
    reader, text = Reader(tmp_path), page.read_text()
    for full, tiny in TINY.items() if page == STUDY else ():
        assert full in text
        text = text.replace(full, tiny)
    try:
        reader.follow(text)
    finally:
        reader.stop()
    assert reader.ran


@pytest.mark.long
def test_the_study_at_its_full_size(tmp_path):
    Reader(tmp_path, timeout_s=1800).follow(STUDY.read_text())


@pytest.mark.parametrize("block", ["```sh\nfalse\n```", "```console\n$ echo one\ntwo\n```"])
def test_a_page_that_is_wrong_fails(block, tmp_path):
    with pytest.raises(AssertionError):
        Reader(tmp_path).follow(block)
