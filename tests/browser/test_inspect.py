"""The console under `openbell inspect`."""

from playwright.sync_api import expect

from tests.analysis.test_commands import inspecting, stage_two_runs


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
