"""The system's own Chromium and Firefox, headless, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
NO_BROWSER = "no Chromium on PATH: install it (apt-get install chromium), or set CHROMIUM"
NO_FIREFOX = "no Firefox on PATH: install it (apt-get install firefox-esr), or set FIREFOX"
LAPTOP = {"width": 1366, "height": 768}
TIMEOUT_MS = 30_000
# Playwright turns off updates and most reports. These stop the rest, and it can look up no name.
QUIET_FIREFOX = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
    "toolkit.telemetry.unified": False,
    "app.normandy.enabled": False,
    "browser.region.network.url": "",
    "dom.push.connection.enabled": False,
    "extensions.systemAddon.update.enabled": False,
}


def find_chromium():
    return _find("CHROMIUM", NAMES)


def find_firefox():
    return _find("FIREFOX", ("firefox-esr", "firefox"))


def _find(variable, names):
    names = [os.environ[variable]] if os.environ.get(variable) else names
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


@contextmanager
def firefox():
    """The channel `moz-firefox` drives a stock Firefox, by WebDriver BiDi."""
    with sync_playwright() as playwright:
        browser = playwright.firefox.launch(
            channel="moz-firefox",
            executable_path=find_firefox(),
            firefox_user_prefs=QUIET_FIREFOX,
            env={**os.environ, "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"},  # heeds that settings server
            timeout=4 * TIMEOUT_MS,
        )
        yield browser
        browser.close()
