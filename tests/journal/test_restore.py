import errno
import shutil

import pytest
import structlog.testing

from exchange.commands import CorporateAction, Halt, Security, SetShortSaleTest
from openbell.errors import UserError
from openbell.journal import writer
from openbell.journal.format import HEADER
from openbell.journal.frames import Damaged, pack, read_frames
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.journal.segments import segment_paths
from openbell.model import terms as t
from openbell.venue.errors import CannotStart, Unavailable
from openbell.venue.inputs import AddSymbol, BustOrCorrect, Instruct, Reset, TripBreaker
from tests.venue.floor import Floor, facts

LIVELY = {
    "away": {"mode": "random", "route_latency_ms": 150},
    "background": {"market_maker": True},
}


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.name != "lock")
    return {path: path.read_bytes() for path in found}


def flip(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 0x40
    path.write_bytes(data)


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-national", "nyse-2015"])
@pytest.mark.parametrize("snapshot_every", [300, 1_000_000])
def test_a_restarted_venue_goes_on_as_one_that_never_stopped(open_floor, rulebook, snapshot_every):
    venue = {"rulebook": rulebook, "snapshot_every": snapshot_every}
    steady, restarted = (open_floor(durable=d, venue=venue, **LIVELY) for d in (False, True))
    interludes = [
        lambda floor: floor.venue.execute(AddSymbol(Security("GE", 5_000_000))),
        lambda floor: floor.venue.execute(Instruct("IBM", SetShortSaleTest(True))),
        lambda floor: floor.venue.execute(Instruct("GE", Halt())),
        lambda floor: floor.venue.execute(Reset()),
        lambda floor: floor.venue.execute(Instruct("IBM", CorporateAction(10_000))),
        lambda floor: floor.venue.execute(TripBreaker(1)),
    ]
    for seed, interlude in enumerate(interludes):
        for floor in (steady, restarted):
            floor.churn(seed, 60)
            interlude(floor)
            floor.churn(-seed, 30)
        restarted.restart()
        assert restarted.state() == steady.state()
    verdict = replay(Recording(restarted.data_dir), lambda *_: None)
    assert verdict.difference == "" and verdict.reports > 500 and verdict.answers == 0


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015"])
def test_a_restart_at_any_hour_leaves_auctions_and_the_next_day_alone(open_floor, rulebook):
    options = {"venue": {"rulebook": rulebook}, "clock": {"start": "2026-03-02T08:00:00"}}
    steady, restarted = open_floor(**options), open_floor(durable=True, **options)
    for seed, to in enumerate(["09:29", "15:40", "15:59", "17:00", "2026-03-03T09:00", "10:00"]):
        for floor in (steady, restarted):
            floor.buy(200, "10.02", t.AT_CLOSE)
            floor.sell(300, "9.99", t.GTC)
            floor.churn(seed, 40)
            floor.move(to)
        restarted.restart()
        assert restarted.state() == steady.state()
    assert any(trade.auction for trade in steady.venue.trades(limit=1000))


def test_a_torn_last_record_is_dropped_with_a_warning(open_floor, tmp_path):
    floor = open_floor(durable=True)
    floor.buy(100, "9.00")
    before, path = floor.state(), segment_paths(floor.data_dir)[-1]
    start = path.stat().st_size
    floor.buy(100, "9.01")
    floor.venue.close()
    whole = path.read_bytes()
    shutil.copytree(floor.data_dir, tmp_path / "copy")
    cuts = [start + 1, start + 10, start + 11, len(whole) - 1]
    for torn in [whole[:cut] for cut in cuts] + [whole[:start] + bytes(4096), whole[:-1] + b"?"]:
        floor.venue.close()
        shutil.rmtree(floor.data_dir)
        shutil.copytree(tmp_path / "copy", floor.data_dir)
        path.write_bytes(torn)
        with structlog.testing.capture_logs() as logs:
            floor.restart()
        assert floor.state() == before
        assert [each["bytes"] for each in logs if "torn" in each["event"]] == [len(torn) - start]
        floor.restart()
        assert floor.state() == before


@pytest.fixture
def used(open_floor):
    floor = open_floor(durable=True, venue={"snapshot_every": 400})
    floor.churn(1, 400)
    floor.restart()
    floor.churn(2, 10)
    floor.venue.close()
    assert len(segment_paths(floor.data_dir)) >= 3
    return floor


def test_damage_anywhere_else_stops_the_start_and_touches_nothing(used):
    good = files(used.data_dir)
    paths = segment_paths(used.data_dir)
    frames = list(read_frames(paths[-1]))
    places = [(paths[-1], frame.offset + at) for frame in frames[:3] for at in (0, 2, 3, 6, 8, 20)]
    places += [(paths[0], -1), (paths[1], 5000), (used.data_dir / "index-000001.bin", 100)]
    for path, offset in places:
        flip(path, offset)
        damaged = files(used.data_dir)
        with pytest.raises(Damaged, match=path.name):
            used.restart()
        assert files(used.data_dir) == damaged
        path.write_bytes(good[path])
    used.restart()


@pytest.mark.parametrize("name", ["journal-000002.bin", "index-000001.bin", "journal-*.bin"])
def test_a_missing_file_stops_the_start(used, name):
    for path in used.data_dir.glob(name):
        path.unlink()
    before = files(used.data_dir)
    with pytest.raises(UserError, match=name.replace("-*.bin", " is missing")):
        used.restart()
    assert files(used.data_dir) == before


def test_the_loss_of_the_newest_segment_stops_the_start(used):
    last = segment_paths(used.data_dir)[-1]
    last.unlink()
    before = files(used.data_dir)
    with pytest.raises(UserError, match=f"{last.name} .* is missing"):
        used.restart()
    assert files(used.data_dir) == before


def test_a_newer_format_is_refused(used):
    path = segment_paths(used.data_dir)[-1]
    path.write_bytes(pack(HEADER, b'{"format":"openbell-journal","version":99,"release":"9.0"}'))
    with pytest.raises(UserError, match=r"version 99 .* upgrade"):
        used.restart()


def test_old_segments_may_go_but_replay_needs_them(open_floor):
    floor = open_floor(durable=True, venue={"snapshot_every": 100, "keep_segments": 2})
    floor.churn(1, 500)
    before = floor.state()
    floor.restart()
    assert floor.state() == before and len(segment_paths(floor.data_dir)) == 2
    with pytest.raises(UserError, match="from segment 1"):
        Recording(floor.data_dir)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"venue": {"rulebook": "nyse-2015"}}, "venue.rulebook was 'nyse' and is 'nyse-2015'"),
        ({"venue": {"amendments_off": ["odd-lot-pegs"]}}, "venue.amendments_off"),
        ({"venue": {"seed": 2}}, "venue.seed"),
        ({"clock": {"always_open": True}}, "clock.always_open"),
        ({"symbols": [{"symbol": "IBM", "previous_close": "11"}]}, "symbols.IBM.previous_close"),
        ({"symbols": [{"symbol": "GE", "previous_close": "10"}]}, "IBM is gone; symbols.GE is new"),
        ({"sessions": [{"comp_id": "A", "mpid": "AAAA"}]}, "sessions.B is gone"),
    ],
)
def test_a_change_that_would_alter_the_replay_stops_the_start(open_floor, change, named):
    floor = open_floor(durable=True)
    floor.venue.close()
    before = files(floor.data_dir)
    with pytest.raises(CannotStart, match=named):
        Floor(floor.folder, durable=True, **change)
    assert files(floor.data_dir) == before


def test_other_changes_are_welcome_and_no_secret_is_kept(open_floor):
    floor = open_floor(durable=True)
    order = floor.buy(100, "9.00")
    floor.venue.close()
    sessions = [{"comp_id": name, "mpid": name * 4, "password": "hunter2"} for name in "ABC"]
    control = {"token": "hunter2-hunter2-hunter2"}
    again = Floor(
        floor.folder,
        True,
        sessions=sessions,
        control=control,
        venue={"fsync": True},
        fix={"port": 1},
    )
    assert facts([again.venue.order(order.id)]) == facts([order])
    again.buy(100, "9.00", session="C")
    again.venue.close()
    assert not any(b"hunter2" in data for data in files(floor.data_dir).values())


def test_two_venues_cannot_share_a_folder(open_floor):
    floor = open_floor(durable=True)
    with pytest.raises(CannotStart, match="another venue"):
        Floor(floor.folder, durable=True)
    assert floor.buy(100, "9.00").status == "open"


def test_a_write_that_fails_halfway_is_never_acknowledged(open_floor, monkeypatch):
    def fill_up(file, data, disk):
        file.write(data[:20])
        raise OSError(errno.ENOSPC, "No space left on device")

    floor = open_floor(durable=True)
    floor.buy(100, "9.00")
    before = floor.state()
    floor.venue.processor.on_failure = lambda *_: None
    with monkeypatch.context() as patch, pytest.raises(Unavailable, match="No space"):
        patch.setattr(writer, "write_all", fill_up)
        floor.buy(100, "9.01")
    floor.restart()
    assert floor.state() == before


def test_a_snapshot_that_does_not_fit_is_put_off(open_floor, monkeypatch):
    def no_room_for_a_segment(file, data, disk=None):
        if file.name.name == "journal.new":
            raise OSError(errno.ENOSPC, "No space left on device")
        file.write(data)

    floor = open_floor(durable=True, venue={"snapshot_every": 100})
    with monkeypatch.context() as patch, structlog.testing.capture_logs() as logs:
        patch.setattr(writer, "write_all", no_room_for_a_segment)
        floor.churn(1, 200)
    assert "cannot write a snapshot" in [each["event"] for each in logs]
    before = floor.state()
    floor.restart()
    assert floor.state() == before


def test_a_finished_order_sees_the_halts_between_a_restart_and_its_bust(open_floor):
    floor = open_floor(durable=True)
    floor.buy(100, "10.00")
    order_id = floor.sell(100, "10.00", session="B").id
    floor.restart()
    floor.restart()  # from the snapshot that the first one took
    floor.venue.execute(Instruct("IBM", Halt()))
    floor.venue.execute(BustOrCorrect(floor.venue.latest_trades()[0].trade_id))
    changes = floor.venue.status_changes(floor.venue.order(order_id))
    assert [event.change for _, _, event in changes] == ["4"]
