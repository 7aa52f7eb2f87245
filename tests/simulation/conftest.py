import shutil

import pytest

from openbell.journal import disk as disks
from openbell.journal import writer
from tests.simulation.world import Disk


@pytest.fixture
def disk(monkeypatch):
    disk = Disk()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    monkeypatch.setattr(writer, "write_all", disk.write_all)
    monkeypatch.setattr(disks, "_RETRY_S", 0)
    return disk
