"""The days are stood in for, but in the last tests. The guide's test runs real ones too."""

import json
import os
import shlex
import signal
import sys
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from openbell.cli.commands.study import app
from openbell.errors import UserError
from openbell.study import workers
from openbell.study.day import Result, run_day
from openbell.study.figures import FIGURES, figures_of
from openbell.study.plan import Plan, read_seeds
from tests.serving import ROOT
from tests.study.test_statistics import FIRST, SECOND

CONFIG = ROOT / "examples" / "pov.toml"
PYTHON = shlex.quote(sys.executable)


class Days:
    """Gives the sleep data as slippage, far apart from day to day so that only pairing can tell."""

    def __init__(self):
        self.ran, self.failing = [], set()

    def __call__(self, day):
        self.ran.append(day.key)
        if day.key in self.failing:
            return Result(error="the command's exit status was 3", output="one\nboom\n")
        cost = (FIRST if day.arm == "A" else SECOND)[day.seed - 1] + 100 * day.seed
        return Result({"arrival_bps": cost, "vwap_bps": cost, "filled": 100, "self_trade": 0})


@pytest.fixture
def days(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(workers, "run_day", stand_in := Days())
    return stand_in


def study(*arguments):
    return CliRunner().invoke(app, ["-c", str(CONFIG), *arguments], catch_exceptions=False)


def test_two_commands_are_paired_by_seed(days):
    done = study("old", "new", "--seeds", "10")
    assert done.exit_code == 0
    assert (
        "The difference is real: B's arrival_bps is 1.6 higher than A's over 10 paired days "
        "(95% interval of B - A: 0.7 to 2.5; p = 0.0028)."
    ) in done.stdout
    assert "arrival_bps 551 +/- 217 552 +/- 217 1.58 +/- 0.88 real" in " ".join(done.stdout.split())
    assert "self_trade" not in done.stdout
    assert "[20/20]" in done.stderr


def test_too_few_days_give_no_finding(days):
    assert "The difference may be noise" in study("old", "new", "--seeds", "4,5").stdout
    assert "No verdict" in study("old", "new", "--seeds", "1").stdout
    assert "There is no difference" in study("old", "new", "--seeds=2", "--figure=filled").stdout


def test_a_failed_day_is_reported_and_only_it_is_run_again(days):
    days.failing = {"B-seed-2"}
    done = study("old", "new", "--seeds", "3")
    assert done.exit_code == 1
    assert "B on seed-2: the command's exit status was 3\n    | one\n    | boom" in done.stdout
    assert "(2 of 3 days)" in done.stdout
    days.failing, days.ran = set(), []
    found = json.loads(study("old", "new", "--seeds", "4", "--json").stdout)
    assert sorted(days.ran) == ["A-seed-4", "B-seed-2", "B-seed-4"]
    assert found["figures"]["arrival_bps"]["difference"]["mean"] == pytest.approx(6.2 / 4)


def test_a_folder_is_not_resumed_for_another_study(days, tmp_path):
    (tmp_path / "algo.py").write_text("one")
    study("python algo.py", "--seeds", "1")
    with pytest.raises(UserError, match="differs in its --set"):
        study("python algo.py", "--seeds", "1", "--set", "away.daily_volume=5000")
    (tmp_path / "algo.py").write_text("two")
    with pytest.raises(UserError, match="differs in its programs"):
        study("python algo.py", "--seeds", "1")
    with pytest.raises(UserError, match="has other files"):
        study("python algo.py", "--out", ".")


def test_seeds():
    assert [read_seeds(text) for text in ("3", "3-5", "9, 2-3,3")] == [
        [1, 2, 3], [3, 4, 5], [9, 2, 3],
    ]  # fmt: skip
    for text in ("0", "5-3", "1,,2", "-4", "ten", "1-999999999"):
        with pytest.raises(UserError, match="--seeds"):
            read_seeds(text)


def test_real_days_go_with_their_trades(tmp_path):
    for name in ("q1.csv", "q2.csv", "t1.csv", "t2.csv"):
        (tmp_path / name).touch()
    plan = Plan(["algo"], quotes=(f"{tmp_path}/q*.csv",), trades=(f"{tmp_path}/t*.csv",))
    assert [day.venue_arguments[-2:] for day in plan.days()] == [
        (f"--quotes={tmp_path}/q{n}.csv", f"--trades={tmp_path}/t{n}.csv") for n in (1, 2)
    ]
    with pytest.raises(UserError, match="--seeds or --quotes"):
        replace(plan, seeds="3").days()


def test_several_parents_make_one_figure():
    absent = dict.fromkeys(FIGURES)
    parents = [
        absent
        | {"ordered": 100, "filled": 100, "notional": 1000, "arrival_bps": 8, "fill_rate": 1},
        absent
        | {"ordered": 300, "filled": 300, "notional": 3000, "arrival_bps": 4, "fill_rate": 1},
        absent | {"ordered": 400, "filled": 0, "notional": 0, "fill_rate": 0},
    ]
    found = figures_of({"executions": parents, "findings": [{"kind": "self_trade", "count": 2}]})
    assert {name: value for name, value in found.items() if value} == {
        "ordered": 800, "filled": 400, "notional": 4000, "arrival_bps": 5, "fill_rate": 0.5,
        "self_trade": 2,
    }  # fmt: skip
    assert "fees" not in found


def real_day(command, **plan):
    return run_day(Plan([command], CONFIG, seeds="7-7", **plan).days()[0])


@pytest.mark.long
@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("print('{seed}'); exit(3)", "the command's exit status was 3"),
        ("print('{seed}', flush=True); import time; time.sleep(60)", "still running after 3 s"),
        ("import os; print(os.environ['OPENBELL_SEED'])", "no order reached its venue"),
    ],
)
def test_a_command_that_fails(code, error):
    result = real_day(f'{PYTHON} -c "{code}"', timeout_s=3)
    assert (error in result.error, result.output, result.figures) == (True, "7\n", {})


@pytest.mark.long
def test_a_day_whose_venue_is_killed_is_run_again(tmp_path, monkeypatch):
    from openbell.study import day

    started, server = [], day.ServerProcess

    def start(*arguments):
        started.append(server(*arguments))
        if len(started) == 1:
            os.kill(started[0]._process.pid, signal.SIGKILL)
        return started[-1]

    monkeypatch.setattr(day, "ServerProcess", start)
    result = real_day(f"{PYTHON} examples/pov.py --quantity 200 --fix {{fix}}", keep_in=tmp_path)
    assert (len(started), result.error, result.figures["filled"]) == (2, "", 200)
    assert "markout_60s_bps" in result.figures and not result.figures["rejected"]
    assert list((tmp_path / "A-seed-7").glob("journal-*.bin"))
