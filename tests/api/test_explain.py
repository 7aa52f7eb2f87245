"""An order's life in sentences."""

import random
import re
from decimal import Decimal as D

import pytest

SIDES = pytest.mark.parametrize(("side", "other"), [("buy", "sell"), ("sell", "buy")])


def story(control, order):
    return [step for step in control.order(order.order_id).history if step.event != "setter"]


def test_each_step_has_its_time_its_pbbo_and_its_paragraph(control):
    control.quote("IBM", "10.00", "10.05")
    order = control.buy(100, "IBM", "10.07", "alo")
    control.advance(ms=250)
    control.quote("IBM", "10.00", "10.10")
    *_, before, repriced = story(control, order)
    assert before.text.startswith("Priced 100 shares on arrival, working at 10.05 and displayed at")
    assert repriced.text.startswith("Repriced 100 shares, now working and displayed at 10.07: ")
    assert (repriced.event, repriced.price) == ("repriced", D("10.07"))
    assert (before.pbbo.ask, repriced.pbbo.ask) == (D("10.05"), D("10.10"))
    assert (repriced.time - before.time).total_seconds() == 0.25
    assert before.rule.startswith("7.31(e)(2)") and repriced.rule.startswith("7.31(e)(2)")


@SIDES
def test_a_route_and_its_fill_name_the_market(control, side, other):
    control.quote("IBM", "10.00", "10.00", mic="ARCX")
    order = control.submit(side, 300, "IBM", "10.00")
    steps = {step.event: step for step in order.history}
    assert steps["routed"].text.startswith("Routed 100 shares to ARCX at 10.00")
    assert steps["routed"].rule
    assert "What was left rested, working and displayed at 10.00." in steps["accepted"].text
    assert "100 shares at 10.00 on ARCX" in steps["filled"].text
    assert "200 left" in steps["filled"].text


@SIDES
def test_a_reserve_order_tells_its_fills_and_replenishments(control, side, other):
    order = control.submit(side, 1000, "IBM", "10.00", display=200)
    control.submit(other, 200, "IBM", "10.00")
    now = control.order(order.order_id)
    filled, replenished = story(control, order)[-2:]
    verb = "Bought" if side == "buy" else "Sold"
    assert filled.text.startswith(f"{verb} 200 shares at 10.00, adding liquidity")
    assert filled.rule.startswith("7.37(b)")
    assert replenished.text.startswith("Replenished 200 shares at 10.00")
    assert replenished.rule.startswith("7.31(d)(1)")
    assert "800 left: 200 displayed at 10.00, 600 in reserve." in now.standing


def test_an_auctions_fill_names_the_auction_once(control):
    order = control.buy(100, "IBM", None, "at_close")
    control.sell(100, "IBM", "10.00", "at_close")
    control.set_clock("16:00:01")
    text = story(control, order)[-1].text
    assert text == "Bought 100 shares at 10.00, none left: traded in the closing auction."


def test_the_standing_gives_the_place_in_the_queue_and_on_the_wheel(control):
    control.buy(500, "IBM", "10.01")
    control.buy(300, "IBM", "10.00")
    mine = control.buy(100, "IBM", "10.00")
    assert "At 10.00 it is number 2 in the displayed queue, behind 300 shares." in mine.standing
    assert "Ahead of it at better prices: 500 shares." in mine.standing
    floor = control.buy(100, "IBM", "10.00", role="floor_broker", mpid="FLRB")
    assert "it is first in FLRB's displayed queue" in floor.standing
    assert "The parity wheel turns next to Book, then FLRB." in floor.standing


def test_an_order_off_the_book_says_what_it_waits_for(control):
    order = control.buy(100, "IBM", "10.00", "mpl")
    assert (
        order.history[-1].text
        == "It waits for a two-sided, unlocked PBBO with a midpoint within its limit."
    )
    assert order.standing.endswith("100 not displayed. It is in no queue at present.")


def test_a_reject_is_told_with_its_paragraph_and_stays_known(control, connect):
    order = connect().buy(100, "IBM", "10.001")
    (step,) = story(control, order)
    assert step.event == "rejected" and order.text.startswith(f"Rule {step.rule}: ")
    assert control.order(order.order_id).standing == "The order is rejected, with no shares filled."


def test_a_replace_a_halt_and_a_cancel_stand_in_their_order(control, connect):
    fix = connect()
    order = fix.buy(200, "IBM", "10.00")
    fix.replace(order, quantity=100)
    control.halt("IBM")
    fix.cancel(order)
    control.resume("IBM")
    steps = [step for step in story(control, order) if step.event != "waiting"]
    assert [step.event for step in steps] == ["accepted", "replaced", "halt", "cancelled"]
    assert steps[2].text == "IBM was halted: news is pending."
    assert "100 left, keeping its working time" in steps[1].text
    assert steps[3].text.startswith("Cancelled 100 shares on request")


def test_a_long_history_keeps_its_ends_and_counts_the_rest(control):
    order = control.buy(20_000, "IBM", "10.00", display=100)
    for _ in range(100):
        control.sell(100, "IBM", "10.00")
    steps = story(control, order)
    (cut,) = [step for step in steps if step.event == "omitted"]
    assert (steps[0].event, steps[-1].event) == ("accepted", "replenished")
    kept = len(control.order(order.order_id).history) - 1
    assert (kept, int(cut.text.split()[0]) + kept) == (128, 2 + 3 * 100)  # each refill is a setter


def test_a_step_outside_the_book_does_not_claim_that_there_was_no_pbbo(control, connect):
    control.quote("IBM", "9.99", "10.05")
    order = control.buy(100, "IBM", "10.00")
    control.sell(100, "IBM", "10.00")
    control.bust(control.correct(control.trades()[0].trade_id, price="10.01").trade_id)
    steps = control.order(order.order_id).history[-3:]
    assert [(step.event, step.pbbo) for step in steps] == [
        ("corrected", None),
        ("filled", None),
        ("busted", None),
    ]
    control.add_fault("reject_order")
    assert control.order(connect().buy(100, "IBM", "10.00").order_id).history[0].pbbo is None
    assert control.buy(100, "IBM", "10.001").history[0].pbbo.ask == D("10.05")


def test_a_clients_text_cannot_drive_the_terminal(control, connect):
    order = connect().buy(100, "IBM", "10.00", cl_ord_id="A\x1b[2J\nB")
    text = control.order(order.order_id).explanation()
    assert "\x1b" not in text and r"A\x1b[2J\nB" in text


@pytest.mark.parametrize("venue", ["nyse", "nyse-national", "nyse-2015"], indirect=True)
def test_any_life_is_told_in_whole_sentences_and_each_decision_cites_its_paragraph(venue):
    control, draw = venue.control, random.Random(1)
    roles = control.venue().roles
    marks = ["ioc", "alo", "iso", "hidden", "mpl", "primary_peg", "d_limit", "no_route", "stpd"]
    marks += ["at_close", "inside_limit", "last_sale_peg", "market_peg", "yielding", "gtc"]

    def price():
        return D(draw.randrange(995, 1006)) / 100

    for turn in range(150):
        if turn % 5 == 0:
            control.quote("IBM", price() - D("0.03"), price() + D("0.03"), firm=turn % 2 == 0)
        control.submit(
            draw.choice(["buy", "sell"]),
            draw.choice([50, 100, 500]),
            "IBM",
            draw.choice([None, *[price()] * 9]),
            *draw.sample(marks, draw.randrange(2)),
            display=draw.choice([100, None, None, None]),
            role=draw.choice(roles),
        )
    control.set_clock("20:00")
    steps = [step for order in control.orders(limit=150) for step in story(control, order)]
    decisions = {"accepted", "rejected", "repriced", "routed", "filled", "cancelled", "expired"}
    assert len(decisions & {step.event for step in steps}) >= 6
    uncited = {step.text for step in steps if step.event in decisions and not step.rule}
    assert all("rulebook does not offer" in text for text in uncited), uncited
    assert not {s.text for s in steps if not re.fullmatch(r"[A-Z0-9][^{}]+[^.:, ]\.", s.text)}
