"""The market view tells the truth about auctions, queues, quotes and the day."""

import re

from playwright.sync_api import expect

from tests.browser.test_console import bids_at, button, control, fill, panel, rows, rung
from tests.browser.test_controls import slow_double_click
from tests.console.staging import enter, quote

IN_VIEW = """row => {
    const scroller = row.closest(".scroll");
    const [own, head] = [row, scroller.querySelector("th")].map((it) => it.getBoundingClientRect());
    const bottom = Math.min(scroller.getBoundingClientRect().bottom, innerHeight);
    return own.top >= head.bottom - 1 && own.bottom <= bottom + 1;
}"""
CUT_OFF = """[...document.querySelectorAll("main :is(.panel, .panel > header, .scroll, td)")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.textContent)"""


def move(server, to):
    server.call("POST", "/clock", {"to": to})


def trade(server, shares, price):
    enter(server, "sell", shares, price)
    enter(server, "buy", shares, price)


def legend(page):
    return panel(page, "Chart").locator(".u-legend")


def test_an_auction_is_one_print_and_is_busted_as_one(console, server):
    for shares in (1000, 500):
        enter(server, "buy", shares, None, "at_close")
    enter(server, "sell", 700, None, "at_close")
    enter(server, "sell", 400, "10.00", "at_close")
    enter(server, "sell", 1000, "10.02", display=200)
    move(server, "15:55:00")
    imbalance = panel(console, "Auction imbalance")
    expect(imbalance).to_contain_text("All orders clear at10.02Closing-only price10.00")
    expect(imbalance).not_to_contain_text("Regulatory")

    move(server, "16:00:01")
    tape = rows(console, "Tape")
    expect(tape).to_have_text([re.compile("16:00:00.*Close10.021,500")])
    tape.click()
    expect(tape).to_have_count(6)
    assert sum(map(int, tape.locator("td:nth-child(3)").all_inner_texts()[1:])) == 1500
    tape.last.click()
    form = console.get_by_role("form", name="Bust or correct")
    expect(form).to_contain_text(re.compile(r"Closing auction \d+: 1,500 IBM at 10.02.*all its 5"))
    expect(button(form, "Correct")).to_have_count(0)
    button(form, "Bust all 1,500 shares").click()
    expect(form).to_contain_text("was busted: 1,500 IBM")
    expect(form.get_by_role("button")).to_have_count(0)
    expect(tape.first).to_have_class(re.compile("undone"))

    move(server, "2026-03-03T15:00:00")
    expect(tape.first).to_contain_text("2026-03-02 16:00:00")
    tape.first.click()
    expect(form).to_contain_text(re.compile("on 2026-03-02.*Only today's can be changed"))
    enter(server, "buy", 50_000, None, "at_close")
    move(server, "15:55:00")
    expect(imbalance).to_contain_text("Regulatory imbalance")


def test_a_queue_is_in_fill_order_at_any_depth_and_what_is_cut_says_so(console, server):
    quote(server, "10.00", "10.05")
    plain = enter(server, "buy", 100, "10.04")
    alo = enter(server, "buy", 300, "10.07", "alo")
    rung(console, "10.04").click()
    queue = rows(console, "Bids in the queue").get_by_role("link")
    expect(queue).to_have_text([str(alo), str(plain)])

    deep = enter(server, "buy", 100, "9.00")
    rung(console, "9.00").click()
    for cents in range(950, 1000):
        enter(server, "buy", 100, f"{cents / 100:.2f}")
    ladder = panel(console, "Ladder")
    expect(ladder).to_contain_text("Not shown: 3 lower bid prices")
    expect(queue).to_have_text([str(deep)])
    button(ladder, "More").click()
    expect(bids_at(console, "9.00")).to_have_text(["100", "", "100"])
    expect(ladder).not_to_contain_text("Not shown")

    quote(server, "8.00", "10.05")
    for _ in range(51):
        enter(server, "buy", 100, "9.99")
    enter(server, "sell", 10_500, "9.50", "ioc", "iso")
    tape = panel(console, "Tape")
    expect(tape).to_contain_text("The latest 100")
    button(tape, "More").click()
    expect(rows(console, "Tape")).to_have_count(103)


def test_the_chart_has_the_whole_day_at_once_and_stays_current(page, server, broker):
    quote(server, "9.00", "10.10", size=300)
    server.call("PUT", "/symbols/IBM/last-sale", {"price": "9.90", "quantity": 1000})
    move(server, "13:00:00")
    broker.buy(300, "IBM", "10.10")
    trade(server, 700, "10.00")
    page.goto(server.url)
    expect(legend(page)).to_contain_text("Volume2,000Range9.90\N{EN DASH}10.10")
    expect(legend(page)).to_contain_text("Last print10.00VWAP9.965")
    expect(panel(page, "Chart")).to_contain_text("since 11:00:00, in bars of 30 s")
    page.get_by_label("Fills of").select_option("BROKER1")
    expect(legend(page)).to_contain_text("Bought300 at 10.10")

    asked = []
    page.on("request", lambda request: "/bars" in request.url and asked.append(request.url))
    for minute in range(1, 9):
        move(server, f"13:0{minute}:00")
        trade(server, 100, "10.00")
    expect(legend(page)).to_contain_text("Volume2,800")
    broker.sell(200, "IBM", "10.02")
    enter(server, "buy", 200, "10.02")
    expect(legend(page)).to_contain_text(re.compile("Volume3,000.*Sold200 at 10.02"))
    assert not asked
    server.call("POST", f"/trades/{server.call('GET', '/trades')[0]['trade_id']}/bust", {})
    expect(legend(page)).to_contain_text("Volume2,300")
    page.get_by_label("Prints of").select_option("All markets")
    expect(rows(page, "Consolidated tape").last).to_contain_text("9.901,000FINR")


def test_an_edited_quote_stays_not_firm(console, server):
    body = {"bid": "10.00", "bid_size": 100, "firm": False}
    server.call("PUT", "/symbols/IBM/away/XNAS", body)
    row = rows(console, "Away markets").filter(has_text="XNAS")
    row.click()
    fill(panel(console, "Quotes"), Bid="10.01")
    console.keyboard.press("Enter")
    expect(row).to_contain_text(re.compile("10.01.*Not firm"))


def test_a_quote_that_the_live_market_will_replace_says_so(page, serve):
    server = serve({"away": {"mode": "live"}})
    page.goto(server.url)
    quotes = control(page, "Quotes")
    expect(quotes.get_by_label("Market (MIC)")).to_have_value("XBOS")
    fill(quotes, Bid="9.00")
    button(quotes, "Set quote").click()
    expect(quotes.get_by_role("status").first).to_contain_text("was set")
    move(server, "11:00:30")
    expect(rows(page, "Away markets").filter(has_text="XBOS")).to_contain_text("9.00")
    expect(quotes.get_by_role("note")).to_have_count(0)
    rows(page, "Away markets").filter(has_text="ARCX").click()
    expect(quotes.get_by_role("note")).to_contain_text("The live market quotes ARCX")


def test_a_symbol_is_found_whole_first_whatever_its_case_and_spaces(console, server):
    for symbol in ("FDX", "F", "BRK A"):
        server.call("POST", "/symbols", {"symbol": symbol, "previous_close": "10.00"})
    name = panel(console, "Summary").get_by_role("heading")
    for typed, found in ((" f ", "F"), ("brka", "BRK A")):
        console.get_by_label("Find a symbol").fill(typed)
        console.keyboard.press("Enter")
        expect(name).to_have_text(found)
    console.goto(f"{server.url}/#/market/fdx")
    expect(name).to_have_text("FDX")


def test_a_narrow_window_shows_both_sides_of_a_wide_spread_and_cuts_nothing_off(console, server):
    console.set_viewport_size({"width": 1024, "height": 640})
    trade(server, 1_234_500, "10.00")
    quote(server, "10.00", "10.12", size=125_000)
    enter(server, "buy", 250_000, "10.00", role="floor_broker", mpid="FLRA", display=10_000)
    enter(server, "buy", 900_000, None, "at_close")
    move(server, "15:55:00")
    for opens_queue in (False, True):
        if opens_queue:
            rung(console, "10.00").click()
            expect(rows(console, "Bids in the queue")).to_have_count(2)
        for price in ("10.00", "10.12"):
            console.wait_for_function(IN_VIEW, arg=rung(console, price).element_handle())
    expect(panel(console, "Auction imbalance")).to_be_attached()
    assert console.evaluate(CUT_OFF) == []


def test_the_venues_quotes_stand_side_by_side(page, serve):
    other = {"mic": "XCIS", "rulebook": "nyse-national", "quote_delay_us": 500}
    server = serve({"venues": [other]})
    enter(server, "buy", 100, "9.99")
    order = {"symbol": "IBM", "side": "sell", "quantity": 300, "price": "10.02"}
    server.call("POST", "/orders", order, venue="XCIS")
    page.goto(server.url)
    markets = rows(page, "Venues and away markets")
    expect(markets).to_have_text(
        [re.compile("XNYS here1009.99"), re.compile("XCIS.*10.02300.*Not seen")]
    )
    server.call("POST", "/clock", {"advance_ms": 1})
    expect(markets.last).not_to_contain_text("Not seen")
    markets.last.click()
    expect(markets.last).to_contain_text("XCIS here")
    expect(rung(page, "10.02").locator("td.ask")).to_have_text(["300", "", "300"])
    expect(panel(page, "Chart")).to_contain_text("No trades today")


def test_back_and_a_reload_keep_the_queue_the_tape_and_the_chart(console, server):
    server.call("POST", "/symbols", {"symbol": "KO", "previous_close": "10.00"})
    order = enter(server, "sell", 100, "10.02")
    choices = {"Fills of": "BROKER1", "Prints of": "all"}
    for label, value in choices.items():
        console.get_by_label(label).select_option(value)
    rung(console, "10.02").click()
    queue = panel(console, "Queue at 10.02")
    queue.get_by_role("link").click()
    expect(panel(console, f"Order {order}")).to_be_visible()
    for come_back in (console.go_back, console.reload):
        come_back()
        expect(queue.get_by_role("link")).to_have_text(str(order))
        for label, value in choices.items():
            expect(console.get_by_label(label)).to_have_value(value)

    console.get_by_label("Chart of").select_option("PBBO")
    rows(console, "Symbols").filter(has_text="KO").click()
    expect(console).to_have_title("KO · openbell")
    expect(queue).to_have_count(0)
    console.reload()
    expect(console.get_by_label("Chart of")).to_have_value("0")
    console.go_back()
    expect(queue).to_be_visible()
    console.goto(f"{server.url}/#/market/KO?queue=x&prints=y&chart=z")
    expect(rows(console, "Ladder").first).to_be_visible()
    expect(console.locator(".queue")).to_have_count(0)
    expect(console.get_by_label("Prints of")).to_have_value("own")


def test_a_double_click_opens_a_row_once(console, server):
    for side in ("buy", "sell"):
        enter(server, side, 100, None, "at_close")
    enter(server, "buy", 100, "9.98")
    slow_double_click(console, rung(console, "9.98"))
    expect(panel(console, "Queue at 9.98")).to_be_visible()
    move(server, "16:00:01")
    slow_double_click(console, rows(console, "Tape"))
    expect(rows(console, "Tape")).to_have_count(2)


def test_a_symbols_case_and_spaces_matter_in_no_view_or_form(console, server):
    for symbol in ("BRK A", "TPC", "TpC"):
        server.call("POST", "/symbols", {"symbol": symbol, "previous_close": "10.00"})
    for symbol in ("TpC", "TPC"):
        console.get_by_label("Find a symbol").fill(symbol)
        console.keyboard.press("Enter")
        expect(console).to_have_title(f"{symbol} · openbell")

    enter(server, "buy", 100, "9.00", symbol="BRK A")
    console.goto(f"{server.url}/#/orders/?symbol=brka&in=brk+a")
    expect(button(console, "Buy BRK A")).to_be_visible()
    expect(panel(console, "Blotter").get_by_label("Symbol")).to_have_value("BRK A")
    console.get_by_label("Search").fill("brka")
    console.keyboard.press("Enter")
    expect(console.locator(".headline")).to_contain_text("BRK A")

    faults = control(console, "Faults")
    fill(faults, Symbol="brka")
    button(faults, "Arm").click()
    expect(faults.get_by_role("listitem")).to_contain_text("Symbol BRK A")
