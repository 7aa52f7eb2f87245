"""Each instruction has a spelling, which the manual gives; and nothing is silently ignored."""

import re
from pathlib import Path

import pytest

from openbell.model import terms as t
from openbell.model.term_table import BASIC_TERMS, NAMED_TERMS, STANDARD_SPELLINGS
from openbell.model.values import fields_of
from tests.gateway.rig import expect

MANUAL = Path(__file__).parents[2] / "docs" / "fix.md"

# Tags laid over a buy of 100 at 10.00, and the instructions and fields that they stand for.
SPELLINGS = {
    "59=0 21=1 15=USD 18=1 22=1 47=A 48=X 58=hi 100=N 114=N 167=CS 207=N 528=R": "",
    "63=0 120=USD": "",
    "38=0100.0 44=010.000000": "",
    "40=1 44=": "market limit=0",
    "40=3 44= 99=11": "stop limit=0 stop=11000000",
    "40=7": "inside_limit",
    "59=1 18=E+F": "gtc dni dnr",
    "59=3 9303=R": "ioc route",
    "59=3 9487=SOC": "ioc no_route",
    "59=2": "at_open",
    "59=7": "at_close",
    "40=B": "at_close",
    "40=5 44=": "market at_close limit=0",
    "59=7 9416=8": "at_close offset",
    "9487=CO": "at_close offset",
    "59=7 9565=10.50": "at_close auction_price=10500000",
    "9303=N": "no_route",
    "9487=DNS": "no_route",
    "9416=A": "alo",
    "9487=ALO": "alo",
    "18=6+f": "alo iso",
    "9487=ISO": "iso",
    "18=N 20002=2": "hidden non_display_remove",
    "111=0": "hidden",
    "38=500 111=100": "quantity=500 display=100",
    "18=M 9568=200": "mpl trigger_volume=200",
    "110=100 9303=8": "min_size_each min_size=100",
    "40=P 18=R 22003=300": "primary_peg peg_min_size=300",
    "40=P 18=R 9416=D": "primary_peg hidden",
    "40=P 18=P 9403=0.01": "market_peg peg_offset=10000",
    "40=P 18=L": "last_sale_peg",
    "9416=L": "d_limit",
    "40=P 18=R 9416=M": "d_midpoint",
    "388=0 389=0.03 22001=100 22002=200 22004=Y": (
        "count_away_volume discretion=30000 discretion_size=100 min_contra_size=200"
    ),
    "388=0 389=0.01 22005=O": "discretion_at_open discretion=10000",
    "388=0 389=0.01 22005=C": "discretion_at_close discretion=10000",
    "9478=Y": "yielding",
    "22006=Y": "exclude_from_dmm",
    "22007=Y": "ccs",
    "22007=P": "ccs ccs_partial_fill",
    "20003=1": "cancel_at_band",
    "20003=3": "cancel_if_repriced",
    "7928=N": "stpn",
    "7928=O": "stpo",
    "7928=D": "stpd",
    "7928=C": "stpc",
    "54=3": "tick_sensitive",
    "54=4": "tick_sensitive side=-1",
    "54=5": "short side=-1",
    "54=6": "short_exempt side=-1",
    "57=RET": "retail",
    "528=P": "principal",
    "47=P": "principal",
    "386=1 336=4": "sessions=3",
}


def terms_of(meaning):
    fields = {"side": t.BUY, "quantity": 100, "limit": 10_000_000, "instructions": 0}
    for word in meaning.split():
        name, _, value = word.partition("=")
        if value:
            fields[name] = int(value)
        else:
            fields["instructions"] |= t.INSTRUCTIONS[name]
    return t.Terms(**fields)


def test_each_spelling(rig):
    client = rig.log_on()
    for spelling, meaning in SPELLINGS.items():
        expect(client.order("X", spelling), "150=0")
        assert rig.port.requests[-1].terms == terms_of(meaning), spelling


def test_every_instruction_and_field_of_terms_has_a_spelling():
    spelled = [terms_of(meaning) for meaning in SPELLINGS.values()]
    for name, bit in t.INSTRUCTIONS.items():
        assert any(terms.instructions & bit for terms in spelled), name
    for name in tuple(fields_of(t.Terms(1, 1))):
        assert any(fields_of(terms)[name] for terms in spelled), name


def test_the_manual_has_every_spelling():
    words = set(re.findall(r"\d+(?:=\w+)?", MANUAL.read_text()))
    wanted = {str(term.tag) for term in BASIC_TERMS + NAMED_TERMS} | {
        f"{tag}={value}"
        for tag, values in STANDARD_SPELLINGS.items()
        for value, bits in values.items()
        if bits and tag != 47
    }
    assert wanted - words == set()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("38=", "OrderQty (38) is missing"),
        ("38=0", "OrderQty (38) must be above 0"),
        ("38=100.5", "whole shares"),
        ("38=-100", "whole shares"),
        ("44=", "needs a Price (44)"),
        ("44=-1", "Price (44)"),
        ("44=10.0000001", "six decimals"),
        ("59=4", "TimeInForce (59) = 4 is not supported"),
        ("40=4", "OrdType (40) = 4 is not supported"),
        ("18=G", "ExecInst (18) = G is not supported"),
        ("54=8", "Side (54) = 8 is not supported"),
        ("15=EUR", "Currency (15) = EUR is not supported"),
        ("126=20260302-18:00:00", "ExpireTime (126) is not supported"),
        ("9303=R 9487=DNS", "both to route and not to route"),
        ("59=3 40=B", "two different times in force"),
        ("40=P", "needs ExecInst (18)"),
        ("18=R", "needs OrdType (40) = P"),
        ("18=N 111=100", "cannot show shares"),
        ("389=0.02", "needs both 388=0"),
    ],
)
def test_what_cannot_be_done_gets_one_reject_that_says_why(rig, change, cause):
    assert cause in expect(rig.log_on().order("X", change), "35=8 150=8 39=8 151=0")[58]


def test_a_cancel_can_claim_a_legitimate_error(rig):
    rig.log_on().cancel("Y", "X", "22008=Y")
    assert rig.port.requests[-1].legitimate_error


def test_a_pillar_logon_sets_the_default_self_trade_mode(rig):
    client = rig.log_on("P", "95=3 96=00O")
    for change, mode in [("", t.STPO), ("7928=0", t.STPO), ("7928=T", 0), ("7928=N", t.STPN)]:
        client.order("X", change)
        assert rig.port.requests[-1].terms.instructions == mode


def test_a_pillar_desk_narrows_self_trade_prevention_unless_it_is_waived(rig):
    client = rig.log_on("P")
    client.order("X", "116=D1")
    client.order("Y", "116=D1 20013=1")
    assert [request.owner.sub_id for request in rig.port.requests] == ["D1", ""]
