import errno
import io

import pytest

from exchange.commands import Halt
from openbell.journal import disk as disks
from openbell.journal.disk import FULL_BYTES, LOW_BYTES, Disk
from openbell.journal.frames import write_all
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.venue.errors import Unavailable
from openbell.venue.inputs import Instruct
from tests.gateway.rig import expect
from tests.journal.test_restore import files


def test_order_entry_stops_while_the_disk_is_nearly_full(open_floor, disk):
    floor = open_floor(durable=True)
    first, second = floor.buy(100, "9.00"), floor.buy(100, "9.00")
    disk.free = LOW_BYTES - 1
    floor.restart()
    refused = floor.buy(100, "9.00")
    assert refused.status == "rejected" and "disk is full" in refused.history[0].reason.text
    assert (floor.replace(first, 200), floor.cancel(second)) == (0, 1)
    disk.free = LOW_BYTES
    assert floor.buy(100, "9.00").status == "open"
    assert replay(Recording(floor.data_dir), lambda *_: None).difference == ""


def test_rejects_cannot_use_up_the_last_of_the_disk(rig, disk):
    disk.free = LOW_BYTES - 1
    rig.restart()
    a, b = rig.log_on("A"), rig.log_on("B")
    expect(a.order("1"), "150=8")
    disk.free = FULL_BYTES - 1
    expect(a.order("2"), "150=8")
    assert "disk is full" in expect(a.order("3"), "35=5")[58]
    expect(b.read(), "35=5")
    before = files(rig.folder)
    for _ in range(3):
        again = rig.connect("A", 4)
        assert again.logon() == [] and again.link.ended
        with pytest.raises(Unavailable, match="disk is full"):
            rig.venue.execute(Instruct("IBM", Halt()))
        with pytest.raises(Unavailable, match="disk is full"):
            rig.fault("reject_order")
        rig.wait(1)
        rig.venue.sync()
    assert files(rig.folder) == before and not list(rig.folder.rglob("*.log"))
    assert "disk is full" in rig.gateway.refused_logons()[-1].reason
    disk.free = LOW_BYTES
    expect(rig.log_on("A", seq=4).order("3"), "150=0")


def test_a_running_clock_stands_while_the_disk_is_full(open_floor, disk):
    disk.free = 0
    floor = open_floor(durable=True, clock={"mode": "accelerated"}, away={"mode": "random"})
    began_ns = floor.venue.now_ns
    floor.venue.clock.set(began_ns + 10**9)
    floor.venue.sync()
    assert floor.venue.now_ns == began_ns
    disk.free = LOW_BYTES
    floor.venue.sync()
    floor.venue.sync()
    assert floor.venue.now_ns > began_ns


class Filling(io.BytesIO):
    """Takes three bytes at a time, and has no room for two writes in three."""

    writes = 0
    cause = errno.ENOSPC

    def write(self, data):
        self.writes += 1
        if self.writes % 3:
            raise OSError(self.cause, "no room")
        return super().write(data[:3])


def test_a_write_that_finds_no_room_waits_for_it(tmp_path, monkeypatch):
    monkeypatch.setattr(disks, "_RETRY_S", 0)
    file, disk = Filling(), Disk(tmp_path)
    with pytest.raises(OSError):  # as during a start
        write_all(file, b"0123456789", disk)
    disk.may_wait = lambda: True
    write_all(file, b"0123456789", disk)
    assert file.getvalue() == b"0123456789"
    file.cause = errno.EIO
    with pytest.raises(OSError):
        write_all(file, b"0123456789", disk)


def test_the_wait_has_an_end(tmp_path, monkeypatch):
    def no_room():
        raise OSError(errno.ENOSPC, "no room")

    monkeypatch.setattr(disks, "LONGEST_WAIT_S", 0)
    disk = Disk(tmp_path)
    disk.may_wait = lambda: True
    with pytest.raises(OSError, match="no room"):
        disk.when_there_is_room(no_room)
