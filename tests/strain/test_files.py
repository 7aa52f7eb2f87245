"""Open files, and temporary folders."""

import os
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress

import pytest

from openbell.scratch import scratch_folder
from tests.journal.firms import Firm
from tests.serving import HOST

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")


def test_connections_on_every_port_leave_the_journal_its_files(serve):
    import resource

    server, firm = serve({"venue": {"data_dir": "data", "snapshot_every": 100}}), Firm("BROKER1")
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (160, 160))

    def leak(name):
        address = HOST, server.ports[name]
        return [leaked.enter_context(socket.create_connection(address, 30)) for _ in range(100)][-1]

    with ExitStack() as leaked:
        assert b"503" in (answer := leak("control").recv(1000)) and b"160 open files" in answer
        firm.log_on(server.ports["fix"])  # One port's leak leaves room on the others.
        for name in ("feed", "requests", "fix"):
            with suppress(ConnectionResetError):
                assert leak(name).recv(1000) == b""
        for _ in range(4):
            firm.socket.sendall(firm.flow(80))
            firm.sync()
    firm.socket.close()
    assert len(list(server.folder.glob("data/journal-*"))) > 1
    assert "refusing connections" in server.log and "cannot" not in server.log
    answers = (server.http.get("/refused-logons") for _ in range(10_000))
    assert "160 open files" in next(each for each in answers if each.is_success).text


def test_the_next_scratch_folder_removes_that_of_a_killed_process(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "openbell-notes").mkdir()
    (tmp_path / "openbell-scratch-starting").mkdir()
    code = "import os; from openbell.scratch import scratch_folder as s\nwith s(): os._exit(0)"
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)})
    assert len(list(tmp_path.iterdir())) == 3
    with scratch_folder() as first, scratch_folder():
        assert first.is_dir() and len(list(tmp_path.iterdir())) == 4
    assert len(list(tmp_path.iterdir())) == 2
