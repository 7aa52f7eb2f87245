"""The files in configs/ and examples/."""

import configparser
import subprocess
import sys

import pytest
import yaml

from openbell.client import ControlClient, FixClient
from openbell.config import load_config
from tests.serving import HOST, ROOT, Server

LOOPBACK = [f"--set={section}.host={HOST}" for section in ("fix", "feed", "control")]


def example(name, *arguments):
    command = [sys.executable, ROOT / "examples" / name, *arguments]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.fixture(scope="module")
def sandbox(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("sandbox"), None) as server:
        yield server


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.toml")), ids=lambda p: p.name)
def test_each_configuration_starts_and_each_of_its_sessions_places_an_order(serve, path):
    config = load_config(path, environ={})
    free = [f"--set=venues.{each.mic}.feed.port=0" for each in config.venues]
    server = serve(path, *LOOPBACK, *free, "--set=venue.data_dir=state")
    symbol = config.symbols[0]
    price = symbol.previous_close // 1_000_000 - 1
    for session in config.sessions:
        with FixClient(
            session.comp_id,
            HOST,
            server.ports["fix"],
            target=session.venue or config.venue.comp_id,
            version=session.fix_version,
            dialect=session.dialect,
            mpid=session.mpid,
        ) as fix:
            assert fix.buy(100, symbol.symbol, price).status == "open"
    assert server.stop() == 0 and "Traceback" not in server.log


def test_the_fix_example(sandbox):
    output = example("fix_client.py", f"{HOST}:{sandbox.ports['fix']}", sandbox.url)
    assert output.startswith("Bought 100 IBM at 2")
    assert "Replaced with 100 IBM" in output and "The order is cancelled" in output


def test_the_feed_example(sandbox):
    output = example("feed_reader.py", "KO", f"--feed={HOST}:{sandbox.ports['feed']}", "--lines=1")
    assert output.startswith("KO bid ") and "none" not in output


def test_the_staging_example(serve):
    output = example("stage_a_market.py", serve(ROOT / "configs/ci.toml").url)
    assert "11:00:00.250000  Repriced 100 shares, now working and displayed at 10.07" in output


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/**/*.cfg")), ids=lambda p: p.name)
def test_quickfix_settings_name_the_sandbox(sandbox, path):
    settings = configparser.ConfigParser(strict=False, interpolation=None)
    settings.read(path)
    session = settings["SESSION"]
    assert int(session["SocketConnectPort"]) == load_config(environ={}).fix.port
    options = {"target": session["TargetCompID"], "version": session["BeginString"]}
    if "pillar" in path.name:
        options |= {"dialect": "pillar", "mpid": "PLRA"}
    with FixClient(session["SenderCompID"], HOST, sandbox.ports["fix"], **options) as fix:
        assert fix.logged_on


def test_compose_publishes_on_loopback_only_and_its_settings_suit_every_file():
    service = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["openbell"]
    assert all(port.startswith("127.0.0.1:${") for port in service["ports"])
    environ = {name: value for name, value in service["environment"].items() if value}
    for path in (ROOT / "configs").glob("*.toml"):
        assert load_config(path, (), environ).control.allowed_hosts == ("openbell",)


def test_a_sibling_container_reaches_the_api_by_service_name(serve):
    server = serve(ROOT / "configs/docker.toml", *LOOPBACK, "--set=venue.data_dir=state")
    assert server.http.get("/clock", headers={"Host": "openbell:8080"}).is_success
    with ControlClient(server.url) as control:
        assert control.symbol("IBM").state == "open"
