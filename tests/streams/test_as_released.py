"""Every event of long seeded days, against the engine of the released commit.

A corrected rule changes some of these streams. Leave its inputs out of the flow then, or move
RELEASE on to a commit that has the correction.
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

RELEASE = "6c3144f"
ROOT = Path(__file__).parents[2]
FIRST_SEED, SEEDS = (int(os.environ.get(*each)) for each in (("FIRST_SEED", 0), ("SEEDS", 300)))
STEPS = 1500


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", RELEASE, "exchange"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"needs a clone that has commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, driver.__file__], cwd=folder, **pipes) as process:

        def play(*day):
            pickle.dump(day, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)

        yield play


def first_difference(released, day):
    outcomes = zip(day[-1], released(*day), driver.play(*day), strict=True)
    for number, (given, then, now) in enumerate(outcomes):
        if then != now:
            pairs = zip([*then[0], None, *then[1:]], [*now[0], None, *now[1:]], strict=False)
            old, new = next(pair for pair in pairs if pair[0] != pair[1])
            return f"input {number}: {given}\n  released: {old}\n  now:      {new}"
    return None


@pytest.mark.long
@pytest.mark.parametrize("rulebook", EVERY)
def test_whole_event_streams_are_as_released(released, rulebook):
    differences = [
        f"seed {seed}, {difference}"
        for seed in range(FIRST_SEED, FIRST_SEED + SEEDS)
        if (difference := first_difference(released, record(rulebook, seed, STEPS)))
    ]
    assert not differences, "\n".join(differences)
