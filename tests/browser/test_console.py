"""The console in a real browser, used as a person would use it."""

import re

import pytest
from playwright.sync_api import expect

from openbell.client import FixClient, LogonRefused
from openbell.faults.kinds import KINDS, TIMING
from tests.console.staging import enter, quote

pytestmark = pytest.mark.firefox

MARKUP = "<img src=x onerror=alert(1)>"


def panel(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def control(page, name):
    button(page, name).click()
    return panel(page, name)


def fill(scope, **fields):
    for label, value in fields.items():
        scope.get_by_label(label.replace("_", " "), exact=True).fill(value)


def rung(page, price):
    at = page.locator("td.price span", has_text=re.compile(f"^{re.escape(price)}$"))
    return panel(page, "Ladder").get_by_role("row").filter(has=at)


def bids_at(page, price):
    """The cells Working, Hidden and Displayed."""
    return rung(page, price).locator("td.bid")


def rows(page, table):
    return page.locator(f"table[aria-label='{table}'] tbody tr")


def test_an_alo_reprices_as_the_away_quote_moves_and_says_why(console):
    quotes = control(console, "Quotes")
    fill(quotes, Bid="10.00", Offer="10.05")
    button(quotes, "Set quote").click()
    expect(panel(console, "Summary")).to_contain_text("10.00 \N{MULTIPLICATION SIGN} 10.05")

    ticket = control(console, "Ticket")
    ticket.get_by_label("Order type").select_option("ALO Order")
    fill(ticket, Shares="300", Limit_price="10.07")
    expect(panel(console, "FIX tags")).to_contain_text("54=1|38=300|40=2|59=0|44=10.07|9416=A|")
    expect(panel(console, "FIX tags")).to_contain_text("ExtendedExecInst")
    button(ticket, "Buy IBM").click()
    expect(bids_at(console, "10.05")).to_have_text(["◆300", "", ""])
    expect(bids_at(console, "10.04")).to_have_text(["", "", "◆300"])

    fill(control(console, "Quotes"), Offer="10.09")
    button(quotes, "Set quote").click()
    expect(bids_at(console, "10.07")).to_have_text(["300", "", "300"])
    expect(bids_at(console, "10.04")).to_have_text(["", "", ""])

    rung(console, "10.07").click()
    panel(console, "Queue at 10.07").get_by_role("link").click()
    steps = console.get_by_role("list", name="Timeline").get_by_role("listitem")
    expect(steps.filter(has_text="working at 10.05 and displayed at 10.04")).to_have_count(1)
    repriced = steps.filter(has_text="Repriced").last
    expect(repriced).to_contain_text("working and displayed at 10.07")
    expect(repriced).to_contain_text("Rule 7.31(e)(2)")


def test_clients_text_shows_as_typed(console, server):
    comp_id = "<i>a/b?c#%</i>"
    with FixClient(comp_id, port=server.ports["fix"], timeout_s=30) as client:
        client.buy(100, "IBM", "9.00", cl_ord_id=MARKUP, tags={58: "<script>alert(2)</script>"})
        client.buy(100, "<u>X</u>", "9.00")
        client.send("constructor")
        client.sync()
        with pytest.raises(LogonRefused):
            FixClient("<s>gone</s>", port=server.ports["fix"], target="NOPE").connect()

        console.get_by_role("link", name="Orders").click()
        expect(rows(console, "Orders").first).to_contain_text("<u>X</u>")
        console.get_by_text(MARKUP, exact=True).click()
        console.get_by_text("NewOrderSingle").click()
        fields = rows(console, "FIX fields")
        expect(fields.filter(has_text="ClOrdID").locator("bdi")).to_have_text(MARKUP)
        expect(fields.filter(has_text="Text")).to_contain_text("<script>alert(2)</script>")
        expect(console.locator("main :is(img, script, i, u, s)")).to_have_count(0)

        console.get_by_role("link", name=comp_id).click()
        expect(panel(console, "Message log")).to_contain_text(f"11={MARKUP}")
        expect(panel(console, "Message log")).to_contain_text("35=constructor")
        expect(panel(console, "Refused logons")).to_contain_text("<s>gone</s>")
        expect(console.locator("main :is(img, script, i, u, s)")).to_have_count(0)


def test_a_level_opens_into_its_queue(console, server):
    quote(server, "9.90", "10.10")
    enter(server, "buy", 1000, "10.00", display=200, mpid="AAAA")
    enter(server, "buy", 300, "10.00", role="floor_broker", mpid="FLRA")
    expect(bids_at(console, "10.00")).to_have_text(["1,300", "800", "500"])
    rung(console, "10.00").click()
    expect(rows(console, "Bids in the queue")).to_have_text(
        [
            re.compile(text)
            for text in ("AAAA200.*Setter", "FLRA300.*Displayed", "AAAA800.*Non-display")
        ]
    )
    expect(panel(console, "Queue at 10.00")).to_contain_text("displayed: Book next → FLRA")


def test_locked_and_crossed_markets_are_marked(console, server):
    quote(server, "10.00", "10.05", "ARCX")
    quote(server, "9.90", "10.20", "BATS")
    quote(server, "10.05", "10.10", "XNAS")
    marks = panel(console, "Away markets").locator("td.mark")
    expect(marks).to_have_text(["", "Locked", "", "Locked"])
    rows(console, "Away markets").filter(has_text="XNAS").click()
    fill(panel(console, "Quotes"), Bid="10.06")
    console.keyboard.press("Enter")
    expect(marks).to_have_text(["", "Crossed", "", "Crossed"])
    expect(panel(console, "Summary")).to_contain_text("Crossed")
    button(console, "Withdraw").click()
    expect(marks).to_have_text(["", "", ""])


def test_a_trade_reaches_the_tape_and_the_chart_and_can_be_busted(console, server):
    quote(server, "10.00", "10.05")
    enter(server, "sell", 200, "10.03")
    enter(server, "buy", 200, "10.03")
    expect(rows(console, "Tape")).to_have_text([re.compile("11:00:0010.03200")])
    console.get_by_label("Chart of").select_option("PBBO")
    legend = panel(console, "Chart").locator(".u-value")
    expect(legend).to_have_text(["11:00:00", "10.05", "10.00", "10.03"])
    rows(console, "Tape").get_by_text("10.03").click()
    fill(console, Corrected_price="10.02")
    console.keyboard.press("Enter")
    expect(legend.last).to_have_text("10.02")
    rows(console, "Tape").get_by_text("10.02").click()
    button(console, "Bust").click()
    expect(legend.last).to_have_text("\N{EN DASH}")
    assert [trade["status"] for trade in server.call("GET", "/trades")] == ["corrected", "busted"]


@pytest.mark.parametrize("close", ["0.4321", "612345.00"])
def test_the_ladder_has_room_for_long_figures(console, server, close):
    server.call("POST", "/symbols", {"symbol": "WIDE", "previous_close": close})
    price, shares = ("0.4320", 1_500_000) if close < "1" else (close, 100)
    enter(server, "buy", shares, price, symbol="WIDE")
    console.goto(f"{server.url}/#/market/WIDE")
    cells = rows(console, "Ladder").filter(has_text=price).locator("td")
    expect(cells.first).to_have_text(f"{shares:,}")
    fit = """cells => cells.every(cell => cell.scrollWidth <= cell.clientWidth)"""
    assert cells.evaluate_all(fit)


def test_the_clock_a_halt_and_a_reset(console, server):
    summary, venue = panel(console, "Summary"), control(console, "Venue")
    button(venue, "Halt").click()
    expect(summary).to_contain_text("HaltedNews pending")
    button(venue, "Resume").click()
    expect(summary).to_contain_text("Open")

    enter(server, "buy", 5000, None, "at_close")
    enter(server, "sell", 2000, None, "at_close")
    fill(venue, Move_to="teatime")
    button(venue, "Move").click()
    expect(venue).to_contain_text("'teatime' is not a time")
    fill(venue, Move_to="15:55:00")
    button(venue, "Move").click()
    expect(console.get_by_role("banner")).to_contain_text("15:55:00.000")
    expect(panel(console, "Auction imbalance")).to_contain_text("Imbalance3,000 BuyPaired2,000")

    button(venue, "Reset the venue…").click()
    button(console, "Keep it").click()
    assert server.call("GET", "/orders")
    button(venue, "Reset the venue…").click()
    button(console, "Reset").click()
    expect(console.get_by_role("banner")).to_contain_text("11:00:00.000")
    assert server.call("GET", "/orders") == []


def test_the_ticket_offers_what_the_role_may_enter(console, server):
    ticket = panel(console, "Ticket")
    types = ticket.get_by_label("Order type").locator("option")
    ticket.get_by_text("Sender").click()
    for role in ("floor_broker", "member"):
        ticket.get_by_label("Role").select_option(role)
        offered = server.call("GET", "/order-types", role=role)
        expect(types).to_have_text([each["name"] for each in offered])

    ticket.get_by_label("Side").select_option("Sell short")
    ticket.get_by_text("Modifiers").click()
    for name in ("Reserve", "STPN", "STPO"):
        ticket.get_by_label(name, exact=True).check()
    fill(ticket, Shares="1,000", Limit_price="10.005", Shares_shown="many")
    button(ticket, "Sell IBM").click()
    expect(ticket.get_by_role("status")).to_contain_text("Shares shown: should be a valid")
    fill(ticket, Shares_shown="200")
    button(ticket, "Sell IBM").click()
    expect(ticket.get_by_role("status")).to_contain_text("is rejected")
    fill(ticket, Limit_price="10.01")
    button(ticket, "Sell IBM").click()
    expect(ticket.get_by_role("status")).to_contain_text("is open")
    order = server.call("GET", f"/orders/{server.call('GET', '/orders')[0]['order_id']}")
    assert (order["displayed"], order["reserve"]) == (200, 800)
    assert order["instructions"] == ["stpo", "short"]


def test_the_blotter_finds_an_order_beyond_its_first_page(console, server, broker):
    first = broker.buy(100, "IBM", "9.00", cl_ord_id="needle")
    for number in range(110):
        broker.buy(100, "IBM", "9.01", cl_ord_id=f"hay-{number}", wait=False)
    broker.sync()
    console.get_by_role("link", name="Orders").click()
    orders = rows(console, "Orders")
    expect(orders).to_have_count(100)
    for text, found in (("needle", 1), ("Y-10", 11), ("nothing", 0)):
        fill(console, Search=text)
        expect(orders).to_have_count(found)
    fill(console, Search="")
    button(console, "Older").click()
    expect(orders).to_have_count(11)
    orders.last.click()
    button(console, "Cancel order").click()
    expect(console.locator("summary", has_text="Canceled")).to_be_visible()
    broker.sync()
    assert first.status == "cancelled"
    console.get_by_label("Status", exact=True).select_option("cancelled")
    expect(orders).to_have_count(1)


def test_a_session_shows_its_numbers_and_rejects(console, broker):
    broker.send("D", {11: "no-symbol"})
    broker.sync()
    console.get_by_role("link", name="Sessions").click()
    row = rows(console, "Sessions").filter(has_text="BROKER1")
    row.click()
    expect(row).to_contain_text("Logged on")
    for column, number in enumerate(broker.sequence, start=6):
        expect(row.locator("td").nth(column)).to_have_text(str(number))
    broker.cancel(broker.buy(100, "IBM", "10.001", cl_ord_id="A"), cl_ord_id="B")
    reasons = ["cancel B", "order ARule 7.6", "(35=D) · tag 55Required tag missing"]
    expect(panel(console, "Rejects").get_by_role("listitem")).to_contain_text(reasons)
    broker.close()
    expect(row).to_contain_text("Offline")
    expect(panel(console, "Message log")).to_contain_text("the client logged out")


def test_a_bust_in_fix_42_is_not_called_a_new_order(console, server, broker):
    broker.buy(200, "IBM", "10.00")
    enter(server, "sell", 100, "10.00")
    server.call("POST", f"/trades/{server.call('GET', '/trades')[0]['trade_id']}/bust", {})
    console.goto(f"{server.url}/#/sessions/BROKER1")
    expect(panel(console, "Message log").locator("summary").first).to_contain_text("Trade cancel")


def test_a_fault_is_armed_strikes_and_is_removed(console, server, broker):
    faults = control(console, "Faults")
    fill(faults, Session="BROKER1")
    faults.get_by_label("Text (tag 58)").fill("no luck")
    button(faults, "Arm").click()
    expect(console.get_by_role("banner")).to_contain_text("1 fault set")
    assert "no luck" in broker.buy(100, "IBM", "9.00").text
    expect(faults.get_by_role("listitem")).to_contain_text("Spent")
    button(faults, "Remove").click()
    expect(faults.get_by_role("listitem")).to_have_count(0)
    assert server.call("GET", "/faults") == []


def test_the_fault_form_knows_every_kind_and_field(console):
    known = console.evaluate(
        """async () => {
            const { KINDS, FIELDS, TIMING, fieldsOf, needs } =
                await import("./console/controls/fault-kinds.js");
            const fields = (kind) => [...fieldsOf(kind), ...TIMING].filter((name) => FIELDS[name]);
            return Object.keys(KINDS).map((kind) =>
                [kind, Object.fromEntries(fields(kind).map((name) => [name, needs(kind, name)]))]);
        }"""
    )
    assert dict(known) == {
        name: {field: field in kind.required for field in (*kind.required, *kind.optional, *TIMING)}
        for name, kind in KINDS.items()
    }


def test_an_order_is_entered_and_explained_by_keyboard_alone(console):
    keys = console.keyboard
    keys.press("t")
    expect(console.get_by_label("Side")).to_be_focused()
    for _ in range(4):
        keys.press("Tab")
    keys.type("9.99\n")
    expect(bids_at(console, "9.99")).to_have_text(["100", "", "100"])
    keys.press("Escape")
    keys.press("l")
    expect(rung(console, "10.00")).to_be_focused()
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(rows(console, "Bids in the queue")).to_have_count(1)
    keys.press("o")
    expect(rows(console, "Orders")).to_have_count(1)
    keys.press("l")
    expect(rows(console, "Orders")).to_be_focused()
    keys.press("Enter")
    expect(console.get_by_role("list", name="Timeline")).to_contain_text("Accepted")
    keys.press("?")
    expect(console.get_by_role("dialog")).to_contain_text("Order ticket")
    keys.press("Escape")
    expect(console.get_by_role("dialog")).to_have_count(0)


def test_it_follows_the_system_theme_fits_a_laptop_and_loads_only_its_own_files(page, server):
    if page.context.browser.browser_type.name == "firefox":
        pytest.skip("Firefox cannot be told to emulate a colour scheme")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 1280, "height": 640})
    enter(server, "buy", 100, "10.00", cl_ord_id="W" * 64)
    cut_off = """[document.documentElement, ...document.querySelectorAll(".panel, .scroll")]
        .filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.className)"""
    for view, table in (("market", "Ladder"), ("orders", "Orders"), ("sessions", "Sessions")):
        page.goto(f"{server.url}/#/{view}")
        expect(rows(page, table).first).to_be_attached()
        assert page.evaluate(cut_off) == [], view
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    button(page, "Light").click()
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "light")
    assert asked and all(url.startswith(f"{server.url}/") for url in asked)


def test_a_wrong_address_gets_a_reason(console, server):
    for place, reason in (
        ("market/NOPE", "unknown symbol NOPE"),
        ("orders/999999999", "unknown order 999999999"),
        ("sessions/" + "x" * 3000, "too long"),
    ):
        console.goto(f"{server.url}/#/{place}")
        expect(console.get_by_role("main")).to_contain_text(reason)
    expect(console.get_by_role("banner")).to_contain_text("Live")


def test_it_asks_for_the_token_and_outlives_a_restart(page, serve):
    server = serve({"control": {"token": "open&sesame+%"}})
    page.goto(server.url)
    fill(page, Token="wrong-token")
    button(page, "Connect").click()
    expect(page.get_by_role("dialog")).to_contain_text("The token was refused")
    fill(page, Token="open&sesame+%")
    button(page, "Connect").click()
    fill(panel(page, "Ticket"), Limit_price="9.99")
    button(page, "Buy IBM").click()
    expect(bids_at(page, "9.99")).to_have_text(["100", "", "100"])

    server.stop()
    expect(page.get_by_role("alert")).to_contain_text("The venue is not answering")
    server.command += [f"--set=control.port={server.ports['control']}"]
    server.command += ["--set=venue.rulebook=nyse-national"]
    server.start()
    expect(page.get_by_role("banner")).to_contain_text("nyse-national")
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(bids_at(page, "9.99")).to_have_text(["", "", ""])
    expect(page.get_by_label("Role").locator("option")).to_have_text(["Member"])
