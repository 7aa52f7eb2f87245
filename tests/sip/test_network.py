"""The consolidated feeds of a real server, with the tools that read them."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest

from openbell.client import ControlClient, ControlError
from openbell.client.feed import SipClient
from openbell.testing import Venue
from tests.serving import HOST, ROOT, run_openbell


def streams(server):
    return (HOST, server.ports["cqs"]), (HOST, server.ports["cts"])


def test_udp_and_tcp_through_faults_and_a_kill(serve, tmp_path):
    pcap = tmp_path / "sip.pcap"
    with SipClient(udp=[(HOST, 0), (HOST, 0)]) as lines:
        a, b = ([f"{host}:{port}"] for host, port in lines.udp_addresses)
        sip = {"quotes_udp": a, "quotes_udp_b": b, "trades_udp": a, "pcap": str(pcap)}
        server = serve({"sip": sip, "venue": {"data_dir": str(tmp_path / "data")}})
        with ControlClient(server.url) as control, SipClient(*streams(server)) as stream:
            stream.wait_for()
            for line in ("A", "tcp"):
                control.add_fault("drop_packet", channel="cqs", line=line, after=int(line == "tcp"))
            control.add_fault("repeat_packet", channel="cts")
            with pytest.raises(ControlError, match="no line B"):
                control.add_fault("drop_packet", channel="cts", line="B")
            control.sell(300, "IBM", "10.01")
            control.quote("IBM", "9.90", "10.10")
            control.buy(100, "IBM", "10.01")
            for reader in (lines, stream):
                reader.wait_for(
                    lambda seen=reader.symbols: (
                        "IBM" in seen
                        and len(seen["IBM"].quotes) == 2
                        and seen["IBM"].best_offer.shares == 200
                        and seen["IBM"].volume == 100
                    )
                )
            assert (lines.missed, stream.missed) == (0, 1)
        server.kill()
        server.start()
        server.call("PUT", "/symbols/IBM/last-sale", {"price": "10.02"})
        lines.wait_for(lambda: lines.symbols["IBM"].last_sale == Decimal("10.02"))
        assert (lines.missed, lines.symbols["IBM"].volume) == (0, 200)

    live = run_openbell("feed", "dump", "--feed", f"{HOST}:{server.ports['cqs']}", "--count", 3)
    assert "best_offer=10.01 best_offer_size=200 best_offer_market=XNYS" in live.stdout
    assert "line_integrity" in live.stdout
    recorded = run_openbell("feed", "dump", pcap, "--json", "--symbol", "ibm")
    sent = [m for line in recorded.stdout.splitlines() for m in json.loads(line)["messages"]]
    assert [
        (m["seq"], m["market"], m["price"], m["volume"]) for m in sent if m["type"] == "TR"
    ] == [
        (2, "XNYS", "10.01", "100"),
        (4, "FINR", "10.02", "100"),
    ]


def test_a_running_clock_ends_the_delay_by_itself(serve):
    server = serve({"sip": {"delay_us": 5000}, "clock": {"mode": "accelerated", "speed": 1}})
    with ControlClient(server.url) as control, SipClient(*streams(server)) as sip:
        control.buy(100, "IBM", "9.99")
        sip.wait_for(lambda: "IBM" in sip.symbols and sip.symbols["IBM"].best_bid)
        assert sip.symbols["IBM"].best_bid == ("XNYS", Decimal("9.99"), 100)


def test_the_router_sweeps_the_venues_and_trades_through_no_other_market():
    with Venue(
        config=ROOT / "configs/market.toml", away={"mode": "manual", "route_latency_ms": 0}
    ) as venue:
        control = venue.control
        for mic, shares, price in (
            ("XCIS", 200, "250.00"),
            ("ARCX", 100, "250.01"),
            ("XNYS", 300, "250.03"),
        ):
            control.sell(shares, "IBM", price, venue=mic)
        control.quote("IBM", "249.00", "250.02", mic="XNAS")
        control.advance(ms=1)
        assert set(venue.sip().symbols["IBM"].quotes) == {"XNYS", "XCIS", "ARCX", "XNAS"}
        ports = [f"--{name}={HOST}:{venue.ports[name]}" for name in ("fix", "cqs")]
        command = [sys.executable, ROOT / "examples/router.py", "buy", "300", "IBM", "250.05"]
        run = subprocess.run([*command, *ports], capture_output=True, text=True, timeout=60)
        assert run.stdout.splitlines() == [
            "ISO to XCIS: 200 of 200 at 250.00",
            "ISO to ARCX: 100 of 100 at 250.01",
        ], run.stderr
        control.advance(ms=1)
        command[3] = "200"
        run = subprocess.run([*command, *ports], capture_output=True, text=True, timeout=60)
        assert run.stdout.splitlines() == ["Routable to XNYS: 200 of 200 at 250.025"], run.stderr
