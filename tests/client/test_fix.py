"""The FIX clients against a real venue."""

import asyncio
import socket
from decimal import Decimal as D

import pytest

from openbell.client import (
    AsyncControlClient,
    AsyncFixClient,
    ControlClient,
    Disconnected,
    FixClient,
    LogonRefused,
)
from openbell.model.terms import INSTRUCTIONS
from openbell.testing import Venue
from tests.serving import HOST

KINDS = pytest.mark.parametrize(
    ("comp_id", "options"), [("BROKER1", {}), ("NEWER", {"version": "FIX.4.4"}), ("PILLAR1", {})]
)


@KINDS
def test_an_order_follows_its_reports(venue, comp_id, options):
    fix, control = venue.fix(comp_id, **options), venue.control
    control.sell(100, "IBM", "10.00")
    control.sell(100, "IBM", "10.01")
    order = fix.buy(500, "IBM", "10.01")
    assert order.fills == [(100, D("10.00")), (100, D("10.01"))]
    assert (order.status, order.leaves, order.average_price) == ("open", 300, D("10.005"))
    first = order.cl_ord_id
    fix.replace(order, quantity=400, price="10.02")
    assert (order.quantity, order.leaves, order.refusal) == (400, 200, "")
    assert control.order(order.order_id).cl_ord_id == order.cl_ord_id != first
    fix.replace(order, price="10.021")
    assert order.refusal and order.status == "open"
    fix.cancel(order)
    assert (order.status, order.leaves, order.filled, order.refusal) == ("cancelled", 0, 200, "")
    assert fix.cancel(order).refusal and order.status == "cancelled"


@KINDS
def test_rejects_expiry_and_busts(venue, comp_id, options):
    fix, control = venue.fix(comp_id, **options), venue.control
    unknown = fix.buy(100, "NOPE", "10.00")
    assert unknown.status == "rejected" and unknown.text
    assert fix.buy(100, "IBM", "10.00", tags={54: None}).status == "rejected"
    order = fix.buy(300, "IBM", "10.00")
    for _ in range(2):
        control.sell(100, "IBM", "10.00")
    control.bust(control.trades()[0].trade_id)
    fix.sync()
    assert order.fills == [(100, D("10.00"))]
    control.set_clock("16:00:01")
    fix.sync()
    assert order.status == "expired"


@KINDS
def test_what_was_missed_arrives_after_a_new_logon(venue, comp_id, options):
    fix = venue.fix(comp_id, **options)
    order = fix.buy(100, "IBM", "10.00")
    fix.disconnect()
    venue.control.wait_for_session(comp_id, logged_on=False)
    venue.control.sell(100, "IBM", "10.00")
    with pytest.raises(Disconnected):
        fix.sync()
    fix.connect()
    assert order.status == "filled" and order.reports[-1][43] == "Y"


@KINDS
def test_a_gap_of_the_clients_own_is_filled(venue, comp_id, options):
    fix = venue.fix(comp_id, **options)
    fix.sequence = (fix.sequence[0] + 5, fix.sequence[1])
    assert fix.buy(100, "IBM", "10.00").status == "open"
    assert len(venue.control.orders()) == 1


def test_a_second_pillar_client_takes_up_the_venues_numbers(venue):
    venue.fix("PILLAR1").close()
    assert venue.fix("PILLAR1").buy(100, "IBM", "10.00").status == "open"


def test_a_duplicate_cl_ord_id_leaves_the_first_order_alone(connect):
    fix = connect()
    first, second = (fix.buy(100, "IBM", "10.00", cl_ord_id="SAME") for _ in range(2))
    assert (first.status, second.status) == ("open", "rejected")
    assert fix.cancel(first).status == "cancelled"


@pytest.mark.parametrize("name", INSTRUCTIONS)
def test_the_venue_reads_each_instruction_as_it_was_meant(control, connect, name):
    price = None if name in ("market", "stop") else "10.00"
    terms = {"stop": {"stop": "9.00"}, "min_size_each": {"min_size": 100}}.get(name, {})
    order = connect().sell(100, "IBM", price, name, **terms)
    assert name in control.order(order.order_id).instructions


def test_a_refused_logon_and_a_closed_port_say_so(server, connect):
    with pytest.raises(LogonRefused, match="BROKER1 could not log on"):
        connect(target="ELSEWHERE")
    with socket.socket() as unused:
        unused.bind((HOST, 0))
        port = unused.getsockname()[1]
        with pytest.raises(Disconnected, match=f"FIX at {HOST}:{port}: nothing listens there"):
            FixClient("BROKER1", HOST, port).connect()
        with pytest.raises(Disconnected, match="nothing listens there"):
            ControlClient(f"{HOST}:{port}").clock()


def test_the_wrong_port_is_an_error_and_no_hang(server):
    with pytest.raises(Disconnected, match="does not speak FIX"):
        FixClient("BROKER1", HOST, server.ports["feed"]).connect()
    with pytest.raises(Disconnected, match="does not speak HTTP"):
        ControlClient(f"{HOST}:{server.ports['feed']}").clock()


def test_a_wait_times_out_and_the_session_goes_on_with_heartbeats(connect):
    fix = connect(heartbeat_s=1)
    with pytest.raises(TimeoutError, match=r"BROKER1 waited 0\.05 s"):
        fix.wait_for(lambda: False, 0.05)
    fix.wait_for(lambda: any(m.outgoing and m.type == "0" for m in fix.log))
    assert fix.buy(100, "IBM", "10.00").status == "open"


async def test_async_calls_may_overlap(server):
    async with (
        AsyncControlClient(server.url) as control,
        AsyncFixClient("BROKER1", HOST, server.ports["fix"], timeout_s=30) as fix,
    ):
        await asyncio.gather(*(control.sell(100, "IBM", "10.00") for _ in range(20)))
        orders = await asyncio.gather(*(fix.buy(100, "IBM", "10.00") for _ in range(20)))
        assert {order.status for order in orders} == {"filled"}
        assert (await control.book("IBM")).volume == 2000


@KINDS
def test_requests_sent_without_waiting_build_on_one_another(venue, comp_id, options):
    fix = venue.fix(comp_id, **options)
    order = fix.buy(100, "IBM", "10.00", cl_ord_id="A")
    hold = venue.control.add_fault("hold_reports", session=comp_id)
    fix.replace(order, price="9.99", cl_ord_id="B")
    fix.replace(order, quantity=200, cl_ord_id="C")
    fix.cancel(order, cl_ord_id="D")
    venue.control.remove_fault(hold.fault_id)
    fix.sync()
    sent = [(m[11], m[41], m.get(44)) for m in fix.log if m.outgoing and 41 in m]
    assert sent == [("B", "A", "9.99"), ("C", "B", "9.99"), ("D", "C", None)]
    assert (order.status, order.quantity, order.refusal) == ("cancelled", 200, "")


@KINDS
def test_a_replace_that_got_a_session_reject_is_not_built_on(venue, comp_id, options):
    fix = venue.fix(comp_id, **options)
    order = fix.buy(100, "IBM", "10.00")
    assert fix.replace(order, price="ten").refusal
    assert fix.replace(order, quantity=200).refusal == ""
    assert venue.control.order(order.order_id).price == D("10.00")


def test_a_cancel_behind_a_replace_that_waits_for_a_route_names_a_known_order():
    with Venue(away={"route_latency_ms": 5}) as slow:
        slow.control.quote("IBM", "9.90", "10.00")
        fix = slow.fix()
        order = fix.buy(300, "IBM", "10.00")
        fix.replace(order, quantity=400)
        fix.cancel(order)
        assert "unknown" not in order.refusal


def test_tags_of_the_caller_are_followed(venue):
    fix = venue.fix()
    order = fix.buy(100, "IBM", "10.00", tags={11: "MINE", 44: "9.98", 142: "NY", 1: "ACC"})
    assert (order.cl_ord_id, order.status, order.reports[0][143]) == ("MINE", "open", "NY")
    report = fix.replace(order, price="9.97").reports[-1]
    assert (report[41], report[44], report[1]) == ("MINE", "9.97", "ACC")
    assert fix.cancel(order).status == "cancelled"


@pytest.mark.parametrize("symbol", ["BRK B", "BRK.B"])
def test_a_suffix_travels_apart_on_pillar(venue, symbol):
    venue.control.add_symbol(symbol, 400)
    order = venue.fix("PILLAR1").buy(100, symbol, 400)
    assert (order.status, order.reports[0][55], order.reports[0][65]) == ("open", "BRK", "B")


def test_pillar_logs_on_again_the_next_day_and_sends_no_old_order_again(venue):
    fix = venue.fix("PILLAR1")
    fix.buy(100, "IBM", "10.00")
    fix.close()
    venue.control.set_clock("2026-03-03T10:00:00")
    fix.connect()
    order = fix.buy(200, "IBM", "10.00")
    assert [each.order_id for each in venue.control.orders(status="open")] == [order.order_id]


def test_mistaken_arguments_are_named(venue):
    fix, staged = venue.fix(), venue.control.buy(100, "IBM", "9.00")
    for call, words in [
        (lambda: fix.buy("IBM", 100, "10.00"), "the symbol is a string"),
        (lambda: fix.buy(100, "IBM", "ioc"), "for no price, give None"),
        (lambda: fix.buy(100, "IBM", "10.00", ["alo"]), "is not an instruction"),
        (lambda: fix.buy(100, "IBM", None, "moc"), "give at_close, with no price"),
        (lambda: fix.buy(100, "IBM", "10.00", ioc=True), "give 'ioc' after the price"),
        (lambda: fix.cancel(staged), "not OrderDetail; the control client takes an OrderID"),
        (lambda: fix.replace(staged.order_id, quantity=200), "not int"),
        (lambda: venue.control.cancel(staged), "such as order.order_id, not OrderDetail"),
        (lambda: fix.wait_for(fix.sync), "cannot call sync"),
        (lambda: FixClient("X", version="4.4"), "FIX.4.2 or FIX.4.4"),
        (lambda: venue.control.advance(5), "has no unit"),
    ]:
        with pytest.raises((TypeError, ValueError, RuntimeError), match=words):
            call()
    assert fix.orders == []


def test_the_timeout_can_be_changed(venue):
    fix = venue.fix()
    fix.timeout_s = 0.01
    with pytest.raises(TimeoutError, match=r"waited 0\.01 s"):
        fix.wait_for(lambda: False)
    fix.timeout_s = 10


def test_instructions_given_both_ways_all_count(venue):
    for client in (venue.fix(), venue.control):
        order = client.buy(100, "IBM", "10.00", "alo", instructions=["iso"])
        assert venue.control.order(order.order_id).instructions == ["alo", "iso"]


def test_an_order_has_the_price_that_was_last_accepted(venue):
    fix = venue.fix()
    order = fix.replace(fix.buy(100, "IBM", 10), price="9.99")
    assert fix.replace(order, price="9.985").refusal
    assert (str(order.price), fix.buy(100, "IBM", None, "at_close").price) == ("9.99", None)
