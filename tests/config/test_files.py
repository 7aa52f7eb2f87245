"""Configuration files, as people and their editors write them."""

import codecs
import tomllib
from datetime import datetime

import pytest

from openbell.config import ConfigError, load_config
from openbell.config.loader import LARGEST_FILE, SANDBOX
from openbell.config.venue import SymbolConfig
from openbell.config.writer import to_toml
from tests.serving import ROOT

IBM = '[[symbols]]\nsymbol = "IBM"\nprevious_close = "10.00"\n'
BROKER = '[[sessions]]\ncomp_id = "BROKER1"\nmpid = "AAAA"\n'


@pytest.fixture
def load(tmp_path):
    def loaded(content):
        path = tmp_path / "venue.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path, environ={})

    return loaded


def test_a_file_gets_only_what_it_asks_for(load):
    config = load(IBM + BROKER)
    assert (config.venue.rulebook, config.venue.data_dir) == ("nyse", None)
    assert (config.away.mode, config.background.market_maker) == ("manual", False)
    assert not config.fix.accept_unknown and not config.clock.always_open
    assert {config.fix.host, config.feed.host, config.control.host} == {"127.0.0.1"}
    (symbol,), (session,) = config.symbols, config.sessions
    symbol = symbol.security()
    assert (symbol.round_lot, symbol.listed, symbol.etp, symbol.luld_tier) == (100, True, False, 0)
    assert (session.role, session.fix_version, session.dialect) == ("member", "FIX.4.2", "standard")


def test_no_file_is_the_sandbox():
    config = load_config(environ={})
    assert config.clock.always_open and config.fix.accept_unknown and config.background.market_maker
    assert [each.comp_id for each in config.sessions] == ["FLOOR1", "DMM1", "PILLAR1"]


def test_the_copies_of_the_sandbox_have_not_drifted():
    sandbox = tomllib.loads(SANDBOX.read_text())
    assert tomllib.loads((ROOT / "configs/sandbox.toml").read_text()) == sandbox
    docker = tomllib.loads((ROOT / "configs/docker.toml").read_text())
    del docker["venue"], docker["feed"], docker["control"], docker["fix"]["host"]
    assert docker == sandbox


@pytest.mark.parametrize(
    ("written", "millionths"),
    [('"10.10"', 10_100_000), ("10.10", 10_100_000), ("10", 10_000_000), ("0.0001", 100)],
)
def test_a_price_is_a_string_or_a_number(load, written, millionths):
    assert load(IBM.replace('"10.00"', written)).symbols[0].previous_close == millionths


@pytest.mark.parametrize(
    "written", ['"2026-03-02T11:00:00"', '"2026-03-02 11:00"', "2026-03-02T11:00:00"]
)
def test_a_start_is_a_string_or_a_toml_time(load, written):
    assert load(f"[clock]\nstart = {written}").clock.start == datetime(2026, 3, 2, 11)


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + IBM.encode(),
        IBM.encode("utf-16"),
        IBM.replace("\n", "\r\n").encode(),
        IBM.replace("\n", "\r").encode(),
    ],
    ids=["notepad", "powershell", "crlf", "cr"],
)
def test_an_editors_encoding_changes_nothing(load, saved):
    assert load(saved) == load(IBM)


def test_a_path_starts_from_the_files_folder(load, tmp_path):
    assert load('[venue]\ndata_dir = "state"').venue.data_dir == tmp_path / "state"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[venue]\nrulebok = 'nyse'", "venue.rulebok: unknown key (did you mean rulebook?)"),
        ("[venu]", "venu: unknown key (did you mean venue?); allowed: venue, venues, clock"),
        ("[venue]\nrulebook = 'nasdaq'", "should be 'nyse', 'nyse-national', 'nyse-2015', "),
        ("[fix]\nport = 70000", "fix.port: should be less than or equal to 65535, not 70000"),
        ("[fix]\nport = true", "fix.port: true is a flag, and this key is not"),
        ("[fix]\naccept_unknown = 'maybe'", "fix.accept_unknown: should be true or false"),
        ("[[fix]]", "fix: should be one table, with the keys host, port"),
        ("[symbols]\nsymbol = 'IBM'", "should be a list of tables, each headed [[symbols]]"),
        ("[feed]\nudp = '127.0.0.1:9880'", "feed.udp: should be a list, in square brackets"),
        ("[[symbols]]\nsymbol = 'IBM'", "symbols.IBM.previous_close: is required"),
        (IBM.replace("10.00", "10,00"), "symbols.IBM.previous_close: '10,00'"),
        (IBM.replace('"10.00"', "0"), "symbols.IBM.previous_close: should be a price above 0"),
        (IBM.replace('"10.00"', "nan"), "symbols.IBM.previous_close: 'NaN'"),
        (IBM.replace("IBM", "ibm"), "symbols.ibm.symbol: 'ibm' should be up to 10 characters"),
        (IBM + IBM, "symbols: IBM is given 2 times"),
        (BROKER + BROKER, "sessions: BROKER1 is given 2 times"),
        (BROKER + "role = 'broker'", "sessions.BROKER1.role: should be 'member', 'floor_broker'"),
        (
            "[clock]\nstart = '02/03/2026 09:20'",
            "clock.start: '02/03/2026 09:20' may have the day",
        ),
        ("[clock]\nstart = 09:30:00", "clock.start: should be a date and time"),
        ("[clock]\nspeed = inf", "clock.speed: should be a finite number"),
        ("[control]\nhost = '0.0.0.0'", "control: host 0.0.0.0 is beyond loopback, so set"),
        ("[control]\ntoken = '**********'", "control.token: is the mask"),
        ("[venue]\nseed =\u00a01", "line 2, column 7); that is a no-break space"),
        ("[venue]\nrulebook = \u201cnyse\u201d", "that is a left double quotation mark"),
        ("[venue]\nseed = 1\nseed = 2", "is not valid TOML: Cannot overwrite a value"),
        (b"# caf\xe9\n", "line 1 is not UTF-8"),
        ("a = " + "[" * 5000, "is nested too deeply"),
        (b"#" * (LARGEST_FILE + 1), "is over 16 MiB"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_a_mistake_names_the_file_the_key_and_what_is_allowed(load, tmp_path, content, message):
    with pytest.raises(ConfigError) as failure:
        load(content)
    assert str(failure.value).startswith(f"{tmp_path / 'venue.toml'}: ")
    assert message in str(failure.value)


def test_an_amendment_must_be_the_rulebooks_own(load):
    with pytest.raises(ConfigError, match=r"venue\.amendments_off: .*alo-cancels-on-lock"):
        load('[venue]\namendments_off = ["reserve-alo"]')


def test_pillar_cannot_be_combined_with_2015(load):
    with pytest.raises(ConfigError, match=r"BROKER1.*pillar"):
        load(f'[venue]\nrulebook = "nyse-2015"\n{BROKER}dialect = "pillar"')


def test_every_mistake_is_listed_at_once(load):
    with pytest.raises(ConfigError) as failure:
        load("[fix]\nport = -1\n[clock]\nmode = 'fast'")
    assert len(str(failure.value).splitlines()) == 2


@pytest.mark.parametrize(
    "content",
    [
        "[control]\ntoken = 'hunter2'",
        "[control]\ntoken = 20242024",
        "[control]\ntokn = 'hunter2'",
        "[control]\ntoken = hunter2",
        BROKER + "password = ['hunter2']",
    ],
)
def test_a_bad_secret_is_not_repeated(load, content):
    with pytest.raises(ConfigError) as failure:
        load(content)
    assert "hunter2" not in str(failure.value) and "20242024" not in str(failure.value)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path):
        with pytest.raises(ConfigError, match="cannot be read"):
            load_config(path)


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.toml")), ids=lambda p: p.name)
def test_what_is_printed_reads_back_the_same(load, path):
    config = load_config(path, environ={})
    assert load(to_toml(config.model_dump(mode="json"))) == config


def test_leverage_is_an_etps_and_reaches_the_engine_as_a_whole_number():
    fund = {"symbol": "SPXL", "previous_close": "100", "leverage": 1.15}
    assert SymbolConfig.model_validate(fund | {"etp": True}).security().leverage_percent == 115
    with pytest.raises(ValueError, match="needs etp = true"):
        SymbolConfig.model_validate(fund)
    with pytest.raises(ValueError, match="two decimals"):
        SymbolConfig.model_validate(fund | {"etp": True, "leverage": 1.125})
