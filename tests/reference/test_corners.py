"""Short sequences that the random comparison draws too seldom to be relied on."""

import pytest

from tests.reference.comparison import compare
from tests.reference.matcher.commands import NATIONAL, NYSE, NYSE_2015, Enter, Quote, Replace

CORNERS = {
    "7.36(f): reserves that a route frees stay behind an earlier hidden order": (
        NATIONAL,
        [
            Enter("hidden", "member1", "sell", 100, 1000, kind="hidden"),
            Enter("reserve", "member1", "sell", 1800, 1000, display=200),
            Enter("other", "member1", "sell", 1800, 1000, display=200),
            Quote("XNAS", 1002, 1003),
            Enter("first", "member1", "buy", 400, 1000),
            Enter("second", "member1", "buy", 660, 1000),
        ],
    ),
    "7.36(c): an ALO that a quote frees ranks by its working price": (
        NYSE,
        [
            Enter("sell", "member1", "sell", 100, 999),
            Quote("ARCX", None, 998),
            Enter("earlier", "member1", "buy", 100, 1001, kind="non-routable"),
            Enter("later", "member1", "buy", 100, 1000, kind="alo"),
            Quote("ARCX", None, 999),
        ],
    ),
    "7.31(e)(2)(E)(i): a resting ALO does not take a later ALO": (
        NATIONAL,
        [
            Enter("sell", "member1", "sell", 100, 1000),
            Enter("resting", "member1", "buy", 100, 1000, kind="hidden alo"),
            Enter("later", "member1", "sell", 100, 999, kind="alo"),
        ],
    ),
    "7.31(d)(1)(B)(ii): a new child works behind a displayed sell that it locks": (
        NATIONAL,
        [
            Quote("ARCX", None, 1002),
            Enter("reserve", "member1", "buy", 400, 1002, kind="alo", display=200),
            Enter("displayed", "member1", "sell", 100, 1002, kind="alo"),
            Enter("sell", "member1", "sell", 200, 1000),
        ],
    ),
    "7.37(a): when a quote frees both sides, the later is the aggressor": (
        NYSE,
        [
            Quote("ARCX", 1002, 997),
            Enter("earlier", "member1", "buy", 100, 1000, kind="non-routable"),
            Enter("later", "member1", "sell", 100, 999, kind="non-routable"),
            Quote("ARCX", None, None),
        ],
    ),
    "7.31(e)(2)(E)(i): a hidden ALO with nothing to take is met at its new price": (
        NATIONAL,
        [
            Enter("earlier", "member1", "sell", 100, 1000, kind="hidden alo"),
            Quote("ARCX", 1001, 999),
            Enter("later", "member1", "buy", 100, 1002, kind="hidden alo"),
            Quote("ARCX", None, 1001),
        ],
    ),
    "7.31(e)(2)(E)(i): a hidden ALO moves before an earlier order that is freed with it": (
        NATIONAL,
        [
            Enter("replaced", "member1", "buy", 100, 1000),
            Quote("XNAS", 1000, 998, firm=False),
            Enter("earlier", "member1", "buy", 100, 1000, kind="non-routable"),
            Enter("later", "member1", "sell", 100, 1000, kind="hidden alo"),
            Replace("replaced", 700, 999),
        ],
    ),
    "7.31(e)(2)(E)(i): and so it does when one quote frees both": (
        NATIONAL,
        [
            Quote("XNAS", 1001, 998),
            Enter("earlier", "member1", "buy", 100, 1000, kind="non-routable"),
            Enter("later", "member1", "sell", 100, 1000, kind="hidden alo"),
            Quote("XNAS", None, None),
        ],
    ),
    "7.31(e)(2)(E)(i): a hidden ALO moves with the hidden order that then takes it": (
        NATIONAL,
        [
            Enter("hidden", "member1", "buy", 100, 999, kind="hidden"),
            Enter("alo", "member1", "sell", 100, 999, kind="hidden alo"),
            Quote("XNAS", 1001, 998),
            Quote("XNAS", None, 1001),
        ],
    ),
    "7.31(e)(2)(E)(i): an ALO in Priority 3 moves before a later hidden order takes it": (
        NATIONAL,
        [
            Quote("ARCX", 1000, 998),
            Enter("alo", "member1", "sell", 100, 999, kind="alo"),
            Enter("hidden", "member1", "buy", 100, 1001, kind="hidden"),
            Quote("ARCX", 999, 1001),
        ],
    ),
    "7.31(e)(2)(E)(i): and its reserve moves with it": (
        NATIONAL,
        [
            Quote("ARCX", 1000, 998),
            Enter("alo", "member1", "sell", 400, 999, kind="alo", display=100),
            Enter("hidden", "member1", "buy", 300, 1001, kind="hidden"),
            Quote("ARCX", 999, 1001),
        ],
    ),
    "7.31(i)(2)(C)(ii): a setter that is decremented first also replenishes first": (
        NYSE,
        [
            Enter("setter", "broker1", "buy", 500, 1000, display=200, stp="D"),
            Enter("other", "member1", "buy", 600, 1000, display=200),
            Enter("own", "broker1", "sell", 500, 1000, stp="D"),
            Enter("sell", "member1", "sell", 100, 1000),
        ],
    ),
    "72(a): an order's own odd lot does not keep it from being the setter": (
        NYSE_2015,
        [
            Enter("floor", "broker1", "sell", 190, 1000, display=100),
            Enter("reserve", "member1", "sell", 500, 1000, display=200),
            Enter("first", "member1", "buy", 270, 1000),
            Enter("second", "member1", "buy", 200, 1000),
        ],
    ),
    "7.36(c): a freed Reserve ALO in Priority 3 ranks by its reserve, if that is earlier": (
        NATIONAL,
        [
            Enter("reserve", "member1", "sell", 460, 997, kind="alo", display=200),
            Enter("later", "member1", "sell", 100, 997, kind="alo"),
            Quote("XNAS", 997, None, size=500),
            Enter("plain", "member1", "sell", 1600, 997),
            Quote("XNAS", 998, 999, firm=False),
            Replace("later", 460, 997),
            Quote("ARCX", 1000, 1001, size=100),
            Enter("buy", "member1", "buy", 1600, 998),
            Enter("routed", "member1", "sell", 100, 999),
        ],
    ),
    "7.36(f): a child that is bound for Priority 2 does not pass an earlier order": (
        NATIONAL,
        [
            Enter("buy", "member1", "buy", 100, 999),
            Quote("ARCX", 1000, 998),
            Enter("earlier", "member1", "sell", 100, 1000, kind="alo"),
            Enter("reserve", "member1", "sell", 400, 999, kind="alo", display=100),
            Enter("hidden", "member1", "buy", 100, 1001, kind="hidden"),
            Quote("ARCX", 999, 1001),
        ],
    ),
    "7.31(d)(2)(A): hidden orders work at the offer here, and rank by time": (
        NYSE,
        [
            Enter("sell", "member1", "sell", 100, 1000),
            Quote("ARCX", None, 998),
            Enter("earlier", "member1", "buy", 100, 1001, kind="hidden"),
            Enter("later", "member1", "buy", 100, 1002, kind="hidden"),
            Quote("ARCX", None, None),
        ],
    ),
    "7.31(d)(1)(B): reserves that one quote reprices keep their order": (
        NATIONAL,
        [
            Quote("ARCX", None, 1000),
            Enter("earlier", "member1", "buy", 500, 1000, kind="non-routable", display=100),
            Enter("later", "member1", "buy", 500, 1000, kind="non-routable", display=100),
            Enter("sell", "member1", "sell", 100, 1000),
            Quote("ARCX", None, 999),
            Enter("sweep", "member1", "sell", 400, 999),
        ],
    ),
    "7.31(h)(2)(B): a peg that replenishes in a crossed PBBO takes nothing": (
        NYSE,
        [
            Quote("ARCX", 1000, None),
            Enter("peg", "broker1", "buy", 300, 1003, kind="primary peg", display=100),
            Quote("ARCX", 1002, 998),
            Enter("sell", "member1", "sell", 300, 998, kind="day iso alo"),
        ],
    ),
    "7.31(d)(1): a reserve follows the PBBO as a hidden order does": (
        NATIONAL,
        [
            Enter("hidden", "member1", "buy", 500, 1001, kind="hidden"),
            Enter("reserve", "member1", "sell", 200, 1001, kind="alo", display=100),
            Quote("ARCX", 1002, 998),
            Quote("ARCX", None, None),
        ],
    ),
}


@pytest.mark.parametrize("corner", CORNERS)
def test_the_engine_agrees_with_the_matcher(corner):
    compare(*CORNERS[corner])
