import signal
import socket
import sys

import pytest

from tests.journal.firms import Firm
from tests.serving import FREE_PORTS, Server, run_openbell


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_logs_clients_out_and_exits_0(tmp_path, number):
    with Server(tmp_path, {}) as server:
        firm = Firm("BROKER1")
        firm.log_on(server.ports["fix"])
        server.process.send_signal(number)
        assert [message["35"] for message in firm.read()] == ["5"]
        firm.socket.close()
        assert server.process.wait(30) == 0
    assert "Traceback" not in server.log and not (tmp_path / "ready.json").exists()


@pytest.mark.parametrize("section", ["fix", "feed", "control"])
def test_a_port_in_use_is_named(tmp_path, section):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_openbell("serve", *FREE_PORTS, f"--set={section}.port={port}", cwd=tmp_path)
    assert result.returncode == 2 and "Traceback" not in result.stderr
    assert f"{section}.port: cannot listen on 127.0.0.1:{port}" in result.stderr


@pytest.mark.parametrize("flag", ["--ready-file=", "--set=venue.data_dir="])
def test_a_path_that_cannot_be_written_is_named(tmp_path, flag):
    (tmp_path / "file").touch()
    result = run_openbell("serve", *FREE_PORTS, f"{flag}{tmp_path / 'file' / 'x'}")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert str(tmp_path / "file") in result.stderr


def test_a_running_clock_sends_reports_with_nobody_asking(tmp_path):
    config = {"clock": {"mode": "accelerated", "speed": 10}, "away": {"route_latency_ms": 500}}
    with Server(tmp_path, config) as server:
        quote = {"bid": "9.99", "bid_size": 100, "ask": "10.01", "ask_size": 100}
        server.call("PUT", "/symbols/IBM/away/ARCX", quote)
        firm = Firm("BROKER1")
        firm.log_on(server.ports["fix"])
        firm.send("D", "11=X|55=IBM|54=1|60=NOW|38=100|40=2|44=10.01|")
        while len(firm.inbox) < 2:
            firm.inbox += firm.read()
        firm.socket.close()
    assert [(each["150"], each.get("30")) for each in firm.inbox] == [("0", None), ("2", "ARCX")]
