"""Where the engine departs from the rule text, or from the manual's reading of it."""

from typing import NamedTuple

import pytest

from tests.reference.comparison import Disagreement, compare, excuses
from tests.reference.exceptions import Situation
from tests.reference.matcher.commands import NATIONAL, NYSE, Enter, Quote


class Fault(NamedTuple):
    rulebook: str
    reason: str
    commands: list


FAULTS = {
    Situation.ALO_TAKES_OUT_OF_TURN: Fault(
        NYSE,
        "7.36(c): orders that a quote makes marketable trade by working price and time, "
        "but an ALO is ranked by its limit",
        [
            Enter("sell", "member1", "sell", 100, 999),
            Quote("ARCX", None, 998),
            Enter("earlier", "member1", "buy", 100, 1001, kind="non-routable"),
            Enter("later", "member1", "buy", 100, 1000, kind="alo"),
            Quote("ARCX", None, 999),
        ],
    ),
    Situation.ALO_TAKES_WITHOUT_A_RISE: Fault(
        NATIONAL,
        "7.31(e)(2)(E)(i): a resting ALO takes when the offer moves up, "
        "but this one takes a later ALO that moves it down",
        [
            Enter("sell", "member1", "sell", 100, 1000),
            Enter("resting", "member1", "buy", 100, 1000, kind="hidden alo"),
            Enter("later", "member1", "sell", 100, 999, kind="alo"),
        ],
    ),
    Situation.ALO_CHILD_LOCKS: Fault(
        NATIONAL,
        "7.31(d)(1)(B)(ii), 7.31(e)(2)(B)(i): a child that locks a displayed sell works one MPV "
        "below it, as on arrival, but the new child works at the sell's price",
        [
            Quote("ARCX", None, 1002),
            Enter("reserve", "member1", "buy", 400, 1002, kind="alo", display=200),
            Enter("displayed", "member1", "sell", 100, 1002, kind="alo"),
            Enter("sell", "member1", "sell", 200, 1000),
        ],
    ),
    Situation.EARLIER_SIDE_TAKES: Fault(
        NYSE,
        "7.37(a): when a quote makes both sides marketable the later is the aggressor, "
        "but the earlier takes, and so the price is the later's",
        [
            Quote("ARCX", 1002, 997),
            Enter("earlier", "member1", "buy", 100, 1000, kind="non-routable"),
            Enter("later", "member1", "sell", 100, 999, kind="non-routable"),
            Quote("ARCX", None, None),
        ],
    ),
    Situation.HIDDEN_ORDER_PASSES_THE_PBO: Fault(
        NYSE,
        "7.31(d)(2)(A): both orders work at the PBO, which is the offer here, and rank by time, "
        "but they are priced at their limits and the later trades first",
        [
            Enter("sell", "member1", "sell", 100, 1000),
            Quote("ARCX", None, 998),
            Enter("earlier", "member1", "buy", 100, 1001, kind="hidden"),
            Enter("later", "member1", "buy", 100, 1002, kind="hidden"),
            Quote("ARCX", None, None),
        ],
    ),
    Situation.ORDER_NOT_KEPT: Fault(
        NATIONAL,
        "7.31(d)(1)(B), 7.36(f): reserve keeps its time, and what one quote reprices keeps its "
        "order, but a reserve that is repriced takes the place of its latest child",
        [
            Quote("ARCX", None, 1000),
            Enter("earlier", "member1", "buy", 500, 1000, kind="non-routable", display=100),
            Enter("later", "member1", "buy", 500, 1000, kind="non-routable", display=100),
            Enter("sell", "member1", "sell", 100, 1000),
            Quote("ARCX", None, 999),
            Enter("sweep", "member1", "sell", 400, 999),
        ],
    ),
    Situation.PEG_TAKES_IN_A_CROSSED_PBBO: Fault(
        NYSE,
        "7.31(h)(2)(B): a peg that has to replenish in a locked or crossed PBBO is cancelled "
        "whole, but its reserve takes first",
        [
            Quote("ARCX", 1000, None),
            Enter("peg", "broker1", "buy", 300, 1003, kind="primary peg", display=100),
            Quote("ARCX", 1002, 998),
            Enter("sell", "member1", "sell", 300, 998, kind="day iso alo"),
        ],
    ),
    Situation.RESERVE_FOLLOWS_LATE: Fault(
        NATIONAL,
        "7.31(d)(1): reserve follows the PBBO as a Non-Displayed Limit Order does, "
        "but it is still at its old price when the hidden order trades",
        [
            Enter("hidden", "member1", "buy", 500, 1001, kind="hidden"),
            Enter("reserve", "member1", "sell", 200, 1001, kind="alo", display=100),
            Quote("ARCX", 1002, 998),
            Quote("ARCX", None, None),
        ],
    ),
}


def expected_failure(situation, fault):
    mark = pytest.mark.xfail(strict=True, raises=Disagreement, reason=fault.reason)
    return pytest.param(situation, fault, id=situation.name.lower(), marks=mark)


@pytest.mark.parametrize(("situation", "fault"), [expected_failure(*f) for f in FAULTS.items()])
def test_the_engine_follows_the_rule(situation, fault):
    try:
        compare(fault.rulebook, fault.commands)
    except Disagreement as found:
        assert situation in excuses(fault.rulebook, found)
        raise
