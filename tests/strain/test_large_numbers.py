"""Sums and products that pass 64 bits."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.commands import CorporateAction, Refused
from openbell.journal.rows import encode
from openbell.journal.schema import decode
from openbell.model.prices import DOLLAR
from openbell.venue.clock import ACCELERATED, END_NS, Clock
from openbell.venue.inputs import Instruct

NOTIONAL = 25_000_000 * 750_000 * DOLLAR
DEAR = {
    "venue": {"rulebook": "nyse-2015"},
    "clock": {"start": "2026-03-02T09:29:00"},
    "symbols": [{"symbol": "IBM", "previous_close": "750000.00", "round_lot": 1}],
    "sessions": [
        {"comp_id": "A", "mpid": "AAAA"},
        {"comp_id": "B", "mpid": "BBBB"},
        {"comp_id": "F", "mpid": "FFFF", "role": "floor_broker"},
    ],
}


@given(st.integers(-(2**200), 2**200) | st.sampled_from([2**64, 2**64 - 1, -(2**63) - 1]))
def test_a_whole_number_of_any_size_is_stored_exactly(number):
    values = [number, True, (1, [number]), {"a": number}]
    assert repr(decode(encode(values))) == repr(values)


def test_the_largest_trade_is_stored_and_read_back(open_floor):
    floor = open_floor(durable=True, **DEAR)
    order = floor.buy(25_000_000, "750000.00")
    floor.sell(25_000_000, "750000.00", session="B")
    floor.move("09:31")
    floor.restart()
    floor.restart()
    assert floor.venue.order(order.id).notional == NOTIONAL > 2**64


def test_a_folder_that_the_first_release_left_after_that_trade_opens(open_floor, tmp_path):
    """That release exited when it came to store the order, and again at every start."""
    floor = open_floor(durable=True, **DEAR)
    floor.venue.close()
    shutil.rmtree(floor.data_dir)
    shutil.unpack_archive(Path(__file__).with_name("overflowed.tar.xz"), floor.folder)
    for _ in range(2):
        floor.restart()
        assert floor.venue.named_order("A", "X").notional == NOTIONAL
        assert floor.venue.counters()["open_orders"] > 500


def test_splits_that_undo_each_other_do_not_pile_up_and_others_have_a_limit(open_floor):
    floor = open_floor(durable=True)

    def split(new, old):
        floor.venue.execute(Instruct("IBM", CorporateAction(0, 0, new, old)))

    for _ in range(10):
        split(9999, 9998)
        split(9998, 9999)
    with pytest.raises(Refused, match="too many splits"):
        for _ in range(5):
            split(9999, 9998)
    floor.restart()
    floor.move("2026-03-03T10:00")
    assert floor.venue.market("IBM").previous_close == 9_990_000


def test_a_running_clock_stops_before_the_feeds_seconds_overflow(open_floor):
    wall_ns = [0]
    clock = Clock(ACCELERATED, END_NS - 10**9, 1_000_000, lambda: wall_ns[0])
    floor = open_floor(venue_clock=clock, clock={"always_open": True})
    wall_ns[0] = 3600 * 10**9  # over a century, on the venue's clock
    assert floor.buy(100, "9.00").status == "open" and floor.venue.now_ns == END_NS
