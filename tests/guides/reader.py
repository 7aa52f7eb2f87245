"""Follows a page of the manual as its reader would.

A block whose first line is `# NAME.EXT` is a file. An `sh` block has commands that must succeed. A
`console` block also has their output, where `...` stands for any text. `openbell serve` starts a
venue on free ports, which then take the place of the usual ones.
"""

import doctest
import re
import shlex
import shutil
import subprocess
import time
from typing import NamedTuple

import pytest

from tests.forking import search_paths
from tests.serving import HOST, ROOT, Server, environment

USUAL_PORTS = {"9878": "fix", "9879": "feed", "9881": "requests", "8080": "control"}
BANNER_TIMEOUT_S = 10


class File(NamedTuple):
    name: str
    text: str


class Command(NamedTuple):
    line: str
    output: str | None  # None where the page does not show it


class Listing(NamedTuple):
    """A block that is neither a file nor commands."""

    text: str


def parts(page):
    for language, block in re.findall(r"^ *```(\w*)\n(.*?)^ *```", page, re.M | re.S):
        if named := re.match(r"# ([\w/-]+\.\w+)\n", block):
            yield File(named[1], block)
            continue
        joined = re.sub(r" *\\\n *", " ", block)
        if language == "sh":
            for line in joined.splitlines():
                yield Command(re.sub(r"  +# .*", "", line), None)
        elif language == "console" and joined.startswith("$ "):
            for line, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", joined, re.M):
                yield Command(line, output)
        else:
            yield Listing(block)


def commands(page):
    return [part.line for part in parts(page) if isinstance(part, Command)]


def needs_a_clone(page):
    return bool(re.search(r"\bin\s+a\s+clone\b", page, re.I))


def matches(wanted, got):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return doctest.OutputChecker().check_output(wanted, got, flags)


def status_shown(command):
    """The exit statuses that go with what the page shows."""
    if (command.output or "").startswith("openbell: "):
        return {1, 2}
    return {1} if command.line.startswith("openbell diff") else {0}


class Reader:
    """Works in a folder of its own, which has a clone's files only if the page says "in a clone".

    It leaves out the commands in `skipped`. With `forked`, the others run in forks, which saves
    their imports.
    """

    def __init__(self, folder, skipped=(), forked=False, timeout_s=300):
        self.folder, self.skipped, self.forked, self.timeout_s = folder, skipped, forked, timeout_s
        self.server, self.files, self.ran = None, {}, 0

    def follow(self, page, has_clone=False):
        if has_clone or needs_a_clone(page):
            for name in ("configs", "examples"):
                shutil.copytree(ROOT / name, self.folder / name)
        try:
            for part in parts(page):
                if isinstance(part, File):
                    self.files[part.name] = part.text
                elif isinstance(part, Command):
                    self.run(part)
        finally:
            self.stop()

    def run(self, command):
        if command.line == "make run":  # Its install is in .ci/install.py, and this is the rest.
            command = Command("openbell serve", command.output)
        if command.line in self.skipped:
            return
        if command.line.startswith("curl") and not shutil.which("curl"):
            pytest.skip("needs curl")
        for name, text in self.files.items():
            (self.folder / name).write_text(self.on_our_ports(text))
        if command.line.startswith("openbell serve"):
            command = Command(command.line, command.output or None)  # A page may omit the banner.
            status, output = 0, self.serve(command)
        else:
            status, output = self.execute(self.on_our_ports(command.line))
        self.ran += 1
        self.check(command, status, output)

    def check(self, command, status, output):
        seen = f"$ {command.line}\n{output}\nexit status {status}"
        assert command.output is None or matches(self.on_our_ports(command.output), output), seen
        assert status in status_shown(command) and "Traceback" not in output, seen

    def serve(self, command):
        self.stop()
        (self.folder / "log").unlink(missing_ok=True)
        self.server = Server(self.folder, None, *shlex.split(command.line)[2:])
        deadline = time.monotonic() + BANNER_TIMEOUT_S
        while not (banner := re.search(r"^openbell .*\n(  .*\n)+", self.server.log, re.M)):
            assert time.monotonic() < deadline, self.server.log
            time.sleep(0.01)
        return banner[0]

    def execute(self, line):
        addresses = {
            "OPENBELL_FIX": self.on_our_ports(f"{HOST}:9878"),
            "OPENBELL_FEED": self.on_our_ports(f"{HOST}:9879"),
            "OPENBELL_URL": self.on_our_ports(f"http://{HOST}:8080"),
        }
        paths = search_paths(self.forked)
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            cwd=self.folder,
            env=environment(TMPDIR=str(self.folder), no_proxy=HOST, **paths, **addresses),
            timeout=self.timeout_s,
        )
        return done.returncode, done.stdout

    def on_our_ports(self, text):
        def ours(usual):
            return str(self.server.ports[USUAL_PORTS[usual[0]]]) if self.server else "0"

        return re.sub(rf"\b({'|'.join(USUAL_PORTS)})\b", ours, text)

    def stop(self):
        if self.server is not None:
            self.server.stop()
