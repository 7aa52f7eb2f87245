"""The console under `openbell inspect`."""

import re

from playwright.sync_api import expect

from openbell.client import FixClient
from tests.analysis.test_commands import inspecting, stage_two_runs
from tests.browser.test_console import button, panel, rows, rung
from tests.console.staging import enter

# A slider that changed its width under the pointer would choose another moment.
KEEPS_WIDTH_WHILE_READING = """slider => {
    const [width, status] = [slider.offsetWidth, slider.parentNode.querySelector("[role=status]")];
    const text = status.appendChild(new Text("Reading…"));
    const isKept = slider.offsetWidth === width;
    text.remove();
    return isKept;
}"""


def test_the_slider_moves_the_page_through_the_run(page, tmp_path):
    with inspecting(stage_two_runs(tmp_path)) as url:
        page.goto(url)
        page.get_by_role("link", name="Orders").click()
        clock, wash = page.locator(".clock"), page.get_by_text("WASH")
        expect(clock).to_contain_text("11:00:30")
        expect(wash).to_be_visible()
        expect(page.get_by_role("button", name="Controls")).to_have_count(0)
        page.get_by_role("slider").fill("5000")
        expect(clock).to_contain_text("11:00:05")
        expect(wash).to_have_count(0)
        page.get_by_label("Go to a time").fill("11:00:10")
        page.keyboard.press("Enter")
        expect(wash).to_be_visible()
        page.get_by_role("button", name="Previous").click()
        expect(wash).to_have_count(0)
        expect(clock).to_contain_text("11:00:10")


def test_every_view_is_of_the_moment_with_several_venues(page, serve, tmp_path):
    data = tmp_path / "data"
    other = {"mic": "XCIS", "rulebook": "nyse-national"}
    server = serve({"venue": {"data_dir": str(data)}, "venues": [other]})
    order = {"symbol": "IBM", "side": "sell", "quantity": 500, "price": "10.02"}
    server.call("POST", "/orders", order, venue="XCIS")
    with FixClient("BROKER1", port=server.ports["fix"], timeout_s=30) as client:
        for time in ("11:01:00", "11:02:00"):
            server.call("POST", "/clock", {"to": time})
            client.buy(200, "IBM", "10.02")
            client.buy(100, "IBM", "10.001")
    enter(server, "buy", 100, "9.99")
    server.stop()
    with inspecting(data) as url:
        page.goto(url)
        clock, legend = page.locator(".clock"), panel(page, "Chart").locator(".u-legend")
        expect(clock).to_have_text(re.compile(r"11:02:00.000 ET\s*$"))
        page.get_by_label("Fills of").select_option("BROKER1")
        expect(legend).to_contain_text(re.compile("Volume400.*Bought400"))
        expect(page.get_by_label("Chart of")).to_have_count(0)
        rows(page, "Venues and away markets").last.click()
        expect(rows(page, "Tape")).to_have_count(2)

        page.get_by_role("slider").press("ArrowLeft")
        expect(clock).to_contain_text("11:01:59.000")
        expect(legend).to_contain_text(re.compile("Volume200.*Bought200"))
        expect(rows(page, "Tape")).to_have_count(1)
        expect(rung(page, "10.02").locator("td.ask")).to_have_text(["300", "", "300"])

        page.get_by_role("link", name="Sessions").click()
        expect(rows(page, "Sessions").first.locator("td").last).to_have_text("1")
        expect(page.get_by_role("main")).not_to_contain_text(
            re.compile("Offline|logged on|Received|Refused logons")
        )
        page.get_by_label("Go to a time").fill("12:00:00")
        page.keyboard.press("Enter")
        expect(page.get_by_role("group").get_by_role("status")).to_contain_text("outside run 1")
        page.get_by_role("slider").press("Home")
        expect(button(page, "Previous")).to_be_disabled()
        expect(rows(page, "Sessions").first.locator("td").last).to_have_text("0")


def test_a_typed_time_can_be_dropped_and_its_refusal_fits(page, tmp_path):
    with inspecting(stage_two_runs(tmp_path)) as url:
        page.set_viewport_size({"width": 1024, "height": 768})
        page.goto(url)
        bar, moment = page.get_by_role("group"), page.get_by_label("Go to a time")
        assert page.get_by_role("slider").evaluate(KEEPS_WIDTH_WHILE_READING)
        moment.fill("11:00:05")
        moment.press("Escape")
        expect(moment).to_have_value(re.compile("11:00:30"))
        moment.fill("12:00:00")
        moment.press("Enter")
        expect(bar).to_contain_text("outside run")
        expect(page.locator(".clock")).to_contain_text("11:00:30")
        assert bar.evaluate("bar => bar.scrollHeight <= bar.clientHeight")
        assert page.get_by_role("slider").bounding_box()["width"] > 150

        moment.press("Escape")
        page.keyboard.press("?")
        expect(page.get_by_role("dialog")).to_contain_text("Light or dark")
        expect(page.get_by_role("dialog")).not_to_contain_text("ticket")
