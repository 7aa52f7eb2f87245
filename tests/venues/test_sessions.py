"""Which venue a session reaches, and what a configuration may ask for."""

import pytest
from pydantic import ValidationError

from openbell.config import Config
from openbell.venue.errors import CannotStart
from tests.gateway.rig import expect
from tests.venues.conftest import VENUES


def venue_of(run, name):
    [order] = run.venue.find(name)
    return run.venue.mic_of(order.venue)


def test_a_session_logs_on_to_its_own_venue(market):
    run = market()
    expect(run.connect("C").logon(), "35=5")
    client = run.log_on("C", "56=XCIS")
    expect(client.order("ONE", "56=XCIS"), "150=0 49=XCIS")
    assert venue_of(run, "ONE") == "XCIS"


def test_ex_destination_chooses_by_mic_or_comp_id(market):
    run = market()
    router = run.log_on("R")
    for name, tag in (("XNYS", ""), ("XCIS", "100=XCIS"), ("ARCX", "100=ARCA")):
        expect(router.order(name, tag), "150=0")
        assert venue_of(run, name) == name


def test_a_destination_that_a_session_cannot_use_is_rejected(market):
    run = market()
    single, router = run.log_on("A"), run.log_on("R")
    assert "may use XNYS" in expect(single.order("ONE", "100=XCIS"), "150=8")[58]
    expect(single.order("TWO", "100=SMART"), "150=0")
    expect(router.order("THREE", "100=XNAS"), "150=8")


def test_a_replace_does_not_move_an_order(market):
    run = market()
    router = run.log_on("R")
    router.order("ONE", "100=XCIS")
    assert "is at XCIS" in expect(router.replace("TWO", "ONE", "100=ARCX"), "35=9")[58]
    expect(router.replace("THREE", "ONE", "100=XCIS 38=200"), "150=5")
    expect(router.replace("FOUR", "THREE", "38=300"), "150=5")
    assert run.venue.at("XCIS").engine("IBM").depth(1) == [(10_000_000, 300)]


def test_an_order_that_went_to_the_auction_stays_auction_only(market):
    router = market().log_on("R")
    router.order("ONE", "100=XCIS 59=7")
    expect(router.replace("TWO", "ONE", "59=0"), "35=9")
    expect(router.replace("THREE", "ONE", "59=7 38=200"), "150=5")


def test_a_stand_in_reports_its_own_mic_and_market_id(market):
    run = market()
    run.log_on("R").order("OFFER", "54=2 100=ARCX")
    fill = run.log_on("P", "56=ARCX").order("BID", "56=ARCX")[-1]
    assert (fill[30], int(fill[9483]) >> 16 & 0xFFFF) == ("ARCX", 3)


def test_an_unknown_session_keeps_its_venue_over_a_restart(market):
    run = market(fix={"accept_unknown": True})
    run.connect("NEW").logon("56=ARCA")
    run.venue.close()
    run.open()
    assert run.venue.gateway.sessions["NEW"].mic == "ARCX"


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"venues": [{"mic": "XNYS"}]}, "XNYS"),
        ({"venues": [{"mic": "XCIS", "comp_id": "XNYS"}]}, "both have the name XNYS"),
        ({"venues": [{"mic": f"X{n:03}"} for n in range(16)]}, "at most 15"),
        ({"sessions": [{"comp_id": "A", "mpid": "AAAA", "venue": "XCHI"}]}, "XCHI is no venue"),
        ({"sessions": [{"comp_id": "A", "mpid": "AAAA", "ignore_tags": [100]}]}, "be ignored"),
        (
            {"feed": {"udp": ["127.0.0.1:9"]}}
            | {"venues": [{"mic": "XCIS", "feed": {"udp": ["127.0.0.1:9"]}}]},
            "both have the feed's address",
        ),
    ],
)
def test_a_market_that_cannot_work_is_refused(sections, message):
    with pytest.raises(ValidationError, match=message):
        Config.model_validate({"venues": VENUES} | sections)


@pytest.mark.parametrize(
    ("venues", "message"),
    [
        (VENUES[:1], "venues.ARCX is gone"),
        ([*VENUES, {"mic": "XCHI"}], "venues.XCHI is new"),
        (VENUES[::-1], "another order"),
        ([VENUES[0] | {"quote_delay_us": 5}, VENUES[1]], "quote_delay_us was 0"),
    ],
)
def test_a_journal_keeps_its_venues(market, venues, message):
    market(sessions=[]).venue.close()
    with pytest.raises(CannotStart, match=message):
        market(sessions=[], venues=venues)
