import pytest

from tests.timing.rig import TimedRig


@pytest.fixture
def open_rig(tmp_path):
    rigs = []

    def open_one(**options):
        folder = tmp_path / f"rig-{len(rigs)}"
        folder.mkdir()
        rigs.append(TimedRig(folder, **options))
        return rigs[-1]

    yield open_one
    for rig in rigs:
        rig.venue.close()
