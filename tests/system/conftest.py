import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.system.site import Site

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "microsoft-edge")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def site():
    with Site(FREIGHTCAST_SILENCE_LIMIT_S="3") as running:
        yield running


@pytest.fixture
def page(site):
    """A signed-in browser. The test fails on any console error, and on any request to another host."""
    program = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if program is None:
        pytest.skip("no Chromium on the PATH")
    faults = []

    def admit(route):
        if route.request.url.startswith((site.url + "/", "file://")):
            route.continue_()
        else:
            faults.append(f"request to {route.request.url}")
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 800}, base_url=site.url)
        page.set_default_timeout(60_000)
        page.route("**/*", admit)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script opened a dialog"), dialog.dismiss()))
        page.goto(site.link)
        yield page
        browser.close()
    assert faults == []
