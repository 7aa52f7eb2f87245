"""`--set` and the environment."""

from pathlib import Path

import pytest

from openbell.config import ConfigError, load_config
from openbell.config.cautions import cautions
from tests.serving import ROOT


def sandbox(*pairs, **environ):
    return load_config(None, pairs, environ)


def test_set_outranks_the_environment_which_outranks_the_file():
    environ = {"OPENBELL_CLOCK__MODE": "realtime", "OPENBELL_VENUE__SEED": "2"}
    config = load_config(ROOT / "configs/ci.toml", ["venue.seed=3"], environ)
    assert (config.clock.mode, config.venue.seed) == ("realtime", 3)


def test_a_variable_without_a_section_is_not_a_setting():
    assert sandbox(OPENBELL_URL="http://127.0.0.1:1", OPENBELL_FIX_PORT="1") == sandbox()


@pytest.mark.parametrize("text", ["a:1,b:2", '["a:1", "b:2"]', "[a:1, b:2]"])
def test_a_list_is_written_with_commas_or_as_toml(text):
    assert sandbox(f"feed.udp={text}").feed.udp == ("a:1", "b:2")


def test_a_table_of_a_list_is_named_by_its_symbol_or_comp_id():
    config = sandbox("symbols.KO.round_lot=10", OPENBELL_SESSIONS__DMM1__PASSWORD="0123")
    assert [each.security().round_lot for each in config.symbols] == [100, 10, 100, 100]
    assert config.sessions[1].password.get_secret_value() == "0123"


def test_a_new_name_adds_a_table_and_an_empty_value_removes_one():
    config = sandbox("symbols.GE.previous_close=20", "symbols.KO=", "clock.always_open=")
    assert [each.symbol for each in config.symbols] == ["IBM", "F", "SPY", "GE"]
    assert not config.clock.always_open


def test_a_name_may_hold_a_dot():
    config = sandbox("symbols.BRK.B.previous_close=400", "symbols.BRK.B.round_lot=10")
    assert (config.symbols[-1].symbol, config.symbols[-1].round_lot) == ("BRK.B", 10)


def test_removing_what_is_not_there_changes_nothing():
    assert sandbox("symbols.GE=", "sessions.NOBODY.password=", "venue.data_dir=") == sandbox()


def test_a_whole_list_of_tables_can_be_given():
    config = sandbox('symbols=[{symbol = "GE", previous_close = 20}]')
    assert [each.symbol for each in config.symbols] == ["GE"]


def test_a_path_starts_from_the_working_directory():
    config = load_config(ROOT / "configs/ci.toml", ["venue.data_dir=state"], {})
    assert config.venue.data_dir == Path("state")


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("fix.port", "--set takes section.key=value"),
        ("fix.prot=1", "--set: fix.prot: unknown key (did you mean port?)"),
        ("fix.port=many", "--set: fix.port: should be a valid integer, not 'many'"),
        ("fix.port.x=1", "--set: fix.port.x: unknown key"),
        ("rulebook=nyse", "--set: rulebook: unknown key (did you mean venue.rulebook or"),
        ("port=1", "did you mean fix.port or feed.port or control.port?"),
        ("round_lots=1", "did you mean symbols.NAME.round_lot?"),
        ("symbol.IBM.etp=true", "symbol.IBM.etp: unknown key (did you mean symbols?)"),
        ("symbols.GE=20", "--set: symbols.GE: needs one of its keys after it: previous_close"),
        ("fix=1", "--set: fix: should be one table"),
        ("symbols.IBM.round_lto=1", "unknown key (did you mean round_lot?)"),
        ("symbols.GE.round_lot=10", "--set: symbols.GE.previous_close: is required"),
        ("symbols=[{", "--set: symbols: the value is not a TOML array or table"),
        ("control.host=0.0.0.0", "--set: control: host 0.0.0.0 is beyond loopback"),
    ],
)
def test_a_mistake_is_blamed_on_the_override(pair, message):
    with pytest.raises(ConfigError) as failure:
        sandbox(pair)
    assert message in str(failure.value)


def test_a_mistake_names_its_variable():
    with pytest.raises(ConfigError, match=r"^OPENBELL_FIX__PORT: fix\.port: should be"):
        sandbox(OPENBELL_FIX__PORT="many")


def test_the_sandbox_runs_under_a_rulebook_that_is_older_than_pillar():
    def sessions(*pairs, **environ):
        return [each.comp_id for each in sandbox(*pairs, **environ).sessions]

    assert sessions("venue.rulebook=nyse-2015") == ["FLOOR1", "DMM1"]
    assert "PILLAR1" in sessions("venue.rulebook=nyse", OPENBELL_VENUE__RULEBOOK="nyse-2015")
    assert "PILLAR1" in sessions("venue.rulebook=nyse-2015", "sessions.PILLAR1.dialect=standard")
    with pytest.raises(ConfigError, match="should be 'nyse'"):
        sandbox("venue.rulebook=nyse-1999")


@pytest.mark.parametrize(
    ("pair", "caution"),
    [
        ("clock.speed=10", 'clock.speed has no effect unless clock.mode = "accelerated"'),
        ("away.file=day.csv", 'away.file has no effect unless away.mode = "replay"'),
        ("away.symbols.GE.spread=1", "away.symbols.GE has no effect until that symbol is listed"),
    ],
)
def test_a_key_that_nothing_reads_gets_a_warning(pair, caution):
    assert list(cautions(sandbox(pair))) == [caution]


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.toml")), ids=lambda path: path.name)
def test_no_sample_gets_a_warning(path):
    assert list(cautions(load_config(path, (), {}))) == []


def test_a_key_under_the_wrong_heading_is_told_its_own(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text('[[symbols]]\nsymbol = "IBM"\nprevious_close = 10\nseed = 2')
    with pytest.raises(ConfigError, match=r"IBM\.seed: .*it belongs under \[venue\]"):
        load_config(path, (), {})


@pytest.mark.parametrize("start", ["09:30", "11:00 AM"])
def test_a_start_in_another_spelling_is_shown_the_right_one(start):
    with pytest.raises(ConfigError, match='a date and time such as "2026-03-02T11:00:00"'):
        sandbox(f"clock.start={start}")
