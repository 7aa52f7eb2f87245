"""Each message and each event is stored once, and the index files say where."""

import pytest

from benchmarks.speed import bytes_a_request
from openbell.errors import UserError
from openbell.journal.day_index import PAGE_ENTRIES
from openbell.journal.lookup import find_orders
from openbell.journal.segments import segment_paths
from openbell.model import terms as t
from openbell.model.reasons import stated
from openbell.venue.inputs import Reset
from openbell.venue.requests import MassCancelRequest
from tests.journal.test_restore import files
from tests.venue.floor import Floor, facts


def fill_pages(floor):
    for _ in range(PAGE_ENTRIES):
        floor.buy(100, "9.00", t.IOC)


@pytest.mark.parametrize("snapshot_every", [200, 1_000_000])
def test_an_order_of_any_run_or_day_is_found_by_any_of_its_names(open_floor, snapshot_every):
    floor = open_floor(durable=True, venue={"snapshot_every": snapshot_every})
    first, feed_ids = floor.buy(100, "9.00", name="X"), []
    for name, price in (("Y", "9.01"), ("Z", "9.02")):
        floor.replace(first, 200, price, name=name)
        feed_ids.append(first.reported_feed_id)
    duplicate = floor.buy(100, "9.00", name="X")
    fill_pages(floor)
    for day in ("03", "04", "05"):
        floor.move(f"2026-03-{day}T11:00:00")
        open_at_reset = floor.buy(100, "9.00", name=f"DAY{day}")
    floor.venue.execute(Reset())
    finished, still_open = floor.buy(100, "9.00", t.IOC, "B", "X"), floor.buy(100, "9.00", name="X")
    before = files(floor.data_dir)
    for name in ("Y", "Z", first.id, *feed_ids):
        assert facts(find_orders(floor.data_dir, str(name))) == facts([first])
    assert facts(find_orders(floor.data_dir, "DAY05")) == facts([open_at_reset])
    assert facts(find_orders(floor.data_dir, "X")) == facts(
        [first, duplicate, finished, still_open]
    )
    assert find_orders(floor.data_dir, "DAY") == []
    assert files(floor.data_dir) == before


def test_only_a_large_batch_writes_a_short_page(open_floor):
    floor = open_floor(durable=True)
    today = floor.venue.processor.sequencer.blotter.store.today
    orders = [floor.buy(100, "9.00") for _ in range(PAGE_ENTRIES // 3)]
    assert not today.places
    floor.venue.execute(MassCancelRequest("A", "ALL", stated("all")))
    assert len(today.places) == 1
    assert facts([floor.venue.order(each.id) for each in orders]) == facts(orders)


def test_a_report_and_an_event_are_on_disk_once(open_floor):
    floor = open_floor(durable=True, venue={"snapshot_every": 500})
    order = floor.buy(100, "9.00", t.IOC, name="ONCE")
    fill_pages(floor)
    floor.restart()
    data = b"".join(each for path, each in files(floor.data_dir).items() if path.suffix != ".log")
    assert data.count(b"\x0111=ONCE\x01") == 2  # the ack and the cancel
    assert data.count(order.history[-1].reason.id.encode()) == 1 + PAGE_ENTRIES
    assert facts([floor.venue.order(order.id)]) == facts([order])
    assert len(list(floor.venue.gateway.sent("A"))) == 2 * (1 + PAGE_ENTRIES)


def test_a_segment_that_is_still_needed_must_not_be_removed_by_hand(open_floor):
    floor = open_floor(durable=True)
    floor.buy(100, "9.00", t.IOC)
    floor.restart()
    first = segment_paths(floor.data_dir)[0]
    first.rename(floor.folder / "elsewhere")
    with pytest.raises(UserError, match=f"{first.name} .* is missing"):
        floor.restart()
    (floor.folder / "elsewhere").rename(first)
    floor.restart()
    floor.venue.execute(Reset())
    first.unlink()
    floor.restart()


def test_keep_segments_may_be_turned_on_and_off(open_floor):
    steady, floor = open_floor(), open_floor(durable=True, venue={"snapshot_every": 200})
    for seed, keep in enumerate([1, 0, 2, 0]):
        for each in (steady, floor):
            each.churn(seed, 250)
        sent, names = list(floor.venue.gateway.sent("A")), floor.names
        floor.venue.close()
        changed = Floor(floor.folder, True, venue={"snapshot_every": 200, "keep_segments": keep})
        floor.venue, floor.config, floor.names = changed.venue, changed.config, names
        floor.restart()
        assert floor.state() == steady.state()
        assert list(floor.venue.gateway.sent("A")) == sent and len(sent) > 100
        assert not keep or len(segment_paths(floor.data_dir)) == keep


def test_the_plain_flow_leaves_at_most_700_bytes_a_request():
    assert bytes_a_request(5000, "throughput") <= 700
