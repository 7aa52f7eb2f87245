"""One seed's random flow through one market: a few seeds by default, and many in `make long`."""

from random import Random

from exchange.rules import AMENDMENTS, PENDING
from tests.properties.flow import Flow
from tests.properties.invariants import Audited

STEPS = 150
FEW = range(10**6, 10**6 + 20)  # `make long` tries others


def run(rulebook, seed, events, market=Audited, previous_close="10.00"):
    random = Random(seed)
    m = market(
        rulebook,
        start=random.choice(("08:50", "09:29", "11:00", "15:40")) if events else "11:00",
        off=[name for name in AMENDMENTS[rulebook] if random.random() < 0.25],
        on=[name for name in PENDING[rulebook] if random.random() < 0.5],
        slow_routes=random.random() < 0.5,
        always_open=events and random.random() < 0.1,
        previous_close=previous_close,
        listed=random.random() < 0.8,
        etp=random.random() < 0.2,
        luld_tier=random.choice((0, 0, 1)) if events else 0,
    )
    flow = Flow(m, random, events)
    for _ in range(STEPS):
        flow.step()
    return m


def run_each(seeds, rulebook, events, market=Audited, **options):
    for seed in seeds:
        try:
            assert run(rulebook, seed, events, market, **options).events
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
