"""The seeds of the long tests.

MORE_SEEDS=10 makes each test try ten times as many, and FIRST_SEED=5000 makes it try others.
tests/simulation and tests/fuzz have SIMULATION_SEEDS and FUZZ_SEED instead.
"""

import os
from math import ceil

FACTOR = float(os.environ.get("MORE_SEEDS", "1"))
FIRST = int(os.environ.get("FIRST_SEED", "1"))


def long_seeds(count):
    return range(FIRST, FIRST + ceil(count * FACTOR))
