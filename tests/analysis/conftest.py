import pytest

from tests.analysis.runs import Run


@pytest.fixture
def stage(tmp_path_factory):
    runs = []

    def make(**settings):
        runs.append(Run(tmp_path_factory.mktemp("run"), **settings))
        return runs[-1]

    yield make
    for each in runs:
        each.venue.close()


@pytest.fixture
def run(stage):
    return stage()
