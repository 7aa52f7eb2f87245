"""Other participants' orders, the lists, and the calls that wait."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal as D

import pytest

from openbell.client import ControlClient, ControlError


def test_a_staged_order_stands_ahead_and_trades_with_fix(control, connect):
    ahead = control.buy(300, "IBM", "10.00", mpid="OTHR")
    mine = connect().buy(100, "IBM", "10.00")
    assert control.order(mine.order_id).queue.shares_ahead == 300
    seller = control.sell(350, "IBM", "10.00")
    trades = control.trades(symbol="IBM")
    assert [(t.buy_order_id, t.sell_order_id, t.quantity) for t in trades] == [
        (ahead.order_id, seller.order_id, 300),
        (mine.order_id, seller.order_id, 50),
    ]
    assert control.trades(after=trades[0].trade_id) == trades[1:]


def test_staged_orders_are_named_in_turn_and_afresh_after_a_reset(control):
    for _ in range(2):
        control.buy(100, "IBM", "10.00", cl_ord_id="api-3")
        names = [control.buy(100, "IBM", "10.00").cl_ord_id for _ in range(6)]
        assert names == [f"api-{number}" for number in (1, 2, 4, 5, 6, 7)]
        control.reset()


def test_the_rules_judge_a_staged_order_by_its_role(control):
    control.quote("IBM", "10.00", "10.05")
    assert control.buy(100, "IBM", "10.02", "d_limit").status == "rejected"
    accepted = control.buy(100, "IBM", "10.02", "d_limit", role="floor_broker", mpid="FLRB")
    assert (accepted.status, accepted.display_price) == ("open", D("10.00"))


def test_a_replace_keeps_the_terms_that_it_does_not_name(control):
    order = control.buy(1000, "IBM", "10.00", "no_route", display=200)
    replaced = control.replace(order.order_id, price="10.01")
    assert (replaced.order_id, replaced.price) == (order.order_id, D("10.01"))
    assert (replaced.instructions, replaced.displayed, replaced.reserve) == (["no_route"], 200, 800)
    assert control.order(replaced.children[0].feed_id) == replaced
    with pytest.raises(ControlError, match="Rule"):
        control.replace(order.order_id, price="10.011")
    assert control.cancel(order.order_id).status == "cancelled"
    with pytest.raises(ControlError, match="too late: the order is already cancelled"):
        control.cancel(order.order_id)


def test_a_fix_order_can_be_cancelled_but_not_replaced(control, connect):
    fix = connect()
    order = fix.buy(100, "IBM", "10.00")
    with pytest.raises(ControlError, match="only its owner may replace it"):
        control.replace(order.order_id, quantity=200)
    control.cancel(order.order_id)
    fix.sync()
    assert (order.status, order.text) == ("cancelled", "cancelled by the exchange")


def test_orders_are_filtered_and_paged_newest_first(control, connect):
    staged = [control.buy(100, "IBM", "9.00").order_id for _ in range(3)]
    control.cancel(staged[1])
    mine = connect().buy(100, "IBM", "9.00", cl_ord_id="MINE").order_id

    def listed(**query):
        return [each.order_id for each in control.orders(**query)]

    assert listed() == [mine, *reversed(staged)]
    assert listed(limit=2, before=staged[2]) == [staged[1], staged[0]]
    assert listed(status="cancelled") == [staged[1]]
    assert listed(session="BROKER1") == listed(cl_ord_id="MINE") == [mine]
    assert listed(cl_ord_id="MINE", session="BROKER2") == []


def test_a_session_shows_its_messages_and_takes_new_numbers(control, connect):
    fix = connect()
    fix.send("D", {11: "BARE"})
    fix.sync()
    session = control.session("BROKER1")
    assert session.logged_on and (session.next_inbound, session.next_outbound) == fix.sequence
    assert any(each.direction == "in" and "11=BARE" in each.text for each in session.messages)
    assert session.rejects[-1].ref_type == "D"
    fix.close()
    control.set_sequence("BROKER1", inbound=50, outbound=70)
    fix.sequence = (50, 70)
    fix.connect()
    assert [message[34] for message in fix.log if message.type == "A"][-2:] == ["50", "70"]


def test_waits_return_when_the_thing_happens(server, control, connect):
    control.halt("IBM")
    with ThreadPoolExecutor() as pool, ControlClient(server.url) as waiter:
        session = pool.submit(waiter.wait_for_session, "LATE", timeout_s=60)
        state = pool.submit(waiter.wait_for_state, "IBM", "open", timeout_s=60)
        order = pool.submit(waiter.wait_for_order, "AWAITED", filled=60, timeout_s=60)
        fix = connect("LATE")
        assert session.result().comp_id == "LATE" and not state.done()
        control.resume("IBM")
        assert state.result().state == "open"
        fix.buy(100, "IBM", "10.00", cl_ord_id="AWAITED")
        control.sell(50, "IBM", "10.00")
        assert not order.done()
        control.sell(20, "IBM", "10.00")
        assert order.result().filled == 70


def test_a_wait_that_times_out_says_how_things_stand(control):
    order = control.buy(100, "IBM", "10.00")
    with pytest.raises(TimeoutError, match="after 20 ms, the order is open, with 0 shares filled"):
        control.wait_for_order(order_id=order.order_id, status="filled", timeout_s=0.02)
    with pytest.raises(TimeoutError, match="no order has the ClOrdID NEVER"):
        control.wait_for_order("NEVER", timeout_s=0)
    assert not control.wait_for_session("BROKER2", logged_on=False, timeout_s=30).logged_on


def test_a_wait_that_can_no_longer_be_met_ends_at_once(control):
    order = control.buy(100, "IBM", "10.00", "ioc")
    with pytest.raises(ControlError, match="the order is cancelled"):
        control.wait_for_order(order_id=order.order_id, status="filled", timeout_s=600)
