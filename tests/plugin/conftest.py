import subprocess
import sys
from textwrap import dedent

import pytest

from tests.forking import search_paths
from tests.serving import environment


@pytest.fixture
def project(tmp_path):
    """Runs pytest in a user's project of these files. Its servers fork, but for a PYTHONPATH."""

    def run(files, *arguments, env=None):
        for name, text in {"pytest.ini": "[pytest]", **files}.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(dedent(text))
        return subprocess.run(
            [sys.executable, "-m", "pytest", "-q", "--strict-markers", *arguments],
            capture_output=True,
            text=True,
            cwd=tmp_path,
            env=environment(**search_paths() | (env or {})),
            timeout=300,
        )

    return run
