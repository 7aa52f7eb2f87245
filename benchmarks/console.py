"""What an open console costs under the plain flow of `openbell load`, journal and UDP feed on.

Each round runs with no console, and with each view open in headless Chromium; figures are medians.
Throughput includes what the browser takes from a machine with few cores. The venue's own
processor time, which Linux gives, does not.
"""

from statistics import median

from playwright.sync_api import expect

from benchmarks.support.figures import is_quick, show
from benchmarks.support.venues import HAS_PROC, full_venue, load, processor_seconds, quote_widely
from tests.browser.browsing import LAPTOP, NO_BROWSER, chromium, find_chromium

VIEWS = {"market": "Ladder", "orders": "Orders", "sessions": "Sessions"}


def timed(server, requests):
    """Seconds on the wall, and of the venue's processor time."""
    used = processor_seconds(server) if HAS_PROC else 0
    seconds = load(server.ports["fix"], requests, keep_orders=True)["seconds"]
    return seconds, processor_seconds(server) - used if HAS_PROC else 0


def one_run(server, browser, view, requests):
    server.call("POST", "/reset", {})
    quote_widely(server)
    if view is None:
        return timed(server, requests)
    with browser.new_context(viewport=LAPTOP) as context:
        page = context.new_page()
        page.goto(f"{server.url}/#/{view}")
        table = page.get_by_role("grid", name=VIEWS[view])
        table.wait_for(state="attached")
        page.wait_for_timeout(1000)  # for the page to finish starting
        before = table.text_content()
        took = timed(server, requests)
        expect(table, "the console should follow the load").not_to_have_text(before, timeout=30_000)
        return took


def main(quick):
    if find_chromium() is None:
        return print(NO_BROWSER)
    requests, rounds = (5_000, 1) if quick else (100_000, 5)
    with full_venue() as server, chromium() as browser:
        one_run(server, browser, None, requests // 10)  # to warm up
        results = [
            {view: one_run(server, browser, view, requests) for view in (None, *VIEWS)}
            for _ in range(rounds)
        ]
    print(f"{requests:,} requests a round; {rounds=}")
    show("no console", requests / median(run[None][0] for run in results), "requests/s", digits=0)
    for view in VIEWS:
        lost = 1 - median(run[None][0] / run[view][0] for run in results)
        show(f"{view} view: throughput lost", 100 * lost, "%", digits=1, most=10)
        if HAS_PROC:
            work = median(run[view][1] / run[None][1] for run in results) - 1
            show(f"{view} view: the venue's processor time added", 100 * work, "%", digits=1)


if __name__ == "__main__":
    main(is_quick())
