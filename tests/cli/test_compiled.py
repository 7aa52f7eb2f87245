"""The choice between the compiled order path and the source."""

import json
import re
import subprocess
import sys
from runpy import run_path

import pytest

from openbell import FORM, compiled
from tests.serving import ROOT, environment, run_openbell

MODULES = ["unused.book", "unused.codec"]  # the codec has no Python source
SOURCE_ASKED_FOR = "pure Python: OPENBELL_PURE is set"


@pytest.fixture
def tree(tmp_path, monkeypatch):
    for name in ("exchange/book.py", "unused/book.py", "native/codec.c"):
        write(tmp_path / name, "LOT = 100\n")
    write(tmp_path / compiled.FOLDER / f"unused/book{compiled.SUFFIX}", "")
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.delenv("OPENBELL_PURE", raising=False)
    return tmp_path


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def choose(tree, **manifest):
    """The form, and the finder that the choice added, if any."""
    before = list(sys.meta_path)
    if manifest:
        write(tree / compiled.MANIFEST, json.dumps(manifest))
    return compiled.choose(tree), None if sys.meta_path == before else sys.meta_path[0]


def test_a_build_that_matches_the_source_is_used(tree):
    form, finder = choose(tree, modules=MODULES, fingerprint=compiled.fingerprint(tree))
    origin = finder.find_spec("unused.book", None).origin
    assert (form, origin) == ("compiled", f"{tree / compiled.FOLDER}/unused/book{compiled.SUFFIX}")


@pytest.mark.parametrize("edited", ["exchange/book.py", "openbell/new.py", "native/codec.c"])
def test_an_edit_is_never_hidden_by_an_old_build(tree, edited):
    built_from = compiled.fingerprint(tree)
    write(tree / edited, "LOT = 10\n")
    chosen = choose(tree, modules=MODULES, fingerprint=built_from)
    assert chosen == ("pure Python: the source has changed since it was compiled", None)


def test_without_a_build_the_source_runs(tree):
    assert choose(tree) == ("pure Python: not compiled", None)
    form, _ = choose(tree, failure="the C compiler cc was not found")
    assert form == "pure Python: not compiled, because the C compiler cc was not found"


def test_a_wheel_needs_a_finder_only_to_run_its_source(tree, monkeypatch):
    assert choose(tree, modules=MODULES) == ("compiled", None)
    monkeypatch.setenv("OPENBELL_PURE", "1")
    form, finder = choose(tree, modules=MODULES)
    assert form == SOURCE_ASKED_FOR
    assert finder.find_spec("unused.book", None).origin == f"{tree}/unused/book.py"
    with pytest.raises(ModuleNotFoundError):
        finder.find_spec("unused.codec", None)


def test_the_version_says_when_the_source_was_asked_for():
    version = run_openbell("--version", env={"OPENBELL_PURE": "1"}).stdout
    assert version.endswith(f"({SOURCE_ASKED_FOR})\n")


def test_serve_warns_of_pure_python_unless_it_was_asked_for(server):
    expected = FORM not in ("compiled", SOURCE_ASKED_FOR)
    assert (f"running as {FORM}" in server.log) == expected


def test_the_listed_modules_exist_and_define_no_struct():
    paths = run_path(str(ROOT / "native/compiling.py"))["sources"]()
    assert "exchange/engine.py" in paths
    subclass = re.compile(r"^class \w+\((msgspec\.)?Struct\b", re.M)
    assert not [path for path in paths if subclass.search((ROOT / path).read_text("utf-8"))]


def test_a_listed_module_that_is_missing_is_an_error(tmp_path):
    for name in ("native/compiling.py", "openbell/compiled.py"):
        write(tmp_path / name, (ROOT / name).read_text("utf-8"))
    write(tmp_path / "native/modules.txt", "gateway/gone.py\n")
    command = [sys.executable, tmp_path / "native/compiling.py"]
    run = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert run.returncode == 1 and "gateway/gone.py, which does not exist" in run.stderr
