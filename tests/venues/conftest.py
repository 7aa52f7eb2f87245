import pytest

from tests.analysis.runs import Run

VENUES = [
    {"mic": "XCIS", "rulebook": "nyse-national"},
    {"mic": "ARCX", "rulebook": "nyse-national", "comp_id": "ARCA"},
]
SESSIONS = [
    {"comp_id": "A", "mpid": "AAAA"},
    {"comp_id": "R", "mpid": "RRRR", "venues": ["XCIS", "ARCX"], "venue": "XNYS"},
    {"comp_id": "M", "mpid": "MMMM", "venues": ["XNYS", "XCIS", "ARCX"]},
    {"comp_id": "C", "mpid": "CCCC", "venue": "XCIS"},
    {"comp_id": "P", "mpid": "PPPP", "venue": "ARCX", "dialect": "pillar"},
]


@pytest.fixture
def market(tmp_path):
    runs = []

    def start(**sections):
        runs.append(Run(tmp_path, **{"venues": VENUES, "sessions": SESSIONS} | sections))
        return runs[-1]

    yield start
    for run in runs:
        run.venue.close()
