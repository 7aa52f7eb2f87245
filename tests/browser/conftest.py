import pytest
from playwright.sync_api import expect

from tests.browser import browsing
from tests.browser.browsing import LAPTOP, TIMEOUT_MS

BROWSERS = {
    "chromium": (browsing.find_chromium, browsing.chromium, browsing.NO_BROWSER),
    "firefox": (browsing.find_firefox, browsing.firefox, browsing.NO_FIREFOX),
}

expect.set_options(timeout=TIMEOUT_MS)


def pytest_generate_tests(metafunc):
    """A test that is marked `firefox` also runs there, as one of the long tests."""
    if "browser" in metafunc.fixturenames:
        names = ["chromium"]
        if metafunc.definition.get_closest_marker("firefox"):
            names.append(pytest.param("firefox", marks=pytest.mark.long))
        metafunc.parametrize("browser", names, indirect=True, scope="package")


@pytest.fixture(scope="package")
def browser(request):
    """One for all these tests, and no longer: while it runs, no async test can have this thread."""
    find, launch, absent = BROWSERS[request.param]
    if find() is None:
        pytest.skip(absent)
    with launch() as launched:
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
