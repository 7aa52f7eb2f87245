"""The socket shell and the dictionary command, in real processes."""

import socket
import time
from xml.etree import ElementTree

import pytest

from openbell.client import FixClient
from tests.serving import HOST, run_openbell


def test_a_delay_is_timed_by_the_running_loop(server):
    with FixClient("BROKER1", HOST, server.ports["fix"]) as fix:
        fault = {"kind": "delay_reports", "session": "BROKER1", "delay_ms": 150}
        server.call("POST", "/faults", fault)
        sent = time.monotonic()
        order = fix.buy(100, "IBM", "9.90", wait=False)
        fix.wait_for(lambda: order.order_id)
        assert time.monotonic() - sent >= 0.15


def test_something_other_than_fix_is_hung_up_on_and_recorded(server):
    with socket.create_connection((HOST, server.ports["fix"]), timeout=30) as browser:
        browser.sendall(b"GET / HTTP/1.1\r\n\r\n")
        assert browser.recv(100) == b""
    assert "speaks HTTP" in server.call("GET", "/refused-logons")[-1]["reason"]


@pytest.mark.parametrize(
    ("arguments", "minor", "only_here"),
    [(["pillar"], "2", "LiquidityIndicator"), (["--fix-version", "4.4"], "4", "CopyMsgIndicator")],
)
def test_the_dictionary_defines_each_name_that_it_uses_once(tmp_path, arguments, minor, only_here):
    assert run_openbell("dictionary", *arguments, "-o", tmp_path / "d.xml").returncode == 0
    root = ElementTree.parse(tmp_path / "d.xml").getroot()
    defined = [field.get("name") for field in root.find("fields")]
    assert sorted(defined) == sorted(
        {node.get("name") for node in root.iterfind(".//*[@required]")}
    )
    assert root.get("minor") == minor and only_here in defined


def test_there_is_no_pillar_dictionary_for_4_4():
    done = run_openbell("dictionary", "pillar", "--fix-version", "FIX.4.4")
    assert done.returncode == 2 and "no dialect pillar in FIX.4.4" in done.stderr


def test_the_other_ports_name_a_protocol_that_is_not_theirs(server):
    for port in ("feed", "requests", "control"):
        with socket.create_connection((HOST, server.ports[port]), timeout=30) as engine:
            engine.sendall(b"8=FIX.4.2\x019=5\x0135=A\x01")
            while engine.recv(65536):
                pass
    assert server.log.count("the client speaks FIX, which belongs on fix.port") == 3
