import pytest

from openbell.testing import Venue
from tests.venue.conftest import open_floor

__all__ = ["open_floor"]


@pytest.fixture(scope="package")
def _started():
    with Venue() as started:
        yield started


@pytest.fixture
def venue(_started):
    _started.reset()
    return _started
