"""Every event of long seeded days, against the engine of an earlier commit.

It is a tool for changes that should alter nothing, and is skipped unless a commit is named:

    SAME_AS=HEAD pytest -m long tests/streams

SEEDS and FIRST_SEED choose the days.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from tests.rules.market import EVERY
from tests.streams import driver
from tests.streams.days import record

COMMIT = os.environ.get("SAME_AS", "")
ROOT = Path(__file__).parents[2]
FIRST_SEED, SEEDS = (int(os.environ.get(*each)) for each in (("FIRST_SEED", 0), ("SEEDS", 300)))
STEPS = 1500


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    if not COMMIT:
        pytest.skip("set SAME_AS to the commit to compare with")
    folder = tmp_path_factory.mktemp("earlier")
    command = ["git", "archive", COMMIT, "exchange", "openbell"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert not archive.returncode, archive.stderr.decode()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, driver.__file__], cwd=folder, **pipes) as process:

        def play(*day):
            pickle.dump(day, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)

        yield play


def first_difference(earlier, day):
    outcomes = zip(day[-1], earlier(*day), driver.play(*day), strict=True)
    for number, (given, then, now) in enumerate(outcomes):
        if then != now:
            pairs = zip([*then[0], None, *then[1:]], [*now[0], None, *now[1:]], strict=False)
            old, new = next(pair for pair in pairs if pair[0] != pair[1])
            return f"input {number}: {given}\n  then: {old}\n  now:  {new}"
    return None


@pytest.mark.long
@pytest.mark.parametrize("rulebook", EVERY)
def test_whole_event_streams_are_unchanged(earlier, rulebook):
    differences = [
        f"seed {seed}, {difference}"
        for seed in range(FIRST_SEED, FIRST_SEED + SEEDS)
        if (difference := first_difference(earlier, record(rulebook, seed, STEPS)))
    ]
    assert not differences, "\n".join(differences)
