"""Runs `openbell` in a fork of a process that has imported it already.

Imports take most of a command's time. A fork skips them, and is still a process of its own, with
its own signals, files and exit status. The plugin's tests, .ci/install.py and most commands of the
guides start from nothing, so a missing import is still found.
"""

import multiprocessing
import os
import pkgutil
import signal
import subprocess
import sys

from openbell.api import routes
from openbell.cli import COMMANDS, main

AVAILABLE = "forkserver" in multiprocessing.get_all_start_methods()
PRELOADED = [
    __name__,
    *(f"openbell.cli.commands.{name}" for name in COMMANDS),
    *(f"openbell.api.routes.{found.name}" for found in pkgutil.iter_modules(routes.__path__)),
    "openbell.certify.runner",
    "openbell.server",
    "holidays.financial.ny_stock_exchange",
    "typer.rich_utils",
    "uvicorn.protocols.http.auto",
    "uvicorn.protocols.websockets.websockets_sansio_impl",
    "uvloop",
]


class Fork:
    """The part of subprocess.Popen that the tests use. Output is added to the files named."""

    def __init__(self, arguments, stdout, stderr, cwd, env):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(PRELOADED)
        self.args = arguments
        given = (arguments, stdout, stderr, cwd, env)
        self._process = context.Process(target=_main, args=given, daemon=True)
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _main(arguments, stdout, stderr, cwd, env):
    for path, stream in ((stdout, sys.stdout), (stderr, sys.stderr)):
        with open(path, "ab") as file:
            os.dup2(file.fileno(), stream.fileno())
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["openbell", *arguments]
    main()
