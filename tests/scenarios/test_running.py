import re
from xml.etree import ElementTree

import pytest

from openbell.scenarios.loading import load
from openbell.scenarios.running import run_case
from openbell.scenarios.showing import failure_lines
from openbell.scenarios.steps import Expectation
from tests.serving import ROOT, run_openbell

MARKET = """
participants: {algo: {fix: standard}}
steps:
  - quote: 9.90 x 10.10
  - {buy: 500 at 10.00 display=200, by: algo, as: bid}
  - sell: 100 at 10.00
  - expect: {order: bid, %s}
"""

# For each key that can be compared: what is so in that market, and something that is not.
TRUTHS = {
    "status": ("open", "filled"),
    "filled": ("100", "0"),
    "leaves": ("400", "500"),
    "fills": ("[60 at 10, 40 at 10.00]", "100 at 10.01"),
    "average_price": ("10", "none"),
    "working_price": ("10.00", "10.01"),
    "display_price": ("10.00", "none"),
    "displayed": ("100", "200"),
    "reserve": ("300", "0"),
    "routed": ("0", "100"),
    "children": ("100 at 10.00", "[]"),
    "refused": ("false", "true"),
    "rule": ("Rule 7.31", "7.3"),
    "text": ("bought 100 shares", "sold"),
    "state": ("open", "halted"),
    "bbo": ("10.00 x none", "none"),
    "pbbo": ("10.00 x 10.10", "9.90 x 10.10"),
    "bids": ("100 at 10.00", "[100 at 10.00, 100 at 9.90]"),
    "asks": ("[]", "100 at 10.10"),
    "last_sale": ("10.00", "10.10"),
    "volume": ("100", "200"),
    "tape": ("100 at 10.00", "100 at 10.00 on XNAS"),
    "tape_volume": ("100", "0"),
    "vwap": ("10.00", "none"),
    "logged_on": ("true", "false"),
    "received": ("[150=0, 150=1 31=10.000]", "150=0"),
    "risk": ("{of: algo, blocks: none}", "{of: algo, blocks: credit}"),
    "feed": ("{messages: [add_order, order_execution], missing: 0}", "{late: 1}"),
}


async def outcome(path):
    (case,) = load(path)
    return await run_case(case)


def test_every_key_is_tried():
    assert {*TRUTHS, "order", "symbol", "venue", "session"} == Expectation.model_fields.keys()


@pytest.mark.parametrize("key", TRUTHS)
async def test_each_key_can_pass_and_fail(write, key):
    right, wrong = [await outcome(write(MARKET % f"{key}: {each}")) for each in TRUTHS[key]]
    assert right.passed, "\n".join(failure_lines(right))
    assert (wrong.passed, wrong.line) == (False, 7)


async def test_a_difference_is_shown_side_by_side(write):
    path = write("""
        steps:
          - sell: 100 at 10.01
          - sell: 100 at 10.03
          - buy: 300 at 10.03
            as: bid
            expect: {status: open, leaves: 0, fills: [100 at 10.01, 100 at 10.02, 100 at 10.03]}
        """)
    lines = failure_lines(await outcome(path))
    assert lines[:8] == [
        f"{path}:5: not as expected",
        "",
        "               expected     | actual",
        "  bid  status  open         | open",
        "! bid  leaves  0            | 100",
        "  bid  fills   100 at 10.01 | 100 at 10.01",
        "!              100 at 10.02 |",
        "               100 at 10.03 | 100 at 10.03",
    ]
    assert any("Bought 100 shares at 10.03" in line for line in lines)


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("[{buy: 100 at 10.001}]", "not rejected | rejected"),
        ("[{buy: 100 at 10, as: a}, {cancel: a}, {cancel: a}]", "too late"),
        ("[{clock: 10:00}]", "clock: the clock cannot go backwards"),
        ("[{resume: IBM}]", "resume: "),
        ("[{buy: 100 at 10, as: a}, {bust: a}]", "a has 0 fills"),
        ("[{disconnect: algo}, {buy: 100 at 10, by: algo}]", "algo is not logged on"),
    ],
)
async def test_what_the_venue_turns_down_fails_the_scenario(write, steps, words):
    result = await outcome(write(f"participants: {{algo: {{fix: standard}}}}\nsteps: {steps}"))
    assert not result.passed
    assert words in "\n".join(failure_lines(result))


@pytest.mark.parametrize(
    "steps",
    [
        """
          - fault: {kind: skip_sequence, session: algo, gap: 2}
          - buy: 100 at 10
            by: algo
            expect: {received: [34=4 150=0, 35=4 34=2 36=4, 34=4 43=Y]}
        """,
        """
          - fault: {kind: repeat_sequence, session: algo, poss_dup: false}
          - {buy: 100 at 10, by: algo, expect: {logged_on: false}}
        """,
        """
          - fault: {kind: throttle, session: algo, per_second: 1}
          - {buy: 100 at 9.98, by: algo}
          - {buy: 100 at 9.99, by: algo, expect: {bbo: 9.98 x none}}
          - {wait: 1s, expect: {bbo: 9.99 x none}}
        """,
        """
          - fault: {kind: go_silent, session: algo, duration_ms: 2000}
          - {buy: 100 at 9.98, by: algo, expect: {status: open, received: []}}
          - {wait: 2min, expect: {session: algo, logged_on: true}}
        """,
        """
          - quote: 9.90 x 10.02
          - {buy: 100 at 10.02, as: bid, expect: {routed: 100}}
          - {advance: 10ms, expect: {order: bid, status: filled}}
        """,
        """
          - {buy: 100 at 9.98, by: algo, as: bid}
          - {disconnect: algo, expect: {order: bid, status: cancelled}}
        """,
    ],
)
async def test_faults_and_time(write, steps):
    head = """
        participants: {algo: {fix: standard, cancel_on_disconnect: true}}
        away: {route_latency_ms: 10}
        steps:"""
    result = await outcome(write(head + steps))
    assert result.passed, "\n".join(failure_lines(result))


def test_the_command(write, tmp_path):
    write("name: good\nsteps: [{buy: 100 at 10, expect: {leaves: 100}}]", "a.yaml")
    write('name: "<b>\\e[31m"\nsteps: [{buy: 100 at 10, expect: {leaves: 0}}]', "b.yaml")
    report = tmp_path / "out" / "junit.xml"
    run = run_openbell("run", tmp_path, "--junit", report)
    assert run.returncode == 1
    assert "[1/2] ok    good [nyse]\n[2/2] FAIL  <b>\\x1b[31m [nyse]\n" in run.stdout
    assert run.stdout.endswith("1 passed, 1 failed; 2 values compared\n")
    cases = ElementTree.parse(report).findall(".//testcase")
    assert [len(case.findall("failure")) for case in cases] == [0, 1]
    assert cases[1].get("name") == "<b>\\x1b[31m [nyse]"
    assert run_openbell("run", tmp_path, "--shard", "1/2").returncode == 0


def test_a_mistake_runs_nothing_and_a_report_overwrites_no_scenario(write):
    path = write("steps: [{byu: 1}]")
    run = run_openbell("run", path)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr == f"openbell: {path}:2: 'byu' is not a key here; did you mean buy?\n"
    assert run_openbell("run", "--pack", "--junit", path).returncode == 2
    assert "byu" in path.read_text()


async def test_the_manuals_examples_pass(tmp_path):
    text = (ROOT / "docs" / "scenarios.md").read_text()
    examples = re.findall(r"```yaml\n(version: 1\n.*?)```", text, re.DOTALL)
    assert examples
    for example in examples:
        (tmp_path / "example.yaml").write_text(example)
        for case in load(tmp_path / "example.yaml"):
            result = await run_case(case)
            assert result.passed, "\n".join(failure_lines(result))
