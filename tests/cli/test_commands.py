"""The command line, run as users run it."""

import json
import signal
import socket
import tomllib
from importlib import import_module

import pytest
from rich.markup import render
from typer.main import get_command

from openbell import __version__
from openbell.cli import COMMANDS
from openbell.client import FixClient
from tests.serving import FREE_PORTS, HOST, refused, run_openbell


@pytest.fixture
def openbell(server):
    env = {"OPENBELL_FIX": f"{HOST}:{server.ports['fix']}", "OPENBELL_URL": server.url}
    return lambda *arguments: run_openbell(*arguments, env=env)


def test_help_version_and_a_mistyped_command():
    listed = run_openbell().stdout
    assert all(f"\n  {name} " in listed for name in COMMANDS)
    assert run_openbell("--version").stdout.startswith(f"openbell {__version__} (")
    refused(run_openbell("serv"), "'serv' is not a command (did you mean serve?)")


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name):
    run = run_openbell(name, "-h")
    assert run.returncode == 0 and f"openbell {name}" in run.stdout, run.stderr
    assert "<bool>" not in run.stdout


@pytest.mark.parametrize("name", COMMANDS)
def test_no_help_has_words_that_would_be_taken_for_markup(name):
    command = get_command(import_module(f"openbell.cli.commands.{name}").app)
    for each in (command, *getattr(command, "commands", {}).values()):
        for text in filter(None, [each.help, *[option.help for option in each.params]]):
            assert render(text).plain == text


def test_config_prints_what_is_in_force_without_secrets():
    env = {"OPENBELL_CONTROL__TOKEN": "open-sesame"}
    arguments = ("config", "-c", "configs/ci.toml", "--set", "sessions.BROKER1.password=sesame")
    as_toml = run_openbell(*arguments, env=env).stdout
    assert tomllib.loads(as_toml)["clock"]["mode"] == "manual" and "sesame" not in as_toml
    as_json = json.loads(run_openbell(*arguments, "--json", env=env).stdout)
    assert as_json["control"]["token"] == as_json["sessions"][0]["password"] == "**********"


@pytest.mark.parametrize("section", ["fix", "feed", "control"])
def test_a_port_in_use_is_named(section, tmp_path):
    with socket.create_server((HOST, 0)) as holder:
        port = holder.getsockname()[1]
        taken = f"--set={section}.port={port}"
        run = run_openbell("serve", *FREE_PORTS, taken, "--ready-file", tmp_path / "ready")
    refused(run, f"{HOST}:{port}")
    assert f"{section}.port" in run.stderr and not any(tmp_path.iterdir())


def test_serve_refuses_a_bad_start(tmp_path):
    refused(run_openbell("serve", "--set", "fix.prot=1"), "did you mean port?")
    nowhere = tmp_path / "absent" / "ready"
    refused(run_openbell("serve", *FREE_PORTS, "--ready-file", nowhere), "cannot write")


def test_the_sandbox_says_where_to_connect_and_logs_clients_out_on_sigint(serve):
    sandbox = serve(None)
    fix = f"{HOST}:{sandbox.ports['fix']}"
    assert f"{fix}  TargetCompID XNYS" in sandbox.log and f"{sandbox.url}/docs" in sandbox.log
    advice = next(line for line in sandbox.log.splitlines() if "openbell order" in line)
    assert "is filled" in run_openbell(*advice.split()[2:], "--wait", 30).stdout
    with FixClient("ANYONE", HOST, sandbox.ports["fix"]) as client:
        sandbox.process.send_signal(signal.SIGINT)
        assert sandbox.process.wait(30) == 0
        client.wait_for(lambda: not client.logged_on)
    assert any(each.type == "5" and not each.outgoing for each in client.log)
    assert not (sandbox.folder / "ready.json").exists()


def test_order_prints_each_report_and_explain_tells_why(openbell, control):
    control.sell(100, "IBM", "10.00")
    run = openbell("order", "BUY", 300, "ibm", "10.00", "--ioc")
    order_id = control.orders(session="CLI")[0].order_id
    accepted, filled, cancelled, last = run.stdout.splitlines()
    assert (run.returncode, accepted) == (0, "accepted   300 IBM at 10.00")
    assert filled == "filled     100 at 10.00 on XNYS, 200 left"
    assert cancelled.startswith("cancelled  Rule 7.31(b)(2)")
    assert last == f"Order {order_id} is cancelled. For why: openbell explain {order_id}"
    assert openbell("explain", order_id).stdout == control.order(order_id).explanation() + "\n"


def test_order_exits_1_on_a_reject_and_passes_raw_tags(openbell):
    run = openbell("order", "short", 100, "IBM", "10.001", "--tag", "1=ACCT", "--raw")
    assert run.returncode == 1
    assert all(field in run.stdout for field in ("|150=8|", "|1=ACCT|", "|54=5|"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("-i", "fok"), "'fok' is not an instruction"),
        (("--tag", "x"), "--tag takes TAG=VALUE"),
        (("--fix", "nowhere"), "'nowhere' is not HOST:PORT"),
        (("--target", "XNAS"), "CLI could not log on"),
    ],
)
def test_order_names_a_mistake(openbell, arguments, message):
    refused(openbell("order", "buy", 100, "IBM", *arguments), message)


def test_explain_takes_a_cl_ord_id_and_asks_whose(openbell, connect):
    orders = [connect(name).buy(100, "IBM", 10, cl_ord_id="A1") for name in ("BROKER1", "BROKER2")]
    refused(openbell("explain", "A1"), "A1 is a ClOrdID of BROKER2, BROKER1: choose with --session")
    chosen = json.loads(openbell("explain", "A1", "--session", "BROKER1", "--json").stdout)
    assert chosen["order_id"] == orders[0].order_id
    refused(openbell("explain", "A2"), "no order has the OrderID or ClOrdID A2")


def test_an_instruction_in_place_of_the_price_is_named(openbell):
    refused(openbell("order", "buy", "100", "IBM", "ioc"), "'ioc' is not a price; an instruction")


@pytest.mark.parametrize("shares", ["IBM", "0", "1.500", "1e3"])
def test_what_is_no_number_of_shares_is_named(shares):
    refused(run_openbell("order", "buy", shares, "IBM"), f"{shares!r} is not a number of shares")


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize(
    ("fault", "line"),
    [
        ({"kind": "bust_trade"}, "busted     trade busted by the exchange"),
        ({"kind": "correct_trade", "price": "9.99"}, "corrected  to 100 at 9.99"),
    ],
)
def test_order_tells_a_bust_and_a_correction_from_a_fill(openbell, control, version, fault, line):
    control.sell(100, "IBM", "10.00")
    control.add_fault(**fault)
    session = ("--fix-version", version, "--comp-id", f"CLI{version[-1]}")
    assert openbell("order", "buy", 200, "IBM", "10.00", *session).stdout.splitlines()[2] == line
