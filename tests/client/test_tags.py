"""How the client spells an order."""

import subprocess
import sys
from decimal import Decimal

import pytest

from openbell.client import (
    AsyncControlClient,
    AsyncFixClient,
    ControlClient,
    FixClient,
    order_fields,
)
from openbell.model.terms import INSTRUCTIONS


def test_a_limit_order_in_each_dialect():
    common = {54: "1", 38: "100", 40: "2", 44: "10.00", 59: "0"}
    assert order_fields("buy", 100, "BRK B", "10.00") == common | {21: "1", 55: "BRK B"}
    pillar = common | {55: "BRK", 65: "B", 528: "A", 386: "1", 336: "2"}
    assert order_fields("buy", 100, "BRK B", "10.00", dialect="pillar") == pillar


@pytest.mark.parametrize(
    ("price", "text"), [(10.1 + 0.2, "10.3"), (Decimal("1E+1"), "10"), (1e-4, "0.0001"), ("x", "x")]
)
def test_a_price_goes_as_a_plain_decimal(price, text):
    assert order_fields("buy", 100, "IBM", price)[44] == text


@pytest.mark.parametrize(
    ("instructions", "tags"),
    [
        (("iso", "hidden"), {18: "f N"}),
        (("primary_peg", "hidden"), {40: "P", 18: "R", 9416: "D"}),
        (("d_limit", "alo"), {9416: "L", 18: "6"}),
        (("tick_sensitive",), {54: "4"}),
    ],
)
def test_instructions_that_share_a_tag(instructions, tags):
    assert tags.items() <= order_fields("sell", 100, "IBM", "10.00", *instructions).items()


@pytest.mark.parametrize(
    ("instructions", "message"),
    [
        (("fok",), "'fok' is not an instruction; allowed: market"),
        (("ioc", "gtc"), "ioc and gtc cannot both be said: each takes tag 59"),
        (("short",), "only a sale can be short"),
    ],
)
def test_what_cannot_be_spelled_is_never_dropped(instructions, message):
    with pytest.raises(ValueError, match=message):
        order_fields("buy", 100, "IBM", "10.00", *instructions)


def test_fix_and_the_api_know_the_same_instructions():
    plain = order_fields("sell", 100, "IBM", "10.00")
    for name in INSTRUCTIONS:
        assert order_fields("sell", 100, "IBM", "10.00", name) != plain, name


@pytest.mark.parametrize(
    ("whole", "twin"), [(ControlClient, AsyncControlClient), (AsyncFixClient, FixClient)]
)
def test_sync_and_async_clients_have_the_same_methods(whole, twin):
    ours, theirs = ({n for n in vars(each) if not n.startswith("_")} for each in (whole, twin))
    assert ours <= theirs


def test_the_offered_modules_load_no_name_that_a_project_may_have():
    code = "import sys, openbell.client.feed; from openbell.testing import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "openbell.testing._venue" in loaded
    assert not {"exchange", "gateway", "marketdata", "pytest", "pydantic"} & set(loaded)
