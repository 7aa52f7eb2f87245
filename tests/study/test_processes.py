"""Whole studies that are interrupted, and that lose a worker of a real Dask cluster."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from tests.serving import HOST, OPENBELL, ROOT, environment

pytestmark = [pytest.mark.long, pytest.mark.skipif(os.name == "nt", reason="it sends signals")]

# The algo. Its first run of seed 2 notes its own ID and its parent's, and then stands.
ALGO = """
import os, pathlib, runpy, sys, time
seed = os.environ["OPENBELL_SEED"]
with open("runs", "a") as runs:
    print(seed, file=runs)
if seed == "2" and not os.path.exists("stands"):
    pathlib.Path("partial").write_text(f"{os.getpid()} {os.getppid()}")
    os.rename("partial", "stands")
    time.sleep(300)
sys.argv[1:] = ["--quantity", "200", "--fix", os.environ["OPENBELL_FIX"]]
runpy.run_path(POV, run_name="__main__")
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "algo.py").write_text(ALGO.replace("POV", repr(str(ROOT / "examples/pov.py"))))
    with ExitStack() as stack:

        def started(*command, **pipes):
            process = subprocess.Popen(command, cwd=tmp_path, env=environment(), text=True, **pipes)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield started


def study(start, *more):
    algo, config = f"{shlex.quote(sys.executable)} algo.py", ROOT / "examples/pov.toml"
    arguments = ["study", algo, "-c", str(config), "--seeds", "3", "--json", *more]
    return start(*OPENBELL, *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def eventually(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] in ("", "Z")


def standing(folder):
    eventually((folder / "stands").exists)
    return map(int, (folder / "stands").read_text().split())


def check_finishes(process, folder):
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    assert json.loads(out)["figures"]["filled"]["A"] == {
        "days": 3, "mean": 200, "low": 200, "high": 200,
    }  # fmt: skip
    assert sorted((folder / "runs").read_text().split()) == ["1", "2", "2", "3"]


def test_an_interrupted_study_leaves_nothing_running_and_resumes(start, tmp_path):
    first = study(start, "--jobs", "1")
    algo, _ = standing(tmp_path)
    first.send_signal(signal.SIGTERM)
    assert "Interrupted after 1 of 3 runs" in first.communicate(timeout=60)[1]
    assert (first.returncode, has_ended(algo)) == (130, True)
    check_finishes(study(start), tmp_path)


def test_a_lost_workers_day_goes_to_the_other(start, tmp_path):
    pytest.importorskip("distributed", reason="needs the `cluster` extra")
    file, listen = tmp_path / "scheduler.json", ["--host", HOST, "--no-dashboard"]
    listen += ["--dashboard-address", f"{HOST}:0", "--scheduler-file", str(file)]
    start(sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", "0", *listen)
    worker = [sys.executable, "-m", "distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny"]
    workers = {each.pid: each for each in (start(*worker, *listen) for _ in range(2))}
    eventually(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    running = study(start, "--scheduler", json.loads(file.read_text())["address"])
    algo, parent = standing(tmp_path)
    # A worker that dies with a result that was not yet fetched would have that day run again too.
    eventually((tmp_path / "study/days/A-seed-1.json").exists)
    workers[parent].kill()
    try:
        check_finishes(running, tmp_path)
        eventually(lambda: has_ended(algo))
    finally:
        if not has_ended(algo):
            os.kill(algo, signal.SIGKILL)
