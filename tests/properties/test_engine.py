import os
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.commands import Refused
from exchange.rulebooks import AMENDMENTS
from tests.properties.flow import Flow
from tests.properties.invariants import Audited
from tests.rules.market import EVERY

STEPS = 150


def run(rulebook, seed, events, market=Audited):
    random = Random(seed)
    m = market(
        rulebook,
        start=random.choice(("08:50", "09:29", "11:00", "15:40")) if events else "11:00",
        off=[name for name in AMENDMENTS[rulebook] if random.random() < 0.25],
        slow_routes=random.random() < 0.5,
        always_open=events and random.random() < 0.1,
        listed=random.random() < 0.8,
        etp=random.random() < 0.2,
        luld_tier=random.choice((0, 0, 1)) if events else 0,
    )
    flow = Flow(m, random, events)
    for _ in range(STEPS):
        flow.step()
    return m


class Shadowed(Audited):
    """Every few commands a twin is restored from the saved state, and must then act alike."""

    twin = None

    def _tell(self, command):
        if len(self.saves) % 7 == 1:
            self.twin = self.restored()
            assert self.twin.snapshot() == self.engine.snapshot()
        first = len(self.events)
        if self.twin is not None:
            self.twin.book.ids.order = self.ids.order
        try:
            super()._tell(command)
        except Refused:
            assert self.twin is None or self.twin.snapshot() == self.engine.snapshot()
            raise
        if self.twin is not None:
            assert self.twin.apply(command, self.now) == self.events[first:]
            assert self.twin.wake_ns == self.engine.wake_ns


seeded = settings(max_examples=60)
seeds = st.integers(0, 2**32)


@pytest.mark.parametrize("rulebook", EVERY)
@seeded
@given(seed=seeds)
def test_invariants_hold_in_continuous_trading(rulebook, seed):
    assert run(rulebook, seed, events=False).engine.market().state == "open"


@pytest.mark.parametrize("rulebook", EVERY)
@seeded
@given(seed=seeds)
def test_invariants_hold_through_the_day_and_a_restored_engine_acts_alike(rulebook, seed):
    assert run(rulebook, seed, events=True, market=Shadowed).leaves


@pytest.mark.parametrize("rulebook", EVERY)
def test_the_same_input_gives_the_same_events(rulebook):
    first, second = (run(rulebook, 7, events=True).events for _ in range(2))
    assert first == second


@pytest.mark.long
@pytest.mark.parametrize("rulebook", EVERY)
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_on_many_seeds(rulebook, events):
    for seed in range(int(os.environ.get("SEEDS", "3000"))):
        try:
            run(rulebook, seed, events, Shadowed)
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise
