"""The system's own Chromium, headless, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
NO_BROWSER = "no Chromium on PATH: install it (apt-get install chromium), or set CHROMIUM"
LAPTOP = {"width": 1366, "height": 768}
TIMEOUT_MS = 30_000


def find_chromium():
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else NAMES
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    """Playwright's own flags already turn off updates, sync and background requests."""
    root = hasattr(os, "geteuid") and os.geteuid() == 0  # as root it cannot start its sandbox
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            chromium_sandbox=not root,
            args=["--disable-gpu", "--disable-quic"],
            timeout=4 * TIMEOUT_MS,
        )
        yield browser
        browser.close()
