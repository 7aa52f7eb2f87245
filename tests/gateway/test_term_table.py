"""The table of terms agrees with Terms, and all that reads the table knows each of its rows."""

import pytest

from gateway.dialects.catalog import dialect_for
from openbell.api.routes.orders import Changes
from openbell.client import order_fields
from openbell.model import terms as t
from openbell.model.term_table import BASIC_TERMS, NAMED_TERMS, TermKeywords
from openbell.model.values import fields_of
from openbell.scenarios.phrases import order_line, read_order_line

NAMES = [term.name for term in NAMED_TERMS]
each_term = pytest.mark.parametrize("term", NAMED_TERMS, ids=NAMES)


def example(term):
    """A value as a user writes it, and as Terms holds it."""
    return ("0.02", 20_000) if term.kind == "price" else (100, 100)


def test_the_table_has_one_row_for_each_number_in_terms():
    numbers = fields_of(t.Terms(t.BUY, 100)).keys() - {"side", "instructions", "sessions"}
    rows = BASIC_TERMS + NAMED_TERMS
    assert sorted(term.name for term in rows) == sorted(numbers)
    assert len({term.tag for term in rows}) == len(rows)


def test_the_client_declares_each_term():
    assert list(TermKeywords.__annotations__) == ["sessions", *NAMES]


@each_term
def test_the_gateway_reads_what_the_client_writes(rig, term):
    written, held = example(term)
    fields = order_fields("buy", 100, "IBM", "10.00", **{term.name: written})
    rig.log_on().order("X", " ".join(f"{tag}={value}" for tag, value in fields.items()))
    assert getattr(rig.port.requests[-1].terms, term.name) == held


@each_term
def test_the_pillar_dialect_has_only_its_own_terms(term):
    members = dialect_for("pillar", "FIX.4.2").dictionary.inbound["D"].members
    assert (term.tag in members) == term.in_pillar


@each_term
def test_the_api_and_scenarios_know_each_term(term):
    written, held = example(term)
    terms = Changes(**{term.name: written}).over(t.Terms(t.BUY, 100, 10_000_000))
    assert getattr(terms, term.name) == held
    assert read_order_line(order_line(terms)).given[term.name] == held
