"""Every release must open the committed sample of each version of the format."""

from pathlib import Path

import pytest

from openbell.journal.format import VERSION
from tests.journal.firms import Firm
from tests.journal.sample import copy, digest
from tests.serving import Server, run_openbell


def within(now, then):
    """`now`, less the keys that later releases have added."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: within(now.get(key), value) for key, value in then.items()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(within, now, then))
    return now


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_sample_is_restored_and_goes_on(tmp_path, version):
    folder = tmp_path / "sample"
    expected = copy(Path(__file__).parent / f"sample-v{version}", folder)
    assert run_openbell("diff", folder / "data", "--against", "nyse").returncode == 0
    with Server(folder, folder / "venue.toml") as server:
        for path, answer in expected["answers"].items():
            assert within(server.call("GET", path), answer) == answer, path
        orders = server.call("GET", "/orders", limit=1000)
        assert [[o["order_id"], o["status"], o["leaves"]] for o in orders] == expected["orders"]
        for name, reports in expected["reports"].items():
            firm = Firm(name)
            firm.next_seq = expected["next_seq"][name]
            firm.log_on(server.ports["fix"])
            assert digest(firm.resent()) == reports
            firm.socket.close()
        assert server.call("GET", f"/orders/{orders[0]['order_id']}")["routed"] > 0
        server.call("POST", "/clock", {"to": "16:01:00"})
        assert server.call("GET", f"/orders/{orders[0]['order_id']}")["status"] == "cancelled"
        assert server.call("GET", "/orders", status="open", symbol="IBM") == []
