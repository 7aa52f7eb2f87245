"""One command on one day: a venue of its own, the command, and the report on what it did."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from msgspec import Struct

from openbell.client import ClientError, ControlClient
from openbell.scratch import scratch_folder
from openbell.study.figures import figures_of
from openbell.testing._process import ServerProcess, StartFailed

HOST: Final = "127.0.0.1"
MOST_OUTPUT_BYTES: Final = 16_384  # the last of it is kept
_PLACEHOLDER: Final = re.compile(r"\{(fix|fix_port|feed|url|seed|day)\}")
_ATTEMPTS: Final = 2
_FOR_MARKOUTS_MS: Final = 61_000
# It ends a process group when its own input closes, as that does however a worker dies.
_GUARD: Final = "import os, signal, sys; sys.stdin.read(); os.killpg({}, signal.SIGKILL)"

stopping: Final = threading.Event()  # set when the study is interrupted


class Day(Struct, frozen=True):
    """All that a worker needs. Paths are those of the study's own machine."""

    name: str  # such as seed-3
    arm: str  # A or B
    seed: int
    command: tuple[str, ...]
    venue_arguments: tuple[str, ...]
    report_arguments: tuple[str, ...]
    cwd: str
    until: str
    timeout_s: float
    keep_in: str  # where its data_dir goes, if anywhere

    @property
    def key(self) -> str:
        return f"{self.arm}-{self.name}"


class Result(Struct, frozen=True):
    figures: dict[str, float] = {}
    error: str = ""
    output: str = ""  # the command's
    machine: str = ""
    seconds: float = 0


class _Failed(Exception):
    pass


class _VenueKilled(_Failed):
    """The machine's doing and not the command's, so the day is tried again."""


def run_day(day: Day) -> Result:
    began, figures, error, output = time.monotonic(), {}, "", ""
    for _ in range(_ATTEMPTS):
        with scratch_folder() as folder:
            try:
                figures, error, again = _attempt(day, folder), "", False
            except (_Failed, OSError) as failure:
                error, again = str(failure), isinstance(failure, _VenueKilled)
            output = _tail(folder / "output")
            if day.keep_in and (folder / "data").exists() and not again:
                shutil.rmtree(day.keep_in, ignore_errors=True)
                shutil.copytree(folder / "data", day.keep_in)
        if not again or stopping.is_set():
            break
    return Result(figures, error, output, socket.gethostname(), time.monotonic() - began)


def _attempt(day: Day, folder: Path) -> dict[str, float]:
    if not Path(day.cwd).is_dir():
        raise _Failed(f"{socket.gethostname()} has no folder {day.cwd}, which each worker needs")
    arguments = [*day.venue_arguments, f"--set=venue.data_dir={folder / 'data'}"]
    try:
        venue = ServerProcess(arguments, Path(day.cwd))
    except StartFailed as error:
        raise _Failed(f"the venue did not start: {error}") from None
    try:
        _run_command(day, venue, folder / "output")
        _finish_day(day, venue)
    except _Failed:
        time.sleep(0.2)  # A command fails when its venue does, and may be the first to end.
        _check_running(venue)
        raise
    finally:
        venue.stop()
    report = [sys.executable, "-I", "-X", "utf8", "-m", "openbell", "report", "--json"]
    done = subprocess.run(
        [*report, *day.report_arguments, str(folder / "data")],
        capture_output=True, encoding="utf-8", errors="replace", check=False,
    )  # fmt: skip
    if done.returncode:
        raise _Failed(f"there is no report: {done.stderr.strip()[-1000:]}")
    found = json.loads(done.stdout)
    if not found["executions"]:
        raise _Failed("no order reached its venue; the command must connect to {fix}")
    return figures_of(found)


def _run_command(day: Day, venue: ServerProcess, output: Path) -> None:
    ports = venue.ports
    given = {
        "fix": f"{HOST}:{ports['fix']}",
        "fix_port": str(ports["fix"]),
        "feed": f"{HOST}:{ports['feed']}",
        "url": f"http://{HOST}:{ports['control']}",
        "seed": str(day.seed),
        "day": day.name,
    }
    words = [_PLACEHOLDER.sub(lambda found: given[found[1]], word) for word in day.command]
    environment = os.environ | {f"OPENBELL_{key.upper()}": value for key, value in given.items()}
    with output.open("wb") as file:
        try:
            process = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=file, stderr=file, cwd=day.cwd,
                env=environment, start_new_session=True,
            )  # fmt: skip
        except OSError as error:
            raise _Failed(f"cannot start {words[0]}: {error.strerror}") from None
    deadline = time.monotonic() + day.timeout_s
    with _ended_with_us(process):
        while process.poll() is None:
            _check_running(venue)
            if stopping.wait(0.02):
                raise _Failed("the study was interrupted")
            if time.monotonic() > deadline:
                raise _Failed(
                    f"the command was still running after {day.timeout_s:g} s (--timeout)"
                )
    if process.returncode < 0:
        raise _Failed(f"the command was ended by signal {-process.returncode}")
    if process.returncode:
        raise _Failed(f"the command's exit status was {process.returncode}")


def _finish_day(day: Day, venue: ServerProcess) -> None:
    """The clock goes on, or the last fills would have no markouts and the day no close."""
    control = ControlClient(f"http://{HOST}:{venue.ports['control']}", timeout_s=day.timeout_s)
    try:
        move = {"to": day.until} if day.until else {"advance_ms": _FOR_MARKOUTS_MS}
        control.call("POST", "/clock", move)
    except (ClientError, TimeoutError) as error:
        raise _Failed(f"the clock could not go on after the command: {error}") from None
    finally:
        control.close()


def _check_running(venue: ServerProcess) -> None:
    status = venue.status
    if status is not None and status < 0:
        raise _VenueKilled(f"the venue was ended by signal {-status}")
    if status is not None:
        raise _Failed(f"the venue stopped with exit status {status}: {venue.log()[-1000:].strip()}")


@contextmanager
def _ended_with_us(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """With all that it started, such as a wrapper script's children."""
    guard = None
    try:
        if sys.platform != "win32":
            command = [sys.executable, "-I", "-S", "-c", _GUARD.format(process.pid)]
            guard = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
        yield
    finally:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)
        if guard is not None:
            guard.kill()
            guard.communicate()
        process.wait()


def _tail(path: Path) -> str:
    if not path.exists():
        return ""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - MOST_OUTPUT_BYTES))
        return file.read().decode(errors="replace")
