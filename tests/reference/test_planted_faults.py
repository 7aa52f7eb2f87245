"""The comparison with the matcher finds each of these faults when it is planted in the engine."""

import pytest

from exchange.book.allocation import Allocation
from exchange.book.level import Queue
from exchange.book.order import Slice
from exchange.matching import allocate, cancel_replace
from exchange.matching.post import rank
from exchange.rules.common import reserve
from exchange.rules.pillar import alo, self_trade
from openbell.model.terms import STPN, STPO
from tests.reference.comparison import find_disagreement
from tests.reference.test_agreement import EXAMPLES
from tests.rules.market import FLOOR_2015, NATIONAL, NYSE

pytestmark = pytest.mark.pure


def queues_are_last_in_first_out(patch):
    patch(Slice, "ranks_after", lambda part, other: part.turn < other.turn)


def priority_categories_are_reversed(patch):
    categories = Allocation.categories
    patch(Allocation, "categories", lambda self, price: categories(self, price)[::-1])


def the_wheel_forgets_its_pointer(patch):
    patch(Queue, "reseat", lambda queue, participants: None)


def the_setter_has_no_priority(patch):
    patch(allocate._Planner, "_to_setter", lambda planner, price: None)


def an_alo_takes_at_its_limit(patch):
    patch(alo.Alo, "takes_up_to", lambda order_type, limit: limit)


def a_replenished_child_has_the_time_of_its_order(patch):
    post_child = reserve.post_child

    def post_with_old_time(book, order, *arguments):
        post_child(book, order, *arguments)
        child = order.children[-1]
        rank(book, child, child.price, child.display, order.time)

    patch(reserve, "post_child", post_with_old_time)


def a_larger_size_keeps_its_time(patch):
    arrive_anew = cancel_replace._arrive_anew

    def arrive_with_old_time(book, order, command):
        time, limit = order.working_time(), order.limit
        arrive_anew(book, order, command)
        for part in order.slices() if order.limit == limit else ():
            rank(book, part, part.price, part.display, time)

    patch(cancel_replace, "_arrive_anew", arrive_with_old_time)


def self_trade_prevention_cancels_the_wrong_order(patch):
    patch(self_trade, "STPN", STPO)
    patch(self_trade, "STPO", STPN)


@pytest.mark.parametrize(
    ("plant", "rulebook"),
    [
        (queues_are_last_in_first_out, NYSE),
        (queues_are_last_in_first_out, NATIONAL),
        (priority_categories_are_reversed, NYSE),
        (priority_categories_are_reversed, NATIONAL),
        (the_wheel_forgets_its_pointer, NYSE),
        (the_wheel_forgets_its_pointer, FLOOR_2015),
        (the_setter_has_no_priority, NYSE),
        (the_setter_has_no_priority, FLOOR_2015),
        (an_alo_takes_at_its_limit, NYSE),
        (a_replenished_child_has_the_time_of_its_order, NATIONAL),
        (a_larger_size_keeps_its_time, NATIONAL),
        (self_trade_prevention_cancels_the_wrong_order, NYSE),
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_a_planted_fault_is_found_in_the_default_run(monkeypatch, plant, rulebook):
    plant(monkeypatch.setattr)
    assert find_disagreement(rulebook, range(EXAMPLES))
