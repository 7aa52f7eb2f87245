import pytest

from openbell.testing import Venue


@pytest.fixture(scope="package")
def _started():
    with Venue() as started:
        yield started


@pytest.fixture
def venue(_started):
    _started.reset()
    return _started
