"""Chromium for tests, restricted to loopback."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

AXE = Path(__file__).parents[1] / "node_modules/axe-core/axe.min.js"
expect.set_options(timeout=90_000)


@contextmanager
def browser_page():
    """Open a page in a time zone far from UTC, to reveal any time that is shown as local."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        pytest.skip("needs chromium on PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        quiet = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(timezone_id="Asia/Tokyo", viewport={"width": 1280, "height": 900})
        page.set_default_timeout(90_000)
        yield page
        browser.close()


def check_view(page, name):
    """Check that a view has no serious accessibility fault, and fits a phone's width.

    If LONGWIND_SCREENSHOTS names a folder, screenshots are saved there.
    """
    for width in (400, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        for _ in range(50):  # the charts follow a moment later
            page.wait_for_timeout(100)
            if page.evaluate("document.documentElement.scrollWidth") <= width:
                break
        assert page.evaluate("document.documentElement.scrollWidth") <= width, name
        folder = os.environ.get("LONGWIND_SCREENSHOTS")
        if folder:
            page.evaluate("scrollTo(0, 0)")
            page.wait_for_timeout(1500)
            page.screenshot(path=f"{folder}/{name}-{width}.png", full_page=True)
    if AXE.exists():
        page.evaluate(AXE.read_text("utf-8"))
        found = page.evaluate("axe.run(document, {iframes: false, preload: false})")["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"][:200]) for each in serious] == [], name
