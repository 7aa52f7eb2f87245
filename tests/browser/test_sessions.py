"""The Sessions view: rejects, a session's report, and the firms' risk."""

import pytest
from playwright.sync_api import expect

from openbell.client import FixClient, LogonRefused
from tests.analysis.test_commands import inspecting, stage_two_runs
from tests.browser.test_console import button, panel, rows
from tests.browser.test_orders import CUT_OFF
from tests.console.staging import enter, quote
from tests.serving import HOST

CHARACTERS_IN_VIEW = "line => line.textContent.length * line.clientWidth / line.scrollWidth"


def test_rejects_report_risk_and_the_kill_switch(page, serve, tmp_path):
    server = serve({"venue": {"data_dir": str(tmp_path / "data")}})
    server.call("PUT", "/firms/AAAA/limits", {"gross_credit": "125000"})
    quote(server, "9.98", "10.02")
    enter(server, "sell", 100, "10.01")
    with FixClient("BROKER1", HOST, server.ports["fix"], timeout_s=30) as broker:
        broker.buy(100, "IBM", "10.01")
        for _ in range(5):
            broker.buy(100, "IBM", "10.001")
        for _ in range(110):
            broker.buy(100, "IBM", "9.00", wait=False)
        broker.sync()
        for _ in range(3):
            with pytest.raises(LogonRefused):
                FixClient("BROKER1", HOST, server.ports["fix"], timeout_s=30).__enter__()
        page.set_viewport_size({"width": 1024, "height": 768})
        page.goto(f"{server.url}/#/sessions/BROKER1")
        row = rows(page, "Sessions").filter(has_text="BROKER1")
        expect(row.locator("td").last).to_have_text("5")
        expect(panel(page, "Rejects").get_by_role("listitem")).to_contain_text(["Rule 7.6"] * 5)
        expect(rows(page, "Refused logons").locator("td.number")).to_have_text(["3"])
        assert page.evaluate(CUT_OFF) == []

    button(page, "Quality and conduct").click()
    expect(rows(page, "Execution quality")).to_contain_text(["10.01"])
    expect(panel(page, "Quality and conduct")).to_contain_text("Loops of rejects for one reason")
    expect(page.locator(".finding", has_text="left orders open")).to_contain_text("and 100 more")
    assert page.evaluate(CUT_OFF) == []

    button(page, "Firms' risk").click()
    firm, said = (
        rows(page, "Firms").filter(has_text="AAAA"),
        panel(page, "Risk").get_by_role("status"),
    )
    expect(firm).to_contain_text("Gross credit 80%: $100,001 of $125,000")
    button(firm, "Kill switch…").click()
    expect(page.get_by_role("dialog")).to_contain_text("This cancels 110 orders")
    button(page, "Leave it").click()
    assert server.call("GET", "/firms/AAAA")["blocks"] == []
    button(firm, "Kill switch…").click()
    button(page, "Kill").click()
    expect(said).to_have_text("The kill switch cancelled 110 orders of AAAA and blocked it.")
    expect(row).to_contain_text("Killed")
    assert page.evaluate(CUT_OFF) == []
    button(firm, "Lift the block").click()
    expect(said).to_have_text("AAAA was unblocked.")


def test_a_past_moment_has_its_own_report_and_no_kill_switch(page, tmp_path):
    with inspecting(stage_two_runs(tmp_path)) as url:
        page.goto(f"{url}/#/sessions/B?show=report")
        report = panel(page, "Quality and conduct")
        expect(report).to_contain_text("Trades between two orders of one MPID")
        assert page.request.post(f"{url}/inspection", data={"to": "11:00:05"}).ok
        expect(report).to_contain_text("The session has sent no orders")
        button(page, "Firms' risk").click()
        expect(rows(page, "Firms").first).to_be_visible()
        expect(button(page, "Kill switch…")).to_have_count(0)


def test_the_log_says_what_it_leaves_out_and_has_room_for_a_cl_ord_id(page, server, broker):
    broker.buy(100, "IBM", "10.001", cl_ord_id="FIRST")
    broker.sell(100, "IBM", "11.00", cl_ord_id="ALGO-20260302-000017")
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(f"{server.url}/#/sessions/BROKER1")
    log = panel(page, "Message log")
    expect(panel(page, "Rejects")).to_be_visible()
    assert log.locator(".gist", has_text="ALGO-").first.evaluate(CHARACTERS_IN_VIEW) > 40

    for _ in range(100):
        broker.sync()
    expect(log).to_contain_text("Only Heartbeats and TestRequests are among the latest 200")
    expect(log.locator("footer")).to_contain_text("The latest 200 messages.")
    log.get_by_label("Filter").fill("FIRST")
    expect(log).to_contain_text("None of the latest 200 matches")
    log.get_by_label("Filter").fill("|35=0|")
    expect(log).to_contain_text("Only Heartbeats and TestRequests match")


def test_a_misspelt_session_gets_no_clean_report(page, serve, tmp_path):
    server = serve({"venue": {"data_dir": str(tmp_path / "data")}})
    page.goto(f"{server.url}/#/sessions/broker1?show=report")
    report = panel(page, "Quality and conduct")
    expect(report).to_contain_text("unknown session broker1")
    expect(report).not_to_contain_text("Nothing was found")
