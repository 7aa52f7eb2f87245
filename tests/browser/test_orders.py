"""The Orders view: its search, its address, and what an order shows."""

import re

from playwright.sync_api import expect

from tests.browser.test_console import button, panel, rows
from tests.console.staging import enter

NOW = "20260302-16:00:00"
CUT_OFF = """[...document.querySelectorAll("main .scroll, main td .theirs")]
    .filter((each) => each.clientWidth && each.scrollWidth > each.clientWidth)
    .map((each) => each.textContent)"""


def test_search_finds_yesterdays_chain_and_the_address_keeps_it(page, server, broker):
    order = broker.buy(100, "IBM", "9.00", cl_ord_id="ORD-95")
    broker.cancel(order, cl_ord_id="CXL-1")
    enter(server, "buy", 100, "9.00", cl_ord_id="ORD-959")
    enter(server, "buy", 10_000, "9.01", "alo", cl_ord_id="W" * 64)
    server.call("POST", "/clock", {"to": "23:00:00"})
    server.call("POST", "/symbols", {"symbol": "BACpL", "previous_close": "10.00"})
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(f"{server.url}/#/market/BACpL")
    page.get_by_role("link", name="Orders").click()
    orders, search = rows(page, "Orders"), page.get_by_label("Search")
    expect(orders).to_have_count(3)
    server.call("POST", "/clock", {"to": "2026-03-03T11:00:00"})
    expect(orders.last).to_contain_text(re.compile(r"2026-03-02\s.*ORD-95 now CXL-1"))
    assert page.evaluate(CUT_OFF) == []
    orders.first.click()
    expect(page.get_by_role("list", name="Timeline")).to_contain_text("2026-03-02 11:00")
    assert page.evaluate(CUT_OFF) == []

    search.fill("ORD-95")
    search.press("Enter")
    expect(panel(page, f"Order {order.order_id}")).to_be_visible()
    page.get_by_label("Status", exact=True).select_option("cancelled")
    page.get_by_role("link", name="Sessions").click()
    page.go_back()
    page.reload()
    expect(search).to_have_value("ORD-95")
    expect(orders).to_have_count(1)
    button(page, "Show all").click()
    search.fill("nothing")
    expect(orders).to_have_count(0)
    search.press("Escape")
    expect(orders).to_have_count(3)
    expect(search).to_have_value("")
    page.get_by_role("link", name="Market", exact=True).click()
    expect(page).to_have_title("BACpL · openbell")

    for place, reason in (
        (f"orders/{order.order_id}%2Fmessages", "is no OrderID"),
        ("orders/%E0%A4%A", "is no OrderID"),
        ("sessions/..%2Forders?show=constructor", "unknown session ../orders"),
        ("orders/?status=odd&pages=x", "status"),
    ):
        page.goto(f"{server.url}/#/{place}")
        expect(page.get_by_role("main")).to_contain_text(reason)


def test_an_open_order_shows_a_refused_replace_and_reports_that_wait(page, server, broker):
    order = broker.buy(300, "IBM", "10.00", cl_ord_id="USED")
    page.goto(f"{server.url}/#/orders/{order.order_id}")
    shown = panel(page, f"Order {order.order_id}")
    expect(shown.locator("summary")).to_have_count(2)
    broker.send("G", {11: "AGAIN", 41: "USED", 21: 1, 55: "IBM", 54: 2, 38: 9, 40: 1, 60: NOW})
    expect(shown).to_contain_text("A replace was refused (ClOrdID AGAIN)")
    expect(shown.locator("summary")).to_have_count(4)
    server.call("POST", "/faults", {"kind": "hold_reports", "session": "BROKER1"})
    enter(server, "sell", 100, "10.00")
    expect(shown).to_contain_text("1 report waits for the client: a fault")
    expect(shown.locator("summary").last).to_contain_text("Not yet sent")
    server.call("DELETE", "/faults")
    expect(shown).not_to_contain_text("Not yet sent")
    expect(shown.locator("summary")).to_have_count(5)


def test_an_order_names_its_venue_and_leads_to_that_book(page, serve):
    server = serve({"venues": [{"mic": "XCIS", "rulebook": "nyse-national"}]})
    order = {"symbol": "IBM", "side": "sell", "quantity": 10_000, "price": "10.02"}
    for mic in ("XNYS", "XCIS"):
        server.call("POST", "/orders", order | {"cl_ord_id": mic.lower() * 8}, venue=mic)
    page.goto(f"{server.url}/#/orders/")
    orders = rows(page, "Orders")
    orders.first.click()
    for width in (1024, 1440):
        page.set_viewport_size({"width": width, "height": 768})
        expect(orders).to_contain_text(["XCIS", "XNYS"], use_inner_text=True)
        assert page.evaluate(CUT_OFF) == []
    page.locator(".headline").get_by_role("link").click()
    expect(page.get_by_label("Venue shown")).to_have_value("XCIS")
    expect(page).to_have_title("IBM · openbell")


def test_a_waiting_market_order_is_not_said_to_have_a_reserve(page, server):
    reserve = enter(server, "sell", 1000, "10.05", display=100)
    page.goto(f"{server.url}/#/orders/{reserve}")
    facts = page.locator(".explanation .facts")
    expect(facts).to_contain_text("Not displayed900")
    server.call("POST", "/symbols/IBM/halt", {})
    page.goto(f"{server.url}/#/orders/{enter(server, 'sell', 300, None)}")
    expect(facts).to_contain_text("Market Order")
    expect(facts).not_to_contain_text("Reserve")


def test_an_order_shows_its_terms_after_it_has_ended(page, server):
    reserve = enter(server, "buy", 5000, "9.00", display=1000, sessions=["core"])
    enter(server, "buy", 500, "9.00", "mpl", min_size=200)
    server.call("DELETE", f"/orders/{reserve}")
    page.set_viewport_size({"width": 1920, "height": 1000})
    page.goto(f"{server.url}/#/orders/{reserve}")
    expect(panel(page, f"Order {reserve}")).to_contain_text("Shares shown 1,000, Core session")
    expect(rows(page, "Orders").first).to_contain_text("MPL, Minimum size 200")
    page.get_by_label("Search").fill("shares shown")
    expect(rows(page, "Orders")).to_have_count(1)
    page.set_viewport_size({"width": 1024, "height": 768})
    assert page.evaluate(CUT_OFF) == []
