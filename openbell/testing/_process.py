"""`openbell serve` as a child process."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

START_TIMEOUT_S = 120
STOP_TIMEOUT_S = 10


class StartFailed(Exception):
    """The server did not start. The text is what it printed."""


class ServerProcess:
    def __init__(self, arguments: Sequence[str], cwd: Path | None, journal: bool = False) -> None:
        """With `journal`, its data_dir is a folder that goes with the process."""
        from openbell.scratch import scratch_folder  # Every pytest run imports this module.

        self._cleanup = ExitStack()
        folder = self._cleanup.enter_context(scratch_folder())
        self._log = folder / "log"
        ready = folder / "ready.json"
        if journal:
            arguments = [*arguments, f"--set=venue.data_dir={folder / 'journal'}"]
        # -I keeps the caller's folder and PYTHONPATH, with any `gateway` of their own, out.
        command = [sys.executable, "-I", "-X", "utf8", "-m", "openbell", "serve", "--stop-on-eof"]
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [*command, "--ready-file", str(ready), *arguments],
                stdin=subprocess.PIPE,  # it closes however this process ends
                stdout=subprocess.DEVNULL,
                stderr=log,
                cwd=cwd,
                env={
                    k: v
                    for k, v in os.environ.items()
                    if not (k.startswith("OPENBELL_") and "__" in k)
                },
            )
        try:
            self.ports = self._await_ports(ready)
        except BaseException:
            self.stop()
            raise

    @property
    def status(self) -> int | None:
        """The exit status, or None while it runs."""
        return self._process.poll()

    @property
    def log_size(self) -> int:
        return self._log.stat().st_size

    def log(self, start: int = 0) -> str:
        with self._log.open("rb") as file:
            file.seek(start)
            return file.read().decode(errors="replace")

    def stop(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        self._process.terminate()  # a forked child may still hold the pipe
        try:
            self._process.wait(STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._cleanup.close()

    def _await_ports(self, ready: Path) -> dict[str, int]:
        deadline = time.monotonic() + START_TIMEOUT_S
        while not ready.exists():
            if self.status is not None:
                raise StartFailed(_with_hint(self.log().strip()) or f"exit status {self.status}")
            if time.monotonic() > deadline:
                raise StartFailed(f"not ready after {START_TIMEOUT_S} s\n{self.log()}")
            time.sleep(0.005)
        ports: dict[str, int] = json.loads(ready.read_text())
        return ports


def _with_hint(log: str) -> str:
    log = log.replace("openbell: --set: ", "")  # the test wrote settings, not a command line
    if "No module named" in log:
        log += (
            "\nThe server runs with `python -I`, which sees neither PYTHONPATH nor `pip install"
            " --user`: install openbell in a virtual environment."
        )
    return log
