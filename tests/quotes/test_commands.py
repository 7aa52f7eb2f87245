import json
import os

import pytest

from openbell.config import ConfigError, load_config
from openbell.config.with_quotes import load_with_quotes
from tests.quotes.reading import FILES, HEADER, saved
from tests.serving import run_openbell

TAQ = FILES / "SPLITS_US_ALL_BBO_A_20240319.psv"
AMBIGUOUS = HEADER + "03/04/2024 10:00:00,ACME,P,41.20,100,41.23,100\n"


@pytest.fixture(autouse=True)
def _no_overrides(monkeypatch):
    for key in [key for key in os.environ if key.startswith("OPENBELL_")]:
        monkeypatch.delenv(key)


def test_quotes_prints_what_was_understood():
    done = run_openbell("quotes", TAQ, "--rows", 1)
    assert done.stdout.splitlines() == [
        "Format   Daily TAQ",
        "Quotes   6, put in time order",
        "Symbols  ACME (4), BOLT A (2)",
        "Venues   ARCX (2), BATS (2), XNAS (1), XNYS (1)",
        "Span     2024-03-19 09:30:00.250000000 to 2024-03-19 10:02:03.004000000, New York time",
        "Read as  times in America/New_York; sizes in round lots of 100",
        "",
        "time                           symbol  venue    bid  bid_size    ask  ask_size",
        "2024-03-19 09:30:00.250000000  ACME    ARCX   41.20       300  41.23      1200",
    ]


def test_quotes_names_the_flag_that_settles_a_doubt(tmp_path):
    path = saved(tmp_path, AMBIGUOUS)
    refused = run_openbell("quotes", path)
    assert refused.returncode == 2 and "Traceback" not in refused.stderr
    assert "line 2, column 1 (time)" in refused.stderr and "--date-order" in refused.stderr
    done = run_openbell("quotes", path, "--date-order", "day-first", "--json")
    assert json.loads(done.stdout)["first"] == "2024-04-03 10:00:00.000000000"


def test_a_quote_file_gives_the_symbols_and_the_start():
    config = load_with_quotes(TAQ, None, ["symbols.ACME.etp=true"])
    assert [(s.symbol, s.previous_close, s.etp) for s in config.symbols] == [
        ("ACME", 41_220_000, True),
        ("BOLT A", 1_251_250_000, False),
    ]
    assert str(config.clock.start) == "2024-03-19 09:30:01"


def test_a_configuration_keeps_its_own_symbols_and_start(tmp_path):
    toml = (
        '[clock]\nstart = "2026-03-02T09:00:00"\n[[symbols]]\nsymbol = "ACME"\nprevious_close = 9'
    )
    quotes, path = saved(tmp_path, AMBIGUOUS), saved(tmp_path, toml, "venue.toml")
    config = load_with_quotes(quotes, path, ["away.date_order=day-first"])
    assert (config.symbols[0].previous_close, config.clock.start.year) == (9_000_000, 2026)
    assert config.away.settings("XNYS", ["ACME"]).store.rows == 1


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ('mode = "replay"', "needs a quote file"),
        ("locked_rate = 0.6\ncrossed_rate = 0.6", "add up to 1"),
        ('time_zone = "Mars"', "away.time_zone: 'Mars' is not a time zone"),
        ('markets = [{mic = "ARCX"}, {mic = "ARCX"}]', "ARCX is given 2 times"),
        ('markets = [{mic = "ARCX"}]\nlocked_rate = 0.1', "two or more"),
        ('markets = [{mic = "ARCX", fade_rate = 0.6, partial_fill_rate = 0.6}]', "add up to 1"),
    ],
)
def test_away_keys_that_make_no_sense(toml, message, tmp_path):
    with pytest.raises(ConfigError, match=message):
        load_config(saved(tmp_path, f"[away]\n{toml}", "venue.toml"))


def test_serve_replays_a_file_with_no_other_configuration(serve):
    venue = serve(None, "--quotes", TAQ, "--set", "clock.mode=manual")

    def pbbo():
        book = venue.call("GET", "/symbols/ACME/book")
        return book["state"], book["pbbo"]["bid"], book["pbbo"]["ask"]

    assert pbbo() == ("open", "41.21", "41.23")
    venue.call("POST", "/clock", {"to": "09:32:00"})
    assert pbbo() == ("open", "41.21", "41.22")
    venue.call("POST", "/reset", {})
    assert pbbo() == ("open", "41.21", "41.23")


def test_a_quote_between_ticks_does_not_stop_the_venue(serve, tmp_path):
    rows = "10:00:00,ACME,P,41.20,100,41.23,100\n10:00:05,ACME,P,41.215,100,41.235,100\n"
    venue = serve(None, "--quotes", saved(tmp_path, HEADER + rows), "--set", "clock.mode=manual")
    venue.call("POST", "/clock", {"to": "10:01:00"})
    pbbo = venue.call("GET", "/symbols/ACME/book")["pbbo"]
    assert (pbbo["bid"], pbbo["ask"]) == ("41.21", "41.24")
