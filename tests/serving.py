"""A real `openbell serve` process on free loopback ports, for any test."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx

from openbell.config.writer import to_toml
from tests.forking import Fork

ROOT = Path(__file__).resolve().parents[1]
OPENBELL = [sys.executable, "-m", "openbell"]
HOST = "127.0.0.1"
START_TIMEOUT_S = 60
FREE_PORTS = [f"--set={section}.port=0" for section in ("fix", "feed", "control")]
may_fork = False  # conftest.py turns it on. The benchmarks measure whole starts.

# IBM is open at 11:00 on a manual clock, with no quotes and no orders.
BASE = {
    "clock": {"mode": "manual", "start": "2026-03-02T11:00:00"},
    "fix": {"accept_unknown": True},
    "symbols": [{"symbol": "IBM", "previous_close": "10.00"}],
    "sessions": [
        {"comp_id": "BROKER1", "mpid": "AAAA"},
        {"comp_id": "BROKER2", "mpid": "BBBB"},
        {"comp_id": "FLOOR1", "mpid": "FLRA", "role": "floor_broker"},
    ],
}


def is_setting(name):
    return name.startswith("OPENBELL_") and name != "OPENBELL_PURE"


def environment(**extra):
    """This process's environment, less any settings of the developer's own."""
    kept = {key: value for key, value in os.environ.items() if not is_setting(key)}
    return kept | extra


def launch(command, stdout, stderr, cwd, env):
    """A fork where it will do: any variable but a setting may be one that imports read."""
    differing = {name for name, _ in env.items() ^ environment().items()}
    with open(os.devnull) as nothing, stdout.open("ab") as out, stderr.open("ab") as err:
        if may_fork and command[: len(OPENBELL)] == OPENBELL and all(map(is_setting, differing)):
            return Fork(command[1:], [each.fileno() for each in (nothing, out, err)], cwd, env)
        return subprocess.Popen(command, stdout=out, stderr=err, cwd=cwd, env=env)


def run_openbell(*arguments, env=None, cwd=ROOT, timeout=60):
    command = [*OPENBELL, *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:
        out, err = Path(folder, "out"), Path(folder, "err")
        process = launch(command, out, err, cwd, environment(**(env or {})))
        try:
            status = process.wait(timeout)
        finally:
            process.kill()
        return subprocess.CompletedProcess(command, status, out.read_text(), err.read_text())


def refused(run, message):
    """The command named the mistake, and exited with 2."""
    assert run.returncode == 2 and "Traceback" not in run.stderr, run.stdout + run.stderr
    assert message in run.stderr


class Server:
    """`config` is a dict of sections to lay over BASE, a Path to run, or None for the sandbox."""

    def __init__(self, folder, config, *arguments, env=None, command=OPENBELL):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        if isinstance(config, dict):
            merged = BASE | {
                name: BASE.get(name, {}) | section if isinstance(section, dict) else section
                for name, section in config.items()
            }
            config = self.folder / "venue.toml"
            config.write_text(to_toml(merged))
        self.command = [*command, "serve", *FREE_PORTS, *map(str, arguments)]
        self.command += ["--config", str(config)] if config else []
        self.env = environment(**(env or {}))
        self.start()

    def start(self):
        """Also restarts a stopped server on the same folder, with new ports."""
        ready = self.folder / "ready.json"
        ready.unlink(missing_ok=True)
        log = self.folder / "log"
        log.touch()
        command = [*self.command, "--ready-file", str(ready)]
        self.process = launch(command, log, log, self.folder, self.env)
        deadline = time.monotonic() + START_TIMEOUT_S
        while not ready.exists():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                self.process.wait()
                raise AssertionError(f"the venue did not start:\n{self.log}")
            time.sleep(0.01)
        self.ports = json.loads(ready.read_text())
        self.url = f"http://{HOST}:{self.ports['control']}"
        self.http = httpx.Client(base_url=self.url, timeout=30, trust_env=False, verify=False)

    def call(self, method, path, body=None, **query):
        """The JSON answer of a call that must succeed. `http` is there for the others."""
        response = self.http.request(method, path, json=body, params=query or None)
        assert response.is_success, f"{method} {path}: {response.status_code} {response.text}"
        return response.json()

    @property
    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def stop(self):
        """SIGTERM. Returns the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.http.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
