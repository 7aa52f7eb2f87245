import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.book.order import Order as NewOrder
from exchange.commands import Refused
from tests.properties.invariants import Audited
from tests.properties.runs import run, run_many, seeded, seeds
from tests.rules.market import EVERY, TODAY


class Shadowed(Audited):
    """Every few commands a twin is restored from the saved state, and must then act alike."""

    twin = None

    def _tell(self, command):
        if len(self.saves) % 7 == 1:
            self.twin = self.restored()
            assert self.twin.snapshot() == self.engine.snapshot()
        first, for_twin = len(self.events), command
        if isinstance(command, NewOrder):  # An engine keeps the order that it is given.
            for_twin = NewOrder(command.id, command.owner, command.terms)
        if self.twin is not None:
            self.twin.book.ids.order = self.ids.order
        try:
            super()._tell(command)
        except Refused:
            assert self.twin is None or self.twin.snapshot() == self.engine.snapshot()
            raise
        if self.twin is not None:
            assert self.twin.apply(for_twin, self.now) == self.events[first:]
            assert self.twin.wake_ns == self.engine.wake_ns


@pytest.mark.parametrize("rulebook", EVERY)
@seeded
@given(seed=seeds)
def test_invariants_hold_in_continuous_trading(rulebook, seed):
    assert run(rulebook, seed, events=False).engine.market().state == "open"


@pytest.mark.parametrize("rulebook", EVERY)
@seeded
@given(seed=seeds)
def test_invariants_hold_through_the_day_and_a_restored_engine_acts_alike(rulebook, seed):
    assert run(rulebook, seed, events=True, market=Shadowed).twin is not None


@pytest.mark.parametrize("rulebook", EVERY)
@settings(max_examples=8)
@given(seed=seeds)
def test_invariants_hold_where_the_tick_changes(rulebook, seed):
    assert run(rulebook, seed, events=seed % 2 == 1, previous_close="1.00").events


@pytest.mark.parametrize("rulebook", TODAY)
@settings(max_examples=8)
@given(seed=seeds, close=st.sampled_from(("10.00", "10.00", "1.00", "600.00")))
def test_invariants_hold_under_todays_rules(rulebook, seed, close):
    assert run(rulebook, seed, seed % 2 == 1, Shadowed, close).twin is not None


@pytest.mark.parametrize("rulebook", EVERY)
def test_the_same_input_gives_the_same_events(rulebook):
    first, second = (run(rulebook, 7, events=True).events for _ in range(2))
    assert first == second


@pytest.mark.long
@pytest.mark.parametrize("rulebook", (*EVERY, *TODAY))
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_on_many_seeds(rulebook, events):
    run_many(rulebook, events, Shadowed)


@pytest.mark.long
@pytest.mark.parametrize("rulebook", (*EVERY, *TODAY))
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_around_a_dollar_on_many_seeds(rulebook, events):
    run_many(rulebook, events, Audited, previous_close="1.00")


def test_a_restart_gives_no_discretion_to_returned_shares_that_await_a_cancel_or_replace():
    assert run("nyse-2015", 44, False, Shadowed).events
