"""What no crash explains is damage, and is never taken for a torn record."""

import os

import pytest

from openbell.errors import UserError
from openbell.journal.frames import Damaged, read_frames
from openbell.journal.recording import Recording
from openbell.journal.segments import NEWEST, segment_paths
from tests.journal.test_restore import files, flip


@pytest.mark.parametrize("how", ["in a record", "between records", "zeros"])
def test_a_last_segment_that_is_cut_far_short_stops_the_start(open_floor, how):
    floor = open_floor(durable=True)
    floor.churn(1, 100)
    floor.venue.close()
    path = segment_paths(floor.data_dir)[-1]
    size, middle = path.stat().st_size, list(read_frames(path))[30].offset
    os.truncate(path, middle + 5 * (how == "in a record"))
    if how == "zeros":
        os.truncate(path, size)
    before = files(floor.data_dir)
    for use in (floor.restart, lambda: list(Recording(floor.data_dir).batches())):
        with pytest.raises(Damaged, match=f"more than a torn record .* delete the file `{NEWEST}`"):
            use()
    assert files(floor.data_dir) == before
    (floor.data_dir / NEWEST).unlink()
    floor.restart()
    assert 0 < len(floor.venue.orders()) < 30


def test_a_long_last_record_may_still_be_torn(open_floor):
    floor = open_floor(durable=True)
    for _ in range(100):
        floor.buy(100, "9.00")
    floor.sell(10_000, "9.00", session="B")
    floor.venue.close()
    path = segment_paths(floor.data_dir)[-1]
    os.truncate(path, list(read_frames(path))[-1].offset + 20)
    floor.restart()
    assert floor.venue.counters()["open_orders"] == 100


def test_a_damaged_note_of_the_length_is_not_believed(open_floor):
    floor = open_floor(durable=True)
    floor.buy(100, "9.00")
    note = floor.data_dir / NEWEST
    note.write_bytes(note.read_bytes().replace(b" 000", b" 009", 1))
    floor.restart()
    assert floor.venue.counters()["open_orders"] == 1


def test_damage_anywhere_in_a_message_store_stops_the_start(open_floor):
    floor = open_floor(durable=True, venue={"keep_segments": 1})
    for _ in range(700):
        floor.buy(100, "9.00")
    floor.restart()
    floor.venue.close()
    store = floor.venue.gateway.sessions["A"].store.path()
    flip(store, 100)
    with pytest.raises(UserError, match=f"{store.name} is damaged at byte 0"):
        floor.restart()
    flip(store, 100)
    os.truncate(store, store.stat().st_size - 1)
    with pytest.raises(UserError, match=f"{store.name} is cut short"):
        floor.restart()
