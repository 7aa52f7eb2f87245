"""Runs commands in forks of a process that has imported openbell already.

Imports take most of a command's time. A fork skips them, and is still a process of its own, with
its own signals, files and exit status. The README's commands and .ci/install.py start from nothing,
as does every process with NO_FORKS=1, so a missing import is still found.
"""

import atexit
import marshal
import multiprocessing
import os
import pkgutil
import runpy
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection, wait
from pathlib import Path

from openbell.api import routes
from openbell.cli import COMMANDS

AVAILABLE = "forkserver" in multiprocessing.get_all_start_methods() and not os.getenv("NO_FORKS")
PRELOADED = [
    __name__,
    *(f"openbell.cli.commands.{name}" for name in COMMANDS),
    *(f"openbell.api.routes.{found.name}" for found in pkgutil.iter_modules(routes.__path__)),
    "openbell.certify.runner",
    "openbell.client",
    "openbell.server",
    "openbell.testing._venue",
    "holidays.financial.ny_stock_exchange",
    "typer.rich_utils",
    "uvicorn.protocols.http.auto",
    "uvicorn.protocols.websockets.websockets_sansio_impl",
    "uvloop",
]
_processes = threading.Lock()  # multiprocessing loses an exit status that two threads ask for


class Fork:
    """The part of subprocess.Popen that the tests use.

    `command` is what follows `python`, and `streams` are the three standard file descriptors.
    """

    def __init__(self, command, streams, cwd, env):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(PRELOADED)
        self.args = command
        copies = [Connection(os.dup(each)) for each in streams]
        given = (command, copies, cwd, env, python())
        self._process = context.Process(target=_main, args=given, daemon=True)
        with _processes:
            self._process.start()
        for each in copies:
            each.close()
        self.pid, self.sentinel = self._process.pid, self._process.sentinel

    def poll(self):
        with _processes:
            return self._process.exitcode

    returncode = property(poll)

    def wait(self, timeout=None):
        if self.returncode is None and not wait([self.sentinel], timeout):
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _main(command, streams, cwd, env, executable):
    for number, stream in enumerate(streams):
        os.dup2(stream.fileno(), number)
        stream.close()
    sys.stdin, sys.stdout = os.fdopen(0, closefd=False), os.fdopen(1, "w", closefd=False)
    sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    sys.executable = executable
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    tempfile.tempdir = None
    if command[0] == "-m":
        sys.argv = command[1:]
        runpy.run_module(command[1], run_name="__main__", alter_sys=True)
    else:
        sys.argv = command
        sys.path.insert(0, os.path.dirname(os.path.abspath(command[0])))
        runpy.run_path(command[0], run_name="__main__")


def python():
    """A program that does what Python does, by a fork where it can."""
    return str(_programs() / "python") if AVAILABLE else sys.executable


def search_paths(forked=True):
    """Variables with which a shell's `python` and `openbell` fork, as do the servers of pytest."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    if not (forked and AVAILABLE):
        return {"PATH": path}
    return {"PATH": f"{_programs()}{os.pathsep}{path}", "PYTHONPATH": str(_programs())}


@cache
def _programs():
    folder = Path(tempfile.mkdtemp(prefix="forks-"))
    atexit.register(shutil.rmtree, folder)
    address, script = str(folder / "socket"), str(Path(__file__).with_name("stand_in.py"))
    stand_in = shlex.join([sys.executable, "-IS", script, address])
    for name, start in (("python", stand_in), ("openbell", f"{stand_in} -m openbell")):
        (folder / name).write_text(f'#!/bin/sh\nexec {start} "$@"\n')
        (folder / name).chmod(0o700)
    (folder / "sitecustomize.py").write_text(
        f"import sys\nsys.executable = {str(folder / 'python')!r}\n"
    )
    listener = socket.create_server(address, family=socket.AF_UNIX)
    threading.Thread(target=_accept, args=[listener], daemon=True).start()
    return folder


def _accept(listener):
    while True:
        threading.Thread(target=_serve, args=[listener.accept()[0]], daemon=True).start()


def _serve(link):
    """Forks for one stand-in, which then sends signals and is told the exit status."""
    with link, suppress(ConnectionError, EOFError):
        header, streams, _, _ = socket.recv_fds(link, 4, 3)
        size = int.from_bytes(header)
        try:
            command, cwd, env = marshal.loads(link.recv(size, socket.MSG_WAITALL))
            fork = Fork(command, streams, cwd, env)
        finally:
            for each in streams:
                os.close(each)
        try:
            while fork.sentinel not in wait([link, fork.sentinel]) and (number := link.recv(1)):
                fork.send_signal(number[0])
        finally:
            fork.kill()
        link.sendall(b"%d" % fork.wait())
