import shutil
from types import SimpleNamespace

import pytest

from tests.gateway.venue_rig import VenueRig
from tests.venue.conftest import open_floor

__all__ = ["open_floor"]


@pytest.fixture
def rig(tmp_path):
    opened = VenueRig(tmp_path, "FIX.4.4")
    yield opened
    opened.venue.close()


@pytest.fixture
def disk(monkeypatch):
    """Set its `free` to what every disk is to report."""
    usage = SimpleNamespace(free=1 << 40)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    return usage
