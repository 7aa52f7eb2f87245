"""The controls, the header and the API's own page."""

import re

import pytest
from playwright.sync_api import expect

from openbell.client import FixClient
from openbell.config.stress import StressTerms
from openbell.model.durations import SECOND
from tests.browser.test_console import bids_at, button, control, fill, panel
from tests.console.staging import enter, quote

pytestmark = pytest.mark.firefox

CUT_OFF = """[...document.querySelectorAll(
        ".top, .progress span, .dock, .dock section, .dock button, dialog")]
    .filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.textContent)"""
SECOND_CLICK = """(point) => document.elementFromPoint(...point)
    .dispatchEvent(new MouseEvent("click", { detail: 2, bubbles: true, cancelable: true }))"""


def slow_double_click(page, target):
    """The venue has answered the first click, and the page has moved, before the second."""
    box = target.bounding_box()
    point = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
    page.mouse.click(*point)
    page.wait_for_timeout(250)
    if page.context.browser.browser_type.name == "firefox":  # whose driver counts clicks by time
        page.evaluate(SECOND_CLICK, point)
    else:
        page.mouse.down(click_count=2)
        page.mouse.up(click_count=2)
    page.wait_for_timeout(250)


def test_the_tickets_result_gives_the_fills_and_stays_current(console, server):
    quote(server, "9.90", "10.10")
    ticket = panel(console, "Ticket")
    result = ticket.get_by_role("status")
    fill(ticket, Shares="300", Limit_price="10.00")
    slow_double_click(console, button(ticket, "Buy IBM"))
    expect(result).to_contain_text("is open")
    (order,) = server.call("GET", "/orders")
    enter(server, "sell", 100, "10.00")
    expect(result).to_contain_text("bought 100 of 300 at an average of 10.00. 200 are open.")
    server.call("DELETE", f"/orders/{order['order_id']}")
    expect(result).to_contain_text("10.00. The rest is cancelled.")

    enter(server, "sell", 100, "10.01")
    enter(server, "sell", 100, "10.03")
    ticket.get_by_label("Order type").select_option("Limit IOC Order")
    fill(ticket, Limit_price="10.05")
    console.keyboard.press("Enter")
    expect(result).to_contain_text("bought 200 of 300 at an average of 10.02. The rest is cancel")
    server.call("POST", "/reset", {})
    expect(result).to_have_text("")

    fill(ticket, Limit_price="ten")
    console.keyboard.press("Enter")
    expect(result).to_contain_text("Limit price: ")
    expect(panel(console, "FIX tags")).to_contain_text("Limit price: ")


def test_a_wide_fill_asks_first_and_says_what_it_did(console, server):
    for price in ("10.00", "9.99"):
        enter(server, "buy", 200, price)
    deep = enter(server, "buy", 100, "9.98")
    console.goto(f"{server.url}/#/orders/{deep}")
    order, dialog = panel(console, f"Order {deep}"), console.get_by_role("dialog")
    button(order, "Fill").click()
    expect(dialog).to_contain_text("2 other orders, for 400 shares")
    assert console.evaluate(CUT_OFF) == []
    enter(server, "buy", 100, "10.00")
    button(dialog, "Fill them all").click()
    expect(order).to_contain_text("3 other orders would fill first, and at most 2 may")
    button(order, "Fill").click()
    button(dialog, "Fill none").click()
    assert server.call("GET", "/trades") == []
    button(order, "Fill").click()
    button(dialog, "Fill them all").click()
    expect(order).to_contain_text(f"100 shares of order {deep}, after 3 other orders, for 500")


def test_faults_say_how_they_stand_and_take_one_click_at_a_time(console, server, broker):
    faults = control(console, "Faults")
    armed, count = faults.get_by_role("listitem"), faults.get_by_label("Times to strike")
    faults.get_by_text("When it strikes").click()
    faults.get_by_label("Chance").fill("2")
    expect(count).to_have_attribute("placeholder", "no end")
    faults.get_by_text("When it strikes").click()
    button(faults, "Arm").click()
    expect(faults.get_by_role("status").first).to_contain_text("Chance (0 to 1): should be")
    faults.get_by_label("Chance").fill("")
    count.fill("3")
    faults.get_by_label("Symbol").fill("IBM")
    fill(faults, Session="BROKER2")
    slow_double_click(console, button(faults, "Arm"))
    expect(armed).to_contain_text(["3 times"])
    expect(count).to_have_value("")

    for kind, label in (("delay_reports", "Delay (ms)"), ("go_silent", "Duration (ms)")):
        faults.get_by_label("Fault", exact=True).select_option(kind)
        fill(faults, Session="BROKER1")
        faults.get_by_label(label).fill("3600000")
        button(faults, "Arm").click()
        expect(armed.last).to_contain_text(label)
    broker.buy(100, "IBM", "9.00", wait=False)
    expect(armed.locator(".badge")).to_have_text(["Armed", "In force", "In force"])
    assert [each["count"] for each in server.call("GET", "/faults")] == [3, 1, 1]
    slow_double_click(console, button(armed.first, "Remove"))
    expect(armed).to_have_count(2)
    assert len(server.call("GET", "/faults")) == 2


def test_a_failed_call_at_the_start_is_shown_and_tried_again(page, server):
    page.add_init_script(
        """const real = fetch;
        window.broken = true;
        window.fetch = (url, options) =>
            broken && url.pathname === "/venue" ? Promise.reject() : real(url, options);"""
    )
    page.goto(server.url)
    expect(page.get_by_role("alert")).to_contain_text("could not be loaded")
    expect(page.get_by_role("banner")).not_to_contain_text("Live")
    page.evaluate("broken = false")
    expect(page.get_by_role("grid", name="Ladder")).to_be_visible()
    expect(page.get_by_role("banner")).to_contain_text("Live")
    expect(page.get_by_label("Venue shown")).to_have_count(0)
    expect(control(page, "Venue")).not_to_contain_text("Stress")


def test_the_token_prompt_goes_when_the_venue_needs_none(page, serve):
    server = serve({}, env={"OPENBELL_CONTROL__TOKEN": "open-sesame-1234"})
    page.goto(server.url)
    expect(page.get_by_role("dialog")).to_contain_text("needs its token")
    server.stop()
    del server.env["OPENBELL_CONTROL__TOKEN"]
    server.command += [f"--set=control.port={server.ports['control']}"]
    server.start()
    expect(page.get_by_role("banner")).to_contain_text("Live")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_venues_stresses_lockstep_and_a_long_move(page, serve):
    sessions = [{"comp_id": name, "mpid": name, "lockstep": True} for name in ("ALGA", "ALGB")]
    server = serve(
        {
            "clock": {"mode": "lockstep"},
            "away": {"mode": "live"},
            "venues": [{"mic": "XCIS", "rulebook": "nyse-national"}],
            "sessions": sessions,
        }
    )
    server.call("POST", "/faults", {"kind": "reject_order"})
    page.set_viewport_size({"width": 1024, "height": 700})
    page.goto(f"{server.url}/#/market?venue=NOPE")
    button(page, "Show the first venue").click()
    header, foot = page.get_by_role("banner"), page.get_by_role("contentinfo")
    expect(foot).to_have_text("The clock waits for ALGA, ALGB.")
    with FixClient("ALGA", port=server.ports["fix"], timeout_s=30):
        expect(foot).to_have_text("The clock waits for ALGB.")

    header.get_by_label("Venue shown").select_option("XCIS")
    fill(panel(page, "Ticket"), Shares="700", Limit_price="9.97")
    button(page, "Buy IBM on XCIS").click()
    expect(panel(page, "Ticket")).to_contain_text("is open")
    assert [each["venue"] for each in server.call("GET", "/orders", session="@api")] == ["XCIS"]
    for mic in ("XCIS", "XNYS"):
        header.get_by_label("Venue shown").select_option(mic)
        bids = server.call("GET", "/symbols/IBM/levels", venue=mic)["bids"]
        working = [f"{each['working']:,}" for each in bids if each["price"] == "9.97"]
        expect(bids_at(page, "9.97").first).to_have_text("".join(working))

    header.get_by_label("Venue shown").select_option("XCIS")
    venue = control(page, "Venue")
    button(venue, "Short sale test on").click()
    expect(venue).to_contain_text("Started the short sale test of IBM.")
    venue.get_by_label("Stress", exact=True).select_option("trend")
    venue.get_by_label("Move (").fill("-0.03")
    fill(venue, Starts_at="12:00:00")
    button(venue, "Start").click()
    stresses = venue.get_by_role("list", name="Stresses").get_by_role("listitem")
    expect(stresses).to_have_text([re.compile("Trend-3%To come12:00:00 to 13:00:00")])
    assert page.evaluate(CUT_OFF) == []
    button(venue, "End all").click()
    expect(stresses).to_have_count(0)

    fill(venue, Move_to="2027-03-01T11:00:00")
    button(venue, "Move").click()
    expect(foot).to_contain_text("moving to 2027-03-01 11:00:00")
    expect(foot.get_by_role("progressbar")).to_be_visible()
    expect(header).to_contain_text("Live")
    assert page.evaluate(CUT_OFF) == []
    server.call("POST", "/reset", {})
    expect(foot.get_by_role("progressbar")).to_have_count(0)


def test_the_pages_tables_agree_with_the_venue(console, server):
    document = server.call("GET", "/openapi.json")
    takes = {
        re.sub(r"\{\w+\}", "X", path): any(
            each["name"] == "venue"
            for call in calls.values()
            for each in call.get("parameters", [])
        )
        for path, calls in document["paths"].items()
    }
    given, stresses = console.evaluate(
        """async (paths) => {
            const { atVenue } = await import("/console/api.js");
            const { STRESSES } = await import("/console/controls/stresses.js");
            const { chosenVenue } = await import("/console/place.js");
            chosenVenue.set("XNYS");
            return [paths.filter((path) => atVenue(path) !== path), STRESSES];
        }""",
        list(takes),
    )
    by_id = ("/orders/X", "/trades/X", "/wait/", "/feed/")
    assert given == [path for path in takes if takes[path] and not path.startswith(by_id)]
    assert set(stresses) == set(StressTerms.model_json_schema()["properties"]["kind"]["enum"])
    for kind, (_, defaults) in stresses.items():
        terms = StressTerms(kind=kind)
        assert terms.size() == defaults.get("move", defaults.get("factor"))
        assert terms.duration_ns() == defaults.get("duration_s", 0) * SECOND


def test_the_api_page_explains_fields_and_shows_that_a_call_waits(page, server):
    page.goto(f"{server.url}/docs")
    call = page.locator("#wait_for_symbol")
    call.locator("summary").first.click()
    expect(call).to_contain_text("The state to wait for.")
    expect(call).to_contain_text("pbbo.bidThe bid")
    call.get_by_label("symbol", exact=True).fill("IBM")
    call.get_by_label("timeout_ms").fill("60000")
    for state, shown in (("open", "200 OK"), ("halted", "Waiting for the answer")):
        call.get_by_label("state").fill(state)
        button(call, "Send").click()
        expect(call.locator("pre")).to_contain_text(shown)
    server.call("POST", "/symbols/IBM/halt", {})
    expect(call.locator("pre")).to_contain_text('"state": "halted"')


def test_the_ticket_shows_what_its_folded_fields_hold(console):
    ticket = panel(console, "Ticket")
    sender = ticket.locator("summary", has_text="Sender")
    sender.click()
    fill(ticket, ClOrdID="MINE-1")
    ticket.get_by_label("Sessions").select_option("Core and Late")
    sender.click()
    expect(sender).to_have_text("Sender Member, STAG, MINE-1, Core and Late")
    sender.click()
    fill(ticket, ClOrdID="W" * 64)
    assert console.evaluate(CUT_OFF) == []


def test_a_fault_that_lasts_is_not_said_to_strike_once(console):
    faults = control(console, "Faults")
    armed, timing = faults.get_by_role("listitem"), faults.locator("summary")
    for kind in ("hold_reports", "go_silent", "throttle"):
        faults.get_by_label("Fault", exact=True).select_option(kind)
        expect(timing).to_contain_text("until removed")
    fill(faults, Session="BROKER2", Messages_a_second="5")
    button(faults, "Arm").click()
    expect(armed).to_contain_text("until removed")
    faults.get_by_label("Fault", exact=True).select_option("go_silent")
    faults.get_by_label("Duration (ms)").fill("500")
    expect(timing).to_contain_text("once")


def test_a_refusal_has_none_of_the_apis_words(console):
    faults = control(console, "Faults")
    faults.get_by_label("Fault", exact=True).select_option("correct_trade")
    button(faults, "Arm").click()
    expect(faults.get_by_role("status")).to_have_text("Correct trade needs Shares, Price or both")

    quotes = control(console, "Quotes")
    said = quotes.get_by_role("status").first
    fill(quotes, Offer="10.05", Offer_size="0")
    button(quotes, "Set quote").click()
    expect(said).to_have_text("Offer size: should be above 0. For no offer, leave Offer empty")
    for mic, action in (("", "Withdraw"), ("A/B", "Withdraw"), ("..", "Set quote")):
        fill(quotes, Offer_size="")
        quotes.get_by_label("Market (MIC)").fill(mic)
        button(quotes, action).click()
        expect(said).to_contain_text(f"Market (MIC): '{mic}' should be")


def test_a_refusal_that_time_may_undo_says_when_it_was(console, server):
    venue = control(console, "Venue")
    button(venue, "Resume").click()
    expect(venue).to_contain_text("Refused at 11:00:00: IBM is not halted")


def test_a_list_of_symbols_that_is_cut_short_says_so(console, server):
    console.get_by_role("link", name="Orders").click()
    lists = [panel(console, name).get_by_label("Symbol") for name in ("Blotter", "Ticket")]
    expect(lists[0].locator("option")).to_have_text(["All", "IBM"])
    for number in range(100):
        server.call("POST", "/symbols", {"symbol": f"Z{number}", "previous_close": "10.00"})
    for each in lists:
        expect(each.locator("option:disabled")).to_have_text("Find others under Market")
