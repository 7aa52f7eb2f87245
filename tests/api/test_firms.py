"""The risk controls, through the Python client."""

from decimal import Decimal

import pytest

from openbell.client import ControlClient, ControlError
from tests.serving import HOST


@pytest.fixture
def control(server):
    with ControlClient(f"http://{HOST}:{server.ports['control']}") as client:
        yield client


def test_limits_usage_blocks_and_metrics(control):
    assert control.firm("AAAA").open is None
    control.set_limits("AAAA", sub_id="D1", gross_credit=Decimal(2500), clearing_approval=True)
    order = control.buy(200, "IBM", "10.00", mpid="AAAA", sub_id="D1")
    control.sell(100, "IBM", "10.00")
    with pytest.raises(ControlError, match=r"Rule 7\.19\(b\)\(1\): AAAA/D1"):
        control.replace(order.order_id, quantity=300)
    desk = control.firm("AAAA", sub_id="D1")
    assert (desk.open, desk.executed, desk.credit[0].used, desk.rejects) == (1000, 1000, 2000, 1)
    assert [(each.percent, each.action) for each in desk.alerts] == [(75, None), (100, "block")]
    assert desk in control.firms() and desk.limits["gross_credit"] == "2500.00"
    metrics, labels = control.call("GET", "/metrics"), 'mpid="AAAA",sub_id="D1"'
    assert f'openbell_risk_credit_used_ratio{{{labels},counts="open_and_executed"}} 0.8' in metrics
    assert f'openbell_risk_blocked{{{labels},cause="credit"}} 1' in metrics
    assert control.clear_limits("AAAA", sub_id="D1").awaits == ["entering", "clearing"]
    assert control.reinstate("AAAA", sub_id="D1", by="clearing").blocks == ["credit"]
    assert control.reinstate("AAAA", sub_id="D1").blocks == []
    with pytest.raises(ControlError, match="no breach"):
        control.reinstate("AAAA", sub_id="D1")


def test_the_kill_switch(control):
    order = control.buy(100, "IBM", "9.00", mpid="AAAA")
    assert control.kill("AAAA", cancel="none").open == 900
    assert control.buy(100, "IBM", "9.00", mpid="AAAA").status == "rejected"
    assert control.lift_kill("AAAA").blocks == control.kill("AAAA", block=False).blocks == []
    assert control.order(order.order_id).status == "cancelled"
    with pytest.raises(ControlError, match="neither blocks nor cancels"):
        control.kill("AAAA", block=False, cancel="none")


def test_volume_and_locates(control):
    control.set_limits("STAG", max_adv={"percents": [1, 1, 1, 1]}, require_locate=True)
    control.set_adv("IBM", 10_000)
    statuses = [
        control.sell(shares, "IBM", "11.00", "short", **more).status
        for shares, more in [
            (100, {"locate_broker": "L"}),
            (101, {"locate_broker": "L"}),
            (100, {}),
        ]
    ]
    assert statuses == ["open", "rejected", "rejected"]
    with pytest.raises(ControlError, match="unknown symbol"):
        control.set_limits("STAG", restricted_symbols=["NOPE"])
