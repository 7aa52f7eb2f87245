"""docs/architecture.md follows one ALO through the code, and must be right about it."""

import re
import sys
from pathlib import Path

import pytest

from tests.gateway.venue_rig import VenueRig

ROOT = Path(__file__).parents[2]
ROW = re.compile(r"^\| `([\w/]+\.py)` \| `([\w.]+)` \|", re.MULTILINE)


@pytest.mark.pure
def test_an_alo_takes_the_documented_path(tmp_path):
    documented = ROW.findall((ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))
    rig = VenueRig(tmp_path, "FIX.4.2")
    seller, buyer = rig.log_on("B"), rig.log_on("A")
    seller.order("OFFER", "54=2 44=10.00")
    calls = []

    def note(frame, event, _):
        if event == "call":
            calls.append((frame.f_code.co_filename, frame.f_code.co_qualname))

    sys.setprofile(note)
    try:
        _, cancel = buyer.order("ALO", "44=10.00 9416=A")
    finally:
        sys.setprofile(None)
        rig.venue.close()
    assert cancel[58] == "Rule 7.31(e)(2)(B)(ii): ALO would lock a displayed order"
    assert len(documented) > 15
    remaining = iter(calls)
    for path, function in documented:
        assert (str(ROOT / path), function) in remaining, f"{function} in {path} does not come next"
