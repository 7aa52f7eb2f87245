"""`openbell watch`, the example reader, and the [feed] section."""

import socket
import subprocess
import sys

import pytest
from pydantic import ValidationError

from exchange.events import Displayed, Traded
from openbell.config.feed import FeedConfig
from openbell.model.terms import BUY, SELL
from tests.feed.support import HOST, px
from tests.serving import OPENBELL, ROOT, run_openbell

ORDERS = [
    Displayed(1, BUY, px("9.99"), 1000),
    Displayed(2, BUY, px("9.99"), 200),
    Displayed(3, BUY, px("9.98"), 100),
    Displayed(4, SELL, px("10.01"), 300),
]
TRADE = Traded(1, 4, px("10.01"), 100, 0, 5, 4)


@pytest.fixture
def venue(running):
    venue = running()
    venue.publish("IBM", ORDERS)
    venue.option = "--feed={}:{}".format(*venue.at["feed"])
    return venue


def test_watch_prints_the_book(venue):
    output = run_openbell("watch", "ibm", "--once", venue.option).stdout
    assert [line.split() for line in output.splitlines() if line] == [
        ["IBM", "open", "previous", "close", "10.00"],
        ["Orders", "Shares", "Bid", "Ask", "Shares", "Orders"],
        ["2", "1,200", "9.99", "10.01", "300", "1"],
        ["1", "100", "9.98"],
    ]


def test_watch_follows_the_feed_until_it_closes(venue, keep):
    command = [*OPENBELL, "watch", "IBM", venue.option]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    watch = keep(subprocess.Popen(command, cwd=ROOT, **pipes))
    try:
        assert watch.stdout.readline().startswith("IBM")
        venue.publish("IBM", [TRADE])
        assert any(line.split() == ["11:00:00", "100", "10.01"] for line in watch.stdout)
    finally:
        venue.stop()
    assert watch.wait(30) == 2 and "has closed" in watch.stderr.read()


def test_watch_says_what_is_wrong(venue, keep):
    assert "no symbol 'X'; it has IBM, SPY, F" in run_openbell("watch", "X", venue.option).stderr
    deaf = keep(socket.socket())
    deaf.bind((HOST, 0))
    result = run_openbell("watch", "IBM", f"--feed={HOST}:{deaf.getsockname()[1]}")
    assert result.returncode == 2 and "Is `openbell serve` running?" in result.stderr


def test_the_example_reader(venue, keep):
    command = [sys.executable, "examples/feed_reader.py", venue.option, "--lines=3"]
    reader = keep(subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True))
    first = reader.stdout.readline()
    venue.publish("IBM", [TRADE])
    assert [first, *reader.stdout] == [
        "IBM bid 1200 at 9.99, offer 300 at 10.01\n",
        "IBM traded 100 at 10.01\n",
        "IBM bid 1200 at 9.99, offer 200 at 10.01\n",
    ]


def test_destinations_and_the_request_port():
    settings = FeedConfig(udp=["my_reader:1", "[::1]:2", "239.1.2.3:3", "my_reader:1"]).settings()
    assert settings.integrated.udp == (("my_reader", 1), ("::1", 2), ("239.1.2.3", 3))
    assert (settings.requests_port, settings.bbo.used) == (9881, False)
    assert FeedConfig(port=0).settings().requests_port == 0
    assert FeedConfig(port=0, requests_port=7).settings().requests_port == 7


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        *(({"udp": [bad]}, "a host and a port") for bad in ("a", "a:0", "a:70000", "a b:1", ":1")),
        ({"udp": ["1.2.3.400:1"]}, "IPv4"),
        ({"udp": ["0.0.0.0:1"]}, "one machine"),
        ({"udp": ["a:1"], "bbo": {"udp_b": ["a:1"]}}, "both send to a:1"),
        ({"bbo": {"refresh_udp": ["a:1"]}}, "neither udp nor port"),
        ({"source_ids": ["ELEVENCHARS"]}, "1 to 10"),
    ],
)
def test_a_bad_setting_is_explained(section, cause):
    with pytest.raises(ValidationError, match=cause):
        FeedConfig(**section)


def test_dump_finds_the_feed_by_its_variable_and_takes_no_url(venue):
    address = venue.option.removeprefix("--feed=")
    result = run_openbell("feed", "dump", "--count=1", env={"OPENBELL_FEED": address})
    assert result.returncode == 0 and f"reading {address}" in result.stderr
    assert "is not HOST:PORT" in run_openbell("feed", "dump", f"--feed=tcp://{address}").stderr
