"""The workbench's record, of one year and of ten: how long a zoom keeps the page busy."""

import statistics
import tempfile
import time
from pathlib import Path

import pandas as pd
from playwright.sync_api import Page

from benchmarks.tables import show
from longwind import Client
from tests import planted
from tests.browser import browser_page
from tests.services import Served

_MOVES = ("Zoom in", "Earlier", "Later", "Zoom out") * 3
# From a click until the timeline is shown and until the last picture is, and the longest task.
_TIMED_CLICK = """async (label) => {
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    let longest = 0;
    const tasks = new PerformanceObserver((list) => {
        longest = Math.max(longest, ...list.getEntries().map((each) => each.duration));
    });
    tasks.observe({ type: "longtask" });
    await frame();
    const start = performance.now();
    [...document.querySelectorAll("button")].find((each) => each.textContent === label).click();
    await frame();
    const timeline = performance.now() - start;
    while (pictures.ariaBusy === "true") await frame();
    tasks.disconnect();
    return [timeline, performance.now() - start, longest];
}"""


def _site_of(client: Client, years: int, scratch: Path) -> str:
    wind = planted.wind(str(2017 - years), "2017", "10min")
    reference = planted.wind("1997", "2017", "1h", seed=5)
    reference.update(wind.resample("1h").first())
    anemometers = {"Spd80mN": 1.0, "Spd80mS": 0.99, "Spd60mN": 0.95, "Spd40mN": 0.88}
    sensors = [
        planted.site_of(wind, slope, 0.03, seed=n) for n, slope in enumerate(anemometers.values())
    ]
    columns = {name: sensor["speed"] for name, sensor in zip(anemometers, sensors, strict=True)}
    columns |= {"Spd80mNStd": 0.1 * sensors[1]["speed"]}
    columns |= {"Dir78m": sensors[0]["direction"], "Dir38m": sensors[3]["direction"]}
    pd.DataFrame(columns).round(2).to_csv(scratch / "mast.csv")
    reference.round(2).to_csv(scratch / "near.csv")
    site = client.create_site(automatic=False, options={"reference": ["near.csv"]})
    client.upload(site, scratch / "mast.csv")
    client.upload(site, scratch / "near.csv", role="attachment")
    return str(site["id"])


def _times(page: Page, address: str) -> list[float]:
    start = time.perf_counter()
    page.goto(address)
    page.reload()
    page.locator("#pictures[aria-busy=false]").wait_for()
    opened = 1000 * (time.perf_counter() - start)
    timeline, pictures, longest = zip(
        *(page.evaluate(_TIMED_CLICK, e) for e in _MOVES), strict=True
    )
    return [opened, statistics.median(timeline), statistics.median(pictures), max(longest)]


def run(service: Served) -> None:
    client = Client(service.url, service.token)
    with tempfile.TemporaryDirectory() as scratch, browser_page() as page:
        page.goto(f"{service.url}/#token={service.token}")
        sites = [_site_of(client, years, Path(scratch)) for years in (1, 10)]
        one, ten = (_times(page, f"{service.url}/#/site/{site}/record") for site in sites)
    names = (
        "Reading the files, until all is drawn",
        "A zoom, until the timeline shows it",
        "A zoom, until the last picture has followed",
        "The longest that the page does not answer",
    )
    rows = [
        [name, f"{short:.0f}", f"{long:.0f}", f"{long / max(short, 1):.1f}"]
        for name, short, long in zip(names, one, ten, strict=True)
    ]
    title = f"Seven channels of 10 minutes; the median of {len(_MOVES)} zooms"
    show(title, ["", "One year, ms", "Ten years, ms", "Ratio"], rows)
