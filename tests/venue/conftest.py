import pytest

from tests.venue.floor import Floor


@pytest.fixture
def open_floor(tmp_path):
    floors = []

    def opened(**options):
        folder = tmp_path / f"floor{len(floors)}"
        folder.mkdir()
        floors.append(Floor(folder, **options))
        return floors[-1]

    yield opened
    for each in floors:
        each.venue.close()


@pytest.fixture
def floor(open_floor):
    return open_floor()
