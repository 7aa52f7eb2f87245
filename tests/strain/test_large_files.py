"""A configuration, a scenario or a plan past a limit is refused by name, and at once."""

import pytest

from openbell.certify.plan import load_plan
from openbell.config.loader import load_config
from openbell.errors import UserError
from openbell.scenarios.loading import load

LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))
LONG_COMMENT = "#" * 200_000 + "\n"  # A file of this length goes to libyaml.
LONG = pytest.mark.long


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a" + ".a" * 30_000 + "=1", "line 1: a key has at most 30 parts"),
        ("\n[a" + " . 'a'" * 30 + "]", "line 2: a key has at most 30 parts"),
        ('a = """\n"""\nb = ' + "9" * 5000, "line 3: a key or a number has at most 256"),
        ('a = "' + "x" * 10_001, "a text has at most 10,000 characters"),
        ("a = [" + "1," * 500_000 + "]", "has over 500,000 values"),
        ("\n" * 1_000_001, "has over 1,000,000 lines"),
        ("symbols = [" + "{}," * 50_001 + "]", "a list has at most 50,000 entries"),
        ('[venue]\ndata_dir = "~no-such-user/a"', "a user who is not known"),
    ],
    ids=range(8),
)
def test_a_configuration_past_a_limit(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        load_config(written(tmp_path, "venue.toml", text), environ={})


def test_texts_and_comments_are_not_measured_as_keys(tmp_path):
    dotted = "a" + ".a" * 200
    text = f"# it's {dotted} {'x' * 20_000}\n[venue]\ndata_dir = '{dotted}' # \"{dotted}"
    config = load_config(written(tmp_path, "venue.toml", text), environ={})
    assert config.venue.data_dir.name == dotted


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("symbols=" + "[" * 3000, "nested too deeply"),
        ("symbols=[" + "9" * 5000 + "]", "at most 256 characters"),
        ("symbols." + "9" * 5000 + "=", "at most 256 characters"),
    ],
    ids=range(3),
)
def test_an_override_past_a_limit(pair, message):
    with pytest.raises(UserError, match=message):
        load_config(None, [pair], {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "at most 2,000,000 values"),
        (LONG_COMMENT + "steps: " + "[" * 40 + "]" * 40, ":3: .* nested 30 deep"),
        (LONG_COMMENT + "steps: [", "is not valid YAML"),
        (LONG_COMMENT + "steps:\n- byu: 100", ":4: 'byu' is not a key here; did you mean buy"),
        ("name: " + "x" * 10_001, "a text has at most 10,000 characters"),
        (f"description: &d {'x' * 140_000}\nscenarios: [{'{description: *d},' * 300}]", "aliases"),
        pytest.param("amendments_off: [" + "ab," * 50_001 + "]", "may have 50,000", marks=LONG),
        pytest.param("steps: [" + "1," * 2_100_000 + "]", "over 400,000 entries", marks=LONG),
        pytest.param(
            "symbols: {" + ",".join(f"S{n}: 1" for n in range(1000)) + "}\n"
            "scenarios: [" + "{name: a, steps: [{buy: 100}]}," * 500 + "]",
            "set up over 500,000 symbols and participants",
            marks=LONG,
        ),
    ],
    ids=range(9),
)
def test_a_scenario_past_a_limit(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        load(written(tmp_path, "case.yaml", f"version: 1\n{text}"))


def test_of_a_great_many_mistakes_the_first_are_named(tmp_path):
    path = written(tmp_path, "case.yaml", "version: 1\nsteps:\n" + "- byu: 100\n" * 250)
    with pytest.raises(UserError) as caught:
        load(path)
    wanted = [f"{path}:{n}: 'byu' is not a key here; did you mean buy?" for n in range(3, 23)]
    assert str(caught.value).splitlines() == wanted


def test_a_plan_has_the_same_limits(tmp_path):
    with pytest.raises(UserError, match="at most 2,000,000 values"):
        load_plan(str(written(tmp_path, "plan.yaml", LAUGHS)))
