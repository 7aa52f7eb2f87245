from textwrap import dedent

import pytest


@pytest.fixture
def write(tmp_path):
    """Writes a scenario file. Its first line is `version: 1`, so the text starts at line 2."""

    def write_file(text, name="case.yaml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("version: 1\n" + dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write_file
