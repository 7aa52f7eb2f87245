"""The commands and the calls, as a user meets them."""

import json
import time
from contextlib import contextmanager
from xml.etree import ElementTree

import httpx
import pytest

from openbell.analysis.figures import FIGURES
from openbell.analysis.findings import KINDS, THRESHOLDS
from openbell.client import FixClient
from openbell.venue.inputs import Reset
from tests.analysis.runs import Run, contents
from tests.serving import HOST, OPENBELL, ROOT, Server, environment, launch, refused, run_openbell


def stage_two_runs(folder):
    """In the second, B sells to itself at 11:00:10, and at 11:00:20 A buys 100 at 10.02."""
    run = Run(folder)
    a, b = run.log_on("A"), run.log_on("B")
    a.order("X", "59=3")
    run.venue.execute(Reset())
    run.quote("10.00", "10.02")
    run.after(10)
    b.order("S", "54=2 44=10.01")
    b.order("WASH", "44=10.01")
    run.after(10)
    a.order("X", "44=10.02")
    run.after(10)
    run.wait(0.2)
    run.venue.close()
    return run.data


@contextmanager
def inspecting(data, *options):
    ready, log = data.with_name("ready.json"), data.with_name("log")
    command = [*OPENBELL, "inspect", str(data), "--port=0", f"--ready-file={ready}", *options]
    process = launch(command, log, log, ROOT, environment())
    try:
        deadline = time.monotonic() + 60
        while not ready.exists():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.01)
        yield f"http://{HOST}:{json.loads(ready.read_text())['control']}"
    finally:
        process.terminate()
        status = process.wait(30)
    assert status == 0 and "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = stage_two_runs(tmp_path_factory.mktemp("runs"))
    before = contents(folder)
    yield folder
    assert contents(folder) == before


def test_findings_and_bounds_set_the_exit_status(data, tmp_path):
    options = ["--fail-on=any", "--fail-over=arrival_bps=9", "--fail-under=filled=0"]
    run = run_openbell("report", data, *options, "--junit", tmp_path / "r.xml")
    assert run.returncode == 1 and "A buy IBM, run 2, 2026-03-02" in run.stdout
    cases = ElementTree.parse(tmp_path / "r.xml").findall(".//testcase")
    failed = {c.get("name"): c.findtext("failure") for c in cases if c.find("failure") is not None}
    assert list(failed) == ["self_trade", "arrival_bps at most 9"]
    assert "35=D" in failed["self_trade"] and len(cases) == len(KINDS) + 2
    assert run_openbell("report", data, "--fail-on=any,self_trade=1").returncode == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--fail-on=self-trade"], "self_trade"),
        (["--threshold=rejects=many"], "rejects=NUMBER"),
        (["--session=NOBODY", "--fail-on=any"], "no order of the journal matches"),
    ],
)
def test_a_mistake_cannot_pass_for_good_conduct(data, options, message):
    refused(run_openbell("report", data, *options), message)


def test_nothing_is_written_into_the_folder(data):
    refused(run_openbell("tables", data, "--out", data / "tables"), "is only read")


def test_explain_lists_several_matches(data):
    text = run_openbell("explain", "X", "--data-dir", data).stdout
    assert text.startswith("2 orders have had the name X") and "Bought 100 shares" in text


def test_inspect_shows_a_moment_and_changes_nothing(data):
    with (
        inspecting(data, "--at=11:00:15") as url,
        httpx.Client(base_url=url, trust_env=False) as http,
    ):

        def names():
            return [each["cl_ord_id"] for each in http.get("/orders").json()]

        def log(session):
            return str(http.get(f"/sessions/{session}").json()["messages"])

        assert names() == ["WASH", "S"] and "11=WASH" in log("B")
        assert http.get("/clock").json()["time"].startswith("2026-03-02T11:00:15")
        assert http.post("/reset", json={}).status_code == 403
        assert http.post("/inspection", json={"to": "12:00:00"}).status_code == 422
        assert http.post("/inspection", json={}).json()["time"].startswith("2026-03-02T11:00:30")
        assert names() == ["X", "WASH", "S"]
        assert http.post("/inspection", json={"run": 1}).json()["runs"] == 2
        assert names() == ["X"]


def test_a_running_venue_reads_its_own_journal(tmp_path):
    with Server(tmp_path, {"venue": {"data_dir": "data"}}) as server:
        for name in ("BEFORE", "AFTER"):
            server.call("POST", "/reset", {})
            with FixClient("BROKER1", HOST, server.ports["fix"]) as client:
                client.buy(100 * len(name), "IBM", "10.00", cl_ord_id=name)
                client.sync()
        assert "buy 600 IBM" in run_openbell("explain", "BEFORE", "--url", server.url).stdout
        refused(run_openbell("explain", "NEVER", "--url", server.url), "no order has")
        assert [each["ordered"] for each in server.call("GET", "/report")["executions"]] == [500]


def test_the_manual_defines_every_figure_kind_and_threshold():
    page = (ROOT / "docs/report.md").read_text()
    assert not {name for name in (*FIGURES, *KINDS, *THRESHOLDS) if f"`{name}`" not in page}
