"""The format is schema.py alone: nothing else in the source decides what is stored."""

import inspect
import re
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import msgpack

from exchange import events
from openbell.journal import schema
from openbell.journal.recording import Recording
from openbell.journal.rows import BY_CLASS, BY_TAG, encode, stored
from openbell.model.reasons import REASONS, stated
from openbell.model.terms import Terms
from openbell.model.values import replace
from tests.journal.sample import SAMPLES, standings, unpack
from tests.serving import ROOT, Server

PACKAGES = ("exchange", "gateway", "marketdata", "openbell")
FIRST_LAYOUTS = Path(__file__).with_name("layouts-v2.txt")
TABLED = [layout for layout in BY_TAG.values() if layout.read is None]


@pytest.mark.pure
def test_a_layout_has_each_field_of_its_class_and_omits_only_empty_defaults():
    for layout in TABLED:
        fields = inspect.signature(layout.kind).parameters
        assert set(layout.names) == set(fields), layout.kind
        assert not any(fields[name].default for name in layout.names[layout.required :]), fields


def test_every_event_but_the_tapes_has_a_layout():
    for base in (events.OrderEvent, events.MarketEvent):
        assert set(base.__subclasses__()) <= set(BY_CLASS)


def test_no_tag_has_gone_and_no_field_has_moved():
    """If an attribute is renamed, rename it in the file too."""
    for line in FIRST_LAYOUTS.read_text().splitlines():
        tag, *names = line.split()
        assert BY_TAG[int(tag)].names[: len(names)] == names


def test_a_reason_is_stored_as_its_id_and_details():
    late = REASONS["venue.too_late"].given("filled", code=107)
    assert schema.decode_row(encode(late)) == [2, "venue.too_late", 107, "filled"]
    for reason in (late, stated("{0} and {braces}"), *REASONS.values()):
        again = schema.decode(encode(reason))
        assert (again, again.text) == (reason, reason.text)


def test_plain_values_keep_their_types():
    values = [True, 1, 1.0, "1", b"1", None, (False, [0]), {1: "one"}]
    assert repr(schema.decode(encode(values))) == repr(values)
    assert stored(events.Modified(1, 1, 1, 1, True))[-1] is True


def test_a_reason_that_is_gone_shows_its_id():
    assert schema.loaded([2, "withdrawn.rule", 9, "100"]) == stated("withdrawn.rule 100", 9)


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015"])
def test_both_forms_write_the_same_bytes_for_a_recorded_day(tmp_path, rulebook):
    unpack(SAMPLES / f"v1-{rulebook}-killed.tar.xz", tmp_path)
    for batch in Recording(tmp_path / "data").batches():
        assert encode(batch) == msgpack.encode(stored(batch))


LEAVES = st.none() | st.booleans() | st.floats() | st.text() | st.binary()
LEAVES |= st.integers(-(2**63), 2**64 - 1)


@given(
    st.recursive(
        LEAVES, lambda each: st.lists(each) | st.tuples(each) | st.dictionaries(st.text(), each)
    )
)
def test_both_forms_write_the_same_bytes_for_any_plain_value(value):
    assert encode(value) == msgpack.encode(stored(value))


def test_both_forms_agree_where_a_length_or_a_number_gets_wider():
    for size in (15, 16, 31, 32, 255, 256, 65_535, 65_536):
        for value in ("x" * size, b"x" * size, [0] * size, dict.fromkeys(range(size))):
            assert encode(value) == msgpack.encode(stored(value))
    for bits in (5, 7, 8, 15, 16, 31, 32, 62):
        numbers = [sign * 2**bits + step for sign in (1, -1) for step in (-1, 0, 1)]
        assert encode(numbers) == msgpack.encode(stored(numbers))


def test_a_value_that_cannot_be_stored_is_an_error():
    with pytest.raises(TypeError):
        encode([Terms(1, 100), {1}])


def test_no_term_is_lost_from_the_end_of_a_row():
    for name in BY_CLASS[Terms].names:
        terms = replace(Terms(1, 100), **{name: 7})
        assert schema.decode(encode(terms)) == terms


def edited_source(folder, edits):
    for package in PACKAGES:
        ignore = shutil.ignore_patterns("_compiled")  # The bytecode of unedited files stays good.
        shutil.copytree(ROOT / package, folder / package, ignore=ignore)
    sources = {path: path.read_text() for path in folder.rglob("*.py")}
    for pattern, replacement in edits.items():
        paths = [path for path, text in sources.items() if re.search(pattern, text)]
        assert paths, pattern
        for path in paths:
            if path.name != "version_1.py":
                sources[path] = re.sub(pattern, replacement, sources[path])
                path.write_text(sources[path])


def test_renaming_rewording_and_a_new_timetable_step_leave_journals_readable(tmp_path):
    edits = {
        r"\bNoted\b": "Remarked",
        r"\bOrderEntered\b": "NewOrderEntry",
        r"    kind: str\n    fault_id: int = 0\n    session: str = \"\"\n": (
            '    kind: str\n    session: str = ""\n    fault_id: int = 0\n'
        ),
        r'"MPL Order"': '"Midpoint Order"',
        r"trade busted by the exchange": "the exchange has broken the trade",
        r'    steps.append\(Step\("open_core".*\n': (
            r'    steps.append(Step("added", open_ns - 1, _take_orders))\n\g<0>'
        ),
    }
    edited_source(tmp_path / "source", edits)
    command = [sys.executable, "-m", "openbell"]
    for version in (1, 2):
        folder = tmp_path / f"v{version}"
        expected = unpack(SAMPLES / f"v{version}-nyse-killed.tar.xz", folder)
        env = {"PYTHONPATH": str(tmp_path / "source")}
        with Server(folder, folder / "venue.toml", env=env, command=command) as server:
            assert standings(server) == expected["orders"]
            orders = server.call("GET", "/orders", session="@api", symbol="F", status="open")
            details = [server.call("GET", f"/orders/{each['order_id']}") for each in orders]
            assert "Midpoint Order" in str(details)
            server.call("POST", "/clock", {"to": "16:01:00"})
            assert standings(server) == expected["after_the_close"]
