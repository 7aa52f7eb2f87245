"""Every release must open the committed samples of each version of the format."""

import pytest

from openbell.journal.format import VERSION
from tests.journal.sample import RULEBOOKS, SAMPLES, digest, firm_named, standings, unpack
from tests.serving import Server, run_openbell


def within(now, then):
    """`now`, less the keys that later releases have added."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: within(now.get(key), value) for key, value in then.items()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(within, now, then))
    return now


def by_participant(answer):
    """The samples list a level by time, and a ladder in the order of its fills."""
    is_ladder = isinstance(answer, dict) and "bids" in answer
    for level in answer["bids"] + answer["asks"] if is_ladder else ():
        level.get("queue", []).sort(key=lambda each: each["participant"])
    return answer


def test_each_version_has_its_samples():
    for version in range(1, VERSION + 1):
        for rulebook in RULEBOOKS:
            for ending in ("killed", "stopped"):
                assert (SAMPLES / f"v{version}-{rulebook}-{ending}.tar.xz").exists()


@pytest.mark.parametrize(
    "sample",
    [
        pytest.param(path, id=path.name, marks=[pytest.mark.long] * ("stopped" in path.name))
        for path in sorted(SAMPLES.iterdir())
    ],
)
def test_a_sample_is_restored_and_goes_on(tmp_path, sample):
    expected = unpack(sample, tmp_path)
    with Server(tmp_path, tmp_path / "venue.toml") as server:
        for path, answer in expected["answers"].items():
            now, then = by_participant(server.call("GET", path)), by_participant(answer)
            assert within(now, then) == then, path
        assert standings(server) == expected["orders"]
        for name, reports in expected["reports"].items():
            firm = firm_named(name)
            firm.next_seq = expected["next_seq"][name]
            firm.log_on(server.ports["fix"])
            assert digest(firm.resent()) == reports
            firm.socket.close()
        routed = server.call("GET", "/orders", session="@api", symbol="IBM")[0]["order_id"]
        assert server.call("GET", f"/orders/{routed}")["routed"] > 0
        server.call("POST", "/clock", {"to": "16:01:00"})
        assert server.call("GET", f"/orders/{routed}")["status"] == "cancelled"
        if "after_the_close" in expected:
            assert standings(server) == expected["after_the_close"]
        else:
            assert server.call("GET", "/orders", status="open", symbol="IBM") == []
    assert run_openbell("diff", tmp_path / "data", "--against", "nyse").returncode in (0, 1)
