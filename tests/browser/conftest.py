import pytest
from playwright.sync_api import expect

from tests.browser.browsing import LAPTOP, NO_BROWSER, TIMEOUT_MS, chromium, find_chromium

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="package")
def browser():
    """One for all these tests, and no longer: while Playwright runs, no async test can have this thread."""
    if find_chromium() is None:
        pytest.skip(NO_BROWSER)
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A fresh profile. Any script error, alert or breach of the page's policy fails the test."""
    context = browser.new_context(viewport=LAPTOP)
    context.set_default_timeout(TIMEOUT_MS)
    opened, faults = context.new_page(), []
    opened.on("pageerror", lambda error: faults.append(error.stack))
    opened.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    opened.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield opened
    context.close()
    assert not faults


@pytest.fixture
def console(page, server):
    page.goto(server.url)
    expect(page.get_by_role("grid", name="Ladder")).to_be_visible()
    expect(page.get_by_label("Order type")).to_be_visible()
    return page
