"""`openbell load` against real servers. What it counts is held to what the venue says it did."""

import json
import socket
from collections import Counter
from itertools import islice

import pytest

from openbell.client import ControlClient
from openbell.errors import UserError
from openbell.load import driver
from openbell.load.flows import Market, MixedFlow, PlainFlow
from openbell.load.link import Link, Login
from openbell.load.measuring import AWAY_MIC, logged_on, measure
from openbell.load.plan import Plan
from tests.serving import HOST, refused, run_openbell

IBM = Market("IBM", 1000)


def load(server, *options):
    env = {"OPENBELL_FIX": f"{HOST}:{server.ports['fix']}", "OPENBELL_URL": server.url}
    return run_openbell("load", *options, env=env, timeout=180)


def figures_of(server, *options):
    run = load(server, "--json", *options)
    assert run.returncode == 0, run.stdout + run.stderr
    figures = json.loads(run.stdout)
    assert figures["acks"] + figures["cancels"] + figures["refused_cancels"] == figures["requests"]
    return figures


def address(server):
    return HOST, server.ports["fix"]


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_the_counts_are_the_venues_and_nothing_is_left(server, control, version):
    name = f"LOAD{version[-1]}-"
    options = ("--comp-id", name, "--connections", 3, "--fix-version", version)
    figures = figures_of(server, "--requests", 1500, *options)
    orders = control.orders(limit=10_000)
    assert {order.session for order in orders} == {f"{name}{number}" for number in (1, 2, 3)}
    assert figures["acks"] == len(orders) and figures["refused_cancels"] == 0
    assert figures["fills"] == 2 * len(control.trades(limit=10_000)) > 0
    assert {order.status for order in orders} == {"filled", "cancelled"}


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-national", "nyse-2015"])
def test_the_mixed_flow_trades_each_type_without_rejects(serve, rulebook):
    server = serve({"venue": {"rulebook": rulebook}})
    figures = figures_of(server, "--flow", "mixed", "--requests", 3000)
    assert figures["quote_moves"] == 6 and figures["refused_cancels"] == 0
    with ControlClient(server.url) as control:
        orders = control.orders(limit=10_000)
        traded = {name for order in orders if order.filled for name in order.instructions}
        assert traded >= {"primary_peg", "alo", "mpl", "ioc"}
        assert not control.orders(status="open")
        assert not any(quote.bid or quote.ask for quote in control.symbol("IBM").away)


def test_the_sandbox_needs_no_choices(serve):
    sandbox = serve(None)
    for options in ([], ["--flow", "mixed", "--all-symbols"]):
        run = load(sandbox, "--requests", 1000, *options)
        assert run.returncode == 0 and "requests a second" in run.stdout, run.stdout + run.stderr
    with ControlClient(sandbox.url) as control:
        assert not any(each.bid for each in control.symbol("IBM").away if each.mic == AWAY_MIC)


def test_latency_and_kept_orders_without_the_control_api(server, control):
    options = ("--symbol", "ibm", "--price", "10.00", "--url", f"{server.url}/nowhere")
    figures = figures_of(server, "--mode", "latency", "--requests", 200, "--keep-orders", *options)
    assert figures["window"] == 1 and 0 < figures["p50_us"] <= figures["p99_us"]
    assert control.orders(status="open")


def test_rejects_are_counted_and_the_first_is_told(server):
    run = load(server, "--requests", 50, "--symbol", "NONE", "--price", "10")
    assert run.returncode == 1 and "0 acks" in run.stdout
    assert "NONE" in run.stdout.partition("first reject")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--symbol NONE", "no symbol NONE; it has IBM"),
        ("--target ELSE", "LOAD could not log on"),
        ("--comp-id A --comp-id B --connections 3", "2 CompIDs are given"),
        ("--comp-id É", "printable ASCII"),
        ("--price 10", "--price needs --symbol"),
        ("--price NaN --symbol IBM", "dollars and cents"),
        ("--price 0.50 --symbol IBM", "needs 1.50 or more"),
        ("--flow mixed --floor-comp-id BROKER1", "not a floor_broker session"),
    ],
)
def test_a_mistake_is_named(server, options, message):
    refused(load(server, *options.split()), message)


def test_a_wrong_setup_is_named(server, control, serve):
    with socket.socket() as unheard:
        unheard.bind((HOST, 0))
        nowhere = "{}:{}".format(*unheard.getsockname())
        refused(load(server, "--fix", nowhere), "nothing listens there")
        refused(load(server, "--url", nowhere), "Start `openbell serve`")
    refused(load(server, "--fix", server.ports["feed"]), "does not speak FIX")
    refused(load(server, "--url", serve({}).url), "different venues")
    control.halt("IBM")
    refused(load(server), "no symbol is open")
    refused(load(server, "--symbol", "IBM"), "IBM is halted")


def test_a_floor_broker_in_use_is_left_alone(server, connect):
    with connect("FLOOR1") as broker:
        broker.buy(100, "IBM", "9.00")
    refused(load(server, "--flow", "mixed"), "has open orders: FLOOR1")


def test_a_stale_stage_is_encoded_again(server, control, monkeypatch):
    monkeypatch.setattr(driver, "STAGE_REQUESTS", 70)
    monkeypatch.setattr(driver, "STAGE_S", -1)
    logins = [Login(name, "XNYS", "FIX.4.2") for name in ("BROKER1", "BROKER2")]
    figures = measure(Plan(address(server), logins, [IBM], 300, window=16))
    assert figures["acks"] + figures["cancels"] == 300
    assert figures["acks"] == len(control.orders(limit=1000))


def test_an_interrupted_run_still_cancels_its_orders(server, control):
    login = Login("BROKER1", "XNYS", "FIX.4.2")
    with pytest.raises(KeyboardInterrupt), logged_on(address(server), [login], False) as links:
        driver.Driver(links, 16).run(islice(PlainFlow([IBM], 1, 1, "run"), 100))
        assert control.orders(status="open")
        raise KeyboardInterrupt
    assert not control.orders(status="open")


def test_replies_are_counted_wherever_a_read_ends():
    with socket.create_server((HOST, 0)) as listener:
        link = Link(listener.getsockname(), Login("A", "B", "FIX.4.2"))
        replies = [
            ("8", "150=0|"),
            ("8", "150=4|58=IOC|"),
            ("8", "41=1|150=4|58=asked for|"),
            ("9", "58=too late|"),
            ("8", "150=8|58=why|"),
        ]
        with link.socket, listener.accept()[0] as venue:
            venue.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for byte in b"".join(link.encode(1, *reply, "now") for reply in replies):
                venue.sendall(bytes([byte]))
                link.read()
            venue.sendall(link.encode(1, "5", "58=closing|", "now"))
            with pytest.raises(UserError, match="closing"):
                link.read()
    tally = link.tally
    assert (tally.acks, tally.cancels, tally.rejects, tally.refused_cancels) == (1, 1, 1, 1)
    assert (tally.unsolicited_cancels, tally.first_reject) == (1, "why")


def test_a_seed_fixes_the_flow_and_its_shares():
    def flow(seed):
        return list(islice(MixedFlow([IBM], 2, seed, "run", floor=True), 10_000))

    requests = flow(1)
    assert requests == flow(1) != flow(2)
    assert 3300 < Counter(request.msg_type for request in requests)["F"] < 3700
    orders = [request for request in requests if request.msg_type == "D"]
    assert all((order.link == 2) == ("40=P" in order.fields) for order in orders)
    for mark in ("|111=100|", "|18=R|", "|18=6|", "|18=M|", "|59=3|"):
        assert sum(mark in order.fields for order in orders) > 800
