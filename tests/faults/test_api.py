"""Faults through the typed client, as a FIX client and a feed reader see them."""

import re
import socket
import struct
from decimal import Decimal
from typing import get_args

import pytest

from openbell.client import ControlClient, ControlError
from openbell.client._control import FaultKind, FaultOptions
from openbell.faults.kinds import KINDS, TIMING
from openbell.testing import Venue
from tests.serving import ROOT, Server


@pytest.fixture(scope="module")
def _venue():
    with Venue() as venue:
        yield venue


@pytest.fixture
def venue(_venue):
    _venue.reset()
    return _venue


def test_the_client_and_the_manual_know_every_kind_and_field():
    fields = {name for kind in KINDS.values() for name in (*kind.required, *kind.optional, *TIMING)}
    assert (set(get_args(FaultKind)), set(FaultOptions.__annotations__)) == (set(KINDS), fields)
    assert set(re.findall(r"`(\w+)`", (ROOT / "docs/faults.md").read_text())) >= {*KINDS, *fields}


def test_a_fault_is_listed_counted_and_removed(venue):
    control = venue.control
    fault = control.add_fault("correct_trade", symbol="IBM", price="10.01", rate=0.5, seed=0)
    assert (fault.price, fault.count, fault.seed, fault.gap) == (Decimal("10.01"), None, 0, None)
    once = control.add_fault("reject_order", session="BROKER1")
    order = venue.fix("BROKER1").buy(100, "IBM", "10.00")
    assert (order.status, control.fault(once.fault_id).spent) == ("rejected", True)
    assert control.remove_fault(fault.fault_id) == fault
    assert [each.fault_id for each in control.faults()] == [once.fault_id]
    control.clear_faults()
    assert control.faults() == []


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({"kind": "explode"}, 422, "allowed: reject_order"),
        ({"kind": "reject_order", "delay_ms": 5}, 422, "delay_ms: reject_order takes only"),
        ({"kind": "delay_reports", "session": "BROKER1"}, 422, "delay_ms: is required"),
        ({"kind": "correct_trade"}, 422, "needs `quantity`"),
        ({"kind": "reject_order", "rate": 0}, 422, "rate"),
        ({"kind": "reject_order", "text": "a\x0135=5"}, 422, "printable"),
        ({"kind": "reject_order", "symbol": "GE"}, 404, "unknown symbol"),
        ({"kind": "disconnect", "session": "@api"}, 409, "no FIX connection"),
        ({"kind": "drop_packet", "channel": "bbo"}, 409, "not configured"),
        ({"kind": "drop_packet", "line": "B"}, 409, "no line B"),
    ],
)
def test_a_senseless_fault_is_refused(venue, body, status, cause):
    with pytest.raises(ControlError, match=cause) as refusal:
        venue.control.call("POST", "/faults", body)
    assert (refusal.value.status, venue.control.faults()) == (status, [])


@pytest.mark.parametrize("session", ["BROKER1", "PILLAR1"])
def test_a_client_follows_a_fill_a_correction_and_a_bust(venue, session):
    control, client = venue.control, venue.fix(session)
    order = client.buy(300, "IBM", "10.00")
    assert control.fill(order.order_id, 200).filled == 200
    [trade] = control.trades()
    corrected = control.correct(trade.trade_id, price="9.99")
    client.sync()
    assert order.fills == [(200, Decimal("9.99"))]
    assert control.bust(corrected.trade_id, "clearly erroneous").status == "busted"
    client.sync()
    assert (order.fills, order.leaves, order.status) == ([], 100, "open")
    assert [each.status for each in control.trades()] == ["corrected", "busted"]
    assert "clearly erroneous" in control.order(order.order_id).history[-1].text


def test_on_pillar_the_fill_comes_while_the_cancel_is_pending(venue):
    client = venue.fix("PILLAR1")
    order = client.buy(300, "IBM", "10.00")
    venue.control.add_fault("fill_before_cancel", quantity=100)
    client.cancel(order)
    assert [report[150] for report in order.reports] == ["0", "6", "1", "4"]


def next_packet(line):
    """Its sequence number and message types. Heartbeats are passed over."""
    while (packet := line.recv(2000))[3] == 0:
        pass
    offset, types = 16, []
    while offset < len(packet):
        size, kind = struct.unpack_from("<HH", packet, offset)
        offset, types = offset + size, [*types, kind]
    return struct.unpack_from("<I", packet, 4)[0], types


def test_the_feed_shows_packet_faults_and_busts(tmp_path):
    with (
        socket.socket(type=socket.SOCK_DGRAM) as a,
        socket.socket(type=socket.SOCK_DGRAM) as b,
    ):
        for line in (a, b):
            line.bind(("127.0.0.1", 0))
            line.settimeout(30)
        udp, udp_b = ([f"127.0.0.1:{line.getsockname()[1]}"] for line in (a, b))
        with (
            Server(tmp_path, {"feed": {"udp": udp, "udp_b": udp_b}}) as server,
            ControlClient(server.url) as control,
        ):
            order = control.buy(100, "IBM", "9.50")
            for line in (a, b):
                while 100 not in (first := next_packet(line))[1]:
                    pass
            start = first[0] + len(first[1])
            control.add_fault("drop_packet", line="A")
            control.add_fault("repeat_packet", after=1)
            control.add_fault("drop_packet", after=2)
            for _ in range(4):
                control.buy(100, "IBM", "9.00")
            assert [next_packet(a)[0] - start for _ in range(3)] == [1, 1, 3]
            assert [next_packet(b)[0] - start for _ in range(4)] == [0, 1, 1, 3]
            control.fill(order.order_id)
            control.bust(control.correct(control.trades()[0].trade_id, quantity=40).trade_id)
            assert [next_packet(a)[1] for _ in range(3)] == [[103], [112, 110], [112]]


def test_a_spent_fault_is_in_force_while_its_effect_lasts(venue):
    control, client = venue.control, venue.fix("BROKER1")
    delay = control.add_fault("delay_reports", session="BROKER1", delay_ms=3_600_000)
    assert not delay.in_force
    client.buy(100, "IBM", "9.00", wait=False)
    client.sync()
    control.add_fault("go_silent", session="BROKER1", duration_ms=3_600_000)
    assert [(each.spent, each.in_force) for each in control.faults()] == [(True, True)] * 2
    assert not control.remove_fault(delay.fault_id).in_force
    control.clear_faults()
    short = control.add_fault("go_silent", session="BROKER1", duration_ms=1)
    assert any(not control.fault(short.fault_id).in_force for _ in range(1000))


def test_a_fill_is_planned_and_says_what_it_did(venue):
    control = venue.control
    control.buy(200, "IBM", "10.00")
    order = control.buy(300, "IBM", "9.99")
    plan = control.plan_fill(order.order_id, 100)
    assert (plan.shares, plan.other_orders, plan.other_shares) == (100, 1, 200)
    filled = control.fill(order.order_id, 100, max_other_orders=1)
    assert (filled.filled, filled.forced_fill) == (100, plan)
