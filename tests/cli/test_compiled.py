"""The choice between the compiled order path and the source."""

import sys

import pytest

from openbell import compiled
from tests.serving import run_openbell


@pytest.fixture
def tree(tmp_path, monkeypatch):
    (tmp_path / "exchange").mkdir()
    (tmp_path / "exchange/book.py").write_text("LOT = 100\n")
    (tmp_path / compiled.FOLDER).mkdir(parents=True)
    manifest = tmp_path / compiled.FOLDER / compiled.MANIFEST
    manifest.write_text(f"{compiled.fingerprint(tmp_path)}\nunused.module\n")
    monkeypatch.setattr(compiled, "ROOT", tmp_path)
    finders = [each for each in sys.meta_path if type(each).__module__ != compiled.__name__]
    monkeypatch.setattr(sys, "meta_path", finders)
    monkeypatch.delenv("OPENBELL_PURE", raising=False)
    return tmp_path


def test_a_build_that_matches_the_source_is_used(tree):
    assert compiled.activate() == "compiled"
    spec = sys.meta_path[0].find_spec("unused.module", None)
    assert spec.origin == str(tree / compiled.FOLDER / f"unused/module{compiled.SUFFIX}")


def test_an_edit_is_never_hidden_by_an_old_build(tree):
    (tree / "exchange/book.py").write_text("LOT = 10\n")
    assert compiled.activate() == "pure Python: the source has changed since it was compiled"


def test_without_a_build_the_source_runs(tree):
    (tree / compiled.FOLDER / compiled.MANIFEST).unlink()
    assert compiled.activate() == "pure Python: not compiled"


def test_the_version_says_when_the_source_was_asked_for():
    version = run_openbell("--version", env={"OPENBELL_PURE": "1"}).stdout
    assert version.endswith("(pure Python: OPENBELL_PURE is set)\n")
