"""Correct the demo mast in the workbench with Chromium, and print its long-term mean speed.

`check_install.py` runs this with the Python of an installed longwind.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from longwind import demo


def mean_speed_on(page: Page, link: str) -> float:
    page.set_default_timeout(300_000)
    page.goto(link)
    page.get_by_role("link", name="New site").click()
    page.locator("[name=files]").set_input_files(demo.MAST)
    page.locator("[name=lat]").fill(str(demo.LAT))
    page.locator("[name=lon]").fill(str(demo.LON))
    page.get_by_role("button", name="Read the files").click()
    page.get_by_role("link", name="Explore it").click()
    page.locator("#pictures[aria-busy=false]").wait_for()
    page.get_by_role("link", name="Set up").click()
    page.get_by_role("button", name="Correct").click()
    page.frame_locator("iframe").locator(".answer strong").wait_for()
    with page.expect_download() as saving:
        page.get_by_role("link", name="result.json").click()
    return json.loads(Path(saving.value.path()).read_bytes())["long_term"]["mean_speed"]


def main(longwind: str, chromium: str) -> None:
    command = [longwind, "serve", "--no-browser", "--port", "0", "--data", "workbench"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server, sync_playwright() as driver:
        try:
            assert server.stdout is not None
            link = re.findall(r"http\S+", server.stdout.readline().decode())[0]
            quiet = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
            browser = driver.chromium.launch(executable_path=chromium, args=quiet)
            print(mean_speed_on(browser.new_page(), link))
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
