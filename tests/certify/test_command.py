import json
import os
import re
import signal
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from openbell.certify.plan import load_plan
from openbell.client import FixClient
from openbell.errors import UserError
from tests.certify.faulty import MARKUP
from tests.certify.test_plans import EXAMPLE
from tests.forking import python
from tests.serving import ROOT, environment, refused, run_openbell

SHOWN = MARKUP.replace("\x1b", "\\x1b")


def faulty(flaw):
    return [python(), "-m", "tests.certify.faulty", flaw]


def certify(folder, *arguments):
    reports = [f"--{kind}={folder / f'report.{kind}'}" for kind in ("junit", "json", "html")]
    return run_openbell("certify", *reports, *arguments, timeout=180)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_a_pass_has_its_messages_as_evidence_and_no_password(tmp_path):
    run = certify(tmp_path, "--plan=basic-orders", "--only=cancel-race", "--", *faulty("password"))
    assert run.returncode == 0, run.stdout
    assert "> Cancel the order that began as ClOrdID" in run.stdout
    verdict = json.loads((tmp_path / "report.json").read_text())
    (step,) = [each for each in verdict["plans"][0]["steps"] if each["status"] == "passed"]
    seen = [(each["kind"], each["msg_type"], each["fate"]) for each in step["evidence"]]
    assert (verdict["version"], verdict["passed"]) == (1, True)
    assert seen.index(("client", "OrderCancelRequest", "held")) < seen.index(
        ("venue", "OrderCancelReject", "")
    )
    for kind in ("junit", "json", "html"):
        report = (tmp_path / f"report.{kind}").read_text("utf-8")
        assert "554=***" in report
        assert "hunter2" not in report


def test_a_clients_text_stays_text(tmp_path):
    run = certify(tmp_path, "--plan=basic-orders", "--fail-fast", "--", *faulty("markup"))
    assert run.returncode == 1
    assert "\x1b" not in run.stdout
    assert run.stdout.endswith("FAILED: 1 failed, 16 not run\n")
    suites = ElementTree.parse(tmp_path / "report.junit").getroot()
    assert (suites.get("tests"), suites.get("failures")) == ("17", "17")
    assert f"11={SHOWN}" in suites.find(".//failure").text
    step = json.loads((tmp_path / "report.json").read_text())["plans"][0]["steps"][0]
    assert any([11, MARKUP] in each["fields"] for each in step["evidence"])
    page = Page(tmp_path / "report.html")
    assert f"11={SHOWN}" in page.text
    assert "script" not in page.tags
    assert page.links == ["#p0-limit"]


def test_a_client_that_crashes_leaves_its_output(tmp_path):
    run = certify(tmp_path, "--plan=session", "--", *faulty("crashes"))
    assert run.returncode == 1
    assert f"client: out of order {SHOWN}" in run.stdout
    page = Page(tmp_path / "report.html")
    assert f"out of order {SHOWN}" in page.text
    assert "script" not in page.tags


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_client_that_will_not_stop_is_stopped(tmp_path):
    run = certify(tmp_path, "--plan=session", "--only=logon", "--", *faulty("will_not_stop"))
    plan = json.loads((tmp_path / "report.json").read_text())["plans"][0]
    assert (run.returncode, plan["client_exit_status"]) == (0, -signal.SIGTERM)


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_client_started_by_hand_and_an_interrupted_run(tmp_path):
    report = tmp_path / "report.json"
    options = ["--plan=basic-orders", "--port=0", "--feed-port=0", f"--json={report}"]
    with subprocess.Popen(
        [python(), "-m", "openbell", "certify", *options],
        stdout=subprocess.PIPE,
        text=True,
        env=environment(),
    ) as run:

        def read_until(pattern):
            return next(match for line in run.stdout if (match := re.search(pattern, line)))

        try:
            port = int(read_until(r"Log on at 127.0.0.1:(\d+) as CLIENT")[1])
            with FixClient("CLIENT", port=port, timeout_s=60) as fix:
                read_until("buy 300 IBM at 9.97")
                fix.buy(300, "IBM", "9.97")
                read_until("sell 150 IBM at 10.04")
                fix.sell(150, "IBM", "10.04", "short")
                read_until("buy 200 IBM")
                run.terminate()
                assert run.wait(60) == 130
        finally:
            run.kill()
    verdict = json.loads(report.read_text())
    statuses = [step["status"] for step in verdict["plans"][0]["steps"]]
    assert (verdict["passed"], statuses[:2]) == (False, ["passed", "not_run"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--plan=sesion"], "did you mean session?"),
        (["--plan=session", "--only=hartbeat"], "did you mean heartbeat?"),
        (["--plan=session", "--dialect=pilar"], "--dialect: should be 'standard' or 'pillar'"),
        (["--plan=session", "--target=N Y"], "--target: 'N Y' should be"),
        (["--plan=nyse-order-types", "--only=d-order"], "nothing to certify"),
        (["--plan=session", "--", "./no-such-client"], "cannot start ./no-such-client"),
    ],
)
def test_a_run_that_cannot_start(arguments, words):
    refused(run_openbell("certify", *arguments), words)


@pytest.mark.parametrize(
    ("actions", "words"),
    [
        ("[{ask_by: 100}]", "did you mean ask_buy?"),
        ("[{check: hartbeat}]", "did you mean heartbeat?"),
        ("[{ask_flatten: 100 at 10}]", "should be written like at 10.02"),
        ("[{buy: 100, as: a}, {ask_cancel: a}]", "not the client's"),
        ("[{ask_buy: 100, as: a}, {cancel: a}]", "use ask_cancel"),
    ],
)
def test_a_mistake_in_a_plan(tmp_path, actions, words):
    path = tmp_path / "plan.yaml"
    path.write_text(f"version: 1\nsteps:\n  - id: one\n    title: One\n    actions: {actions}\n")
    with pytest.raises(UserError, match=f"plan.yaml:5: .*{re.escape(words)}"):
        load_plan(str(path))


def test_the_manuals_own_plan(tmp_path):
    text = (ROOT / "docs" / "certification.md").read_text()
    (tmp_path / "plan.yaml").write_text(re.search(r"```yaml\n(version: 1\n.*?)```", text, re.S)[1])
    run = run_openbell("certify", "--plan", tmp_path / "plan.yaml", "--", *EXAMPLE, timeout=180)
    assert run.returncode == 0, run.stdout


def test_a_difference_marks_only_the_tags_that_are_wrong(tmp_path):
    client = """if True:
        import os
        from openbell.client import FixClient
        port = int(os.environ["OPENBELL_CERTIFY_PORT"])
        with FixClient("CLIENT", port=port, target="NYSE", timeout_s=60) as fix:
            while '"order"' not in input():
                pass
            fix.buy(200, "IBM", "9.960", tags={59: None})
            input()
    """
    options = ["--plan=basic-orders", "--only=reject", "--target=NYSE"]
    run = certify(tmp_path, *options, "--", sys.executable, "-c", client)
    assert re.findall(r"! tag +(\d+)", run.stdout) == ["38"], run.stdout
    assert "The market: fault kind reject_order" in Page(tmp_path / "report.html").text


def test_a_pillar_prompt_has_the_capacity_that_pillar_requires():
    options = ["--plan=basic-orders", "--only=market", "--dialect=pillar"]
    assert " 528=A " in run_openbell("certify", *options, "--", *EXAMPLE, timeout=180).stdout
