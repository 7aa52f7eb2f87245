import pytest

from exchange.book.order import Order as NewOrder
from exchange.commands import Refused
from tests.properties.invariants import Audited
from tests.properties.runs import FEW, run, run_each
from tests.rules.market import EVERY, TODAY
from tests.seeds import long_seeds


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
def test_invariants_hold_in_continuous_trading(rulebook):
    for seed in FEW:
        assert run(rulebook, seed, events=False).engine.market().state == "open"


@pytest.mark.parametrize("rulebook", EVERY)
def test_invariants_hold_through_the_day_and_a_restored_engine_acts_alike(rulebook):
    for seed in FEW:
        assert run(rulebook, seed, events=True, market=Shadowed).twin is not None


@pytest.mark.parametrize("rulebook", EVERY)
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_where_the_tick_changes(rulebook, events):
    run_each(FEW[:4], rulebook, events, previous_close="1.00")


@pytest.mark.parametrize("rulebook", TODAY)
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_under_todays_rules(rulebook, events):
    for seed, close in zip(FEW, ("10.00", "10.00", "1.00", "600.00"), strict=False):
        assert run(rulebook, seed, events, Shadowed, close).twin is not None


@pytest.mark.parametrize("rulebook", EVERY)
def test_the_same_input_gives_the_same_events(rulebook):
    first, second = (run(rulebook, 7, events=True).events for _ in range(2))
    assert first == second


@pytest.mark.long
@pytest.mark.parametrize("rulebook", (*EVERY, *TODAY))
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_on_many_seeds(rulebook, events):
    run_each(long_seeds(150), rulebook, events, Shadowed)


@pytest.mark.long
@pytest.mark.parametrize("rulebook", (*EVERY, *TODAY))
@pytest.mark.parametrize("events", [False, True])
def test_invariants_hold_around_a_dollar_on_many_seeds(rulebook, events):
    run_each(long_seeds(100), rulebook, events, previous_close="1.00")


def test_a_restart_gives_no_discretion_to_returned_shares_that_await_a_cancel_or_replace():
    assert run("nyse-2015", 44, False, Shadowed).events
