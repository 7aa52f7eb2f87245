import pytest

from tests.gateway.rig import session_rig
from tests.gateway.venue_rig import VenueRig


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
def version(request):
    return request.param


@pytest.fixture
def rig(tmp_path, version):
    return session_rig(tmp_path, version)


@pytest.fixture
def venue_rig(tmp_path, version):
    rig = VenueRig(tmp_path, version)
    yield rig
    rig.venue.close()
