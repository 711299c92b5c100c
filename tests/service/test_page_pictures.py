"""The pictures under the timeline, against planted truths and pandas, as the zoom moves."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import planted
from tests.pages import check, click, drawn, go, idle, in_view, page_of, sign_in, table

REFERENCE = planted.wind("2012", "2017", "1h").round(2)
SHEAR, INTENSITY, WAKE, VEER = 0.2, 0.12, 0.85, 8


def planted_mast():
    site = planted.site_of(REFERENCE).loc["2016"]
    speed, direction = site["speed"], site["direction"]
    columns = {
        "Spd80mN": speed,
        "Spd80mNStd": INTENSITY * speed,
        "Spd80mS": speed * np.where(direction.between(170, 190), WAKE, 1),
        "Spd40mN": speed / 2**SHEAR,
        "Dir78m": direction,
        "Dir38m": (direction - VEER) % 360,
    }
    return pd.DataFrame(columns).round(2)


def test_each_picture_is_of_the_visible_interval(service, team, tmp_path):
    mast, site = planted_mast(), team.client.create_site(automatic=False, name="Planted")
    REFERENCE.to_csv(tmp_path / "near.csv")
    team.client.upload(site, tmp_path / "near.csv", role="attachment")
    team.client.update_site(site, options={"reference": ["near.csv"], "speed": "Spd80mN"})
    # Its clock is three hours ahead, and the pictures must not take that for scatter.
    team.drop(site, "mast.csv", mast.shift(freq="3h").to_csv())
    with page_of(service) as page:
        sign_in(page, team.token)
        page.get_by_role("link", name="Planted").click()
        expect(table(page, "Channels")).to_be_visible()
        click(page, "Zoom in")
        click(page, "Earlier")
        idle(page)
        first, last = in_view(page) - pd.Timedelta("3h")
        assert last - first == pd.Timedelta(days=366 / 4)
        own = mast[(mast.index >= first) & (mast.index < last)]
        speed, there = own["Spd80mN"], REFERENCE["speed"][own.index]
        on_its_clock = own.index + pd.Timedelta("3h")

        line = drawn(page, "Speeds and their fit")[1]
        fit = np.polyfit(there, speed, 1)
        assert np.allclose(line["y"], np.polyval(fit, line["x"]), atol=1e-3)
        means = drawn(page, "Residuals")[1]
        residuals = (speed - np.polyval(fit, there)).groupby(np.floor(there + 0.5)).mean()
        assert np.allclose(means["y"], residuals[means["x"]], atol=1e-3)
        ratio = speed.groupby(on_its_clock.month).sum() / there.groupby(on_its_clock.month).sum()
        months, last_days = drawn(page, "Ratio month by month")
        assert np.allclose(months["y"][:-1] + last_days["y"][-1:], ratio)

        (twins,) = drawn(page, "Redundant anemometers by direction")
        by_direction = pd.Series(twins["y"], twins["x"], float)
        assert np.allclose(by_direction[[180, 240]], [1 / WAKE, 1], atol=0.002)
        assert (
            np.nanstd(np.array(drawn(page, "Redundant anemometers over time")[0]["y"], float))
            < 0.005
        )
        vanes, reference = drawn(page, "Offset between vanes")
        assert np.nanmedian(np.array(vanes["y"], float)) == pytest.approx(VEER, abs=0.05)
        assert np.nanmedian(np.array(reference["y"], float)) == pytest.approx(10, abs=1)

        sectors = ((own["Dir78m"] + 15) // 30 % 12).value_counts(normalize=True).sort_index()
        assert np.allclose(drawn(page, "Rose")[0]["r"], 100 * sectors, atol=0.2)
        shares = drawn(page, "Distribution")[0]["y"]
        assert np.allclose(shares, 100 * np.bincount(speed.astype(int)) / len(speed))
        assert np.allclose(
            drawn(page, "Diurnal cycle")[0]["y"], speed.groupby(on_its_clock.hour).mean()
        )
        cups = drawn(page, "Shear")[0]
        assert cups["y"] == [40, 80]
        assert np.log2(cups["x"][1] / cups["x"][0]) == pytest.approx(SHEAR, abs=0.001)
        assert np.allclose(drawn(page, "Turbulence")[0]["y"], 100 * INTENSITY, atol=0.05)
        check(page, "record-planted")

        page.get_by_text("Exclude or adjust an interval").click()
        page.get_by_label("Apply a factor or an offset").check()
        click(page, "Use the visible interval")
        click(page, "Adjust")
        expect(page.get_by_role("alert")).to_contain_text("sensors of one kind")
        for cup in ("Spd80mN", "Spd80mS"):
            page.get_by_role("group", name="Sensors").get_by_label(cup).check()
        page.get_by_label("Factor", exact=True).fill("1.1")
        check(page, "record-adjusting")
        click(page, "Adjust")
        before = mast["Spd80mN"].mean()
        after = before + 0.1 * speed.sum() / len(mast)
        effect = table(page, "What the last change did")
        expect(effect).to_contain_text(f"{before:.3f} → {after:.3f}")
        go(page, "Files")
        go(page, "Record")
        page.get_by_role("button", name="Remove: Adjust Spd80mN, Spd80mS by × 1.1").click()
        expect(effect).to_contain_text(f"{after:.3f} → {before:.3f}")
