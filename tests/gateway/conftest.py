import pytest

from tests.gateway.rig import session_rig


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
def version(request):
    return request.param


@pytest.fixture
def rig(tmp_path, version):
    return session_rig(tmp_path, version)
