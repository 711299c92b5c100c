import json
import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import longwind
from longwind import demo
from longwind.lake.fetch.points.providers import PROVIDERS
from longwind.methods import REGISTRY
from longwind.spec.keywords import KEYWORDS
from tests.browser import browser_page, check_view
from tests.pages import check, click, drag, go, idle, in_view, page_of, sign_in, table
from tests.services import REFERENCE, SITE, Served, eventually, fill_lake


@pytest.fixture
def page(service):
    with page_of(service) as page:
        yield page


def tab_to(page, selector):
    page.locator(selector).wait_for()
    for _ in range(80):
        if page.locator(selector).evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {selector}.")


def press(page, selector, keys="\n"):
    tab_to(page, selector)
    page.keyboard.type(keys)


def open_view(page, service, token, site, view):
    page.goto(f"{service.url}/#token={token}")
    page.wait_for_url("**/#/")
    page.goto(f"{service.url}/#/site/{site['id']}/{view}")


def named_controls(page):
    return set(page.locator("#view [name]").evaluate_all("all => all.map(each => each.name)"))


def test_the_demo_from_its_upload_to_two_runs_and_a_point(
    page, service, team, tmp_path, longwind_cli
):
    demo.fill_demo_lake(service.lake)
    demo.fill_demo_lake(tmp_path / "lake")
    sign_in(page, team.token)
    page.get_by_role("link", name="New site").click()
    page.locator("[name=files]").set_input_files(demo.MAST)
    for name, value in (("name", "Demo mast"), ("lat", demo.LAT), ("lon", demo.LON)):
        page.locator(f"[name={name}]").fill(str(value))
    check(page, "new")
    page.get_by_role("button", name="Read the files").click()
    expect(page.get_by_role("table", name="Channels")).to_contain_text("15,029 stuck")
    of_import = named_controls(page)
    check(page, "import")
    go(page, "Record")
    expect(page.get_by_label("merra2 (reference)")).to_be_checked()
    idle(page)
    assert str(in_view(page)[0]) == "2016-01-09 15:30:00"

    drag(page, 0.1, 0.2)
    page.wait_for_function("timeline.layout.xaxis.range[0] > '2016-03'")
    first, last = in_view(page)
    page.get_by_label("Drag to exclude").check()
    drag(page, 0.25, 0.5)
    expect(page.get_by_label("Reason")).to_be_focused()
    start = pd.Timestamp(page.get_by_label("From, UTC").input_value())
    assert abs(start - (first + (last - first) / 4)) < pd.Timedelta(hours=4)
    page.keyboard.type('=crane; "on site", <b>\n')
    expect(page.get_by_role("table", name="Channels")).to_contain_text("excluded")
    idle(page)
    count = re.search(r"[\d,]+ excluded", page.get_by_role("table", name="Channels").inner_text())[
        0
    ]
    for sensor in ("Spd40mN (m/s)", "Dir38mS"):
        page.get_by_role("group", name="Sensors").get_by_label(sensor).check()
    drag(page, 0.7, 0.8)
    expect(page.get_by_label("From, UTC")).not_to_have_value("")
    expect(page.get_by_label("Reason")).to_be_focused()
    page.keyboard.type("a slip\n")
    excluded = page.get_by_role("table", name="Excluded periods").locator("tbody tr")
    expect(excluded).to_contain_text(["All", "Spd40mN (m/s), Dir38mS"])
    expect(table(page, "What the last change did")).to_contain_text(
        re.compile(r"as before.*Spd40mN \(m/s\) −(\d,?\d+), Dir38mS −\1$")
    )
    check(page, "record-excluding")
    page.get_by_role("button", name="Undo").click()
    expect(excluded).to_contain_text(['=crane; "on site", <b>'])
    expect(excluded).to_have_count(1)
    with page.expect_download() as saving:
        page.get_by_role("button", name="Export the exclusions").click()
    saving.value.save_as(exclusions := tmp_path / "exclusions.csv")
    assert pd.read_csv(exclusions)["reason"][0].startswith("'=crane")
    expect(page.get_by_role("table", name="Channels").locator("td:text('excluded')")).to_have_text(
        [re.compile(count)] * 6
    )
    idle(page)
    check(page, "record")
    for _ in range(7):
        page.get_by_role("button", name="Zoom in").click()
    assert in_view(page)[1] - in_view(page)[0] == pd.Timedelta(hours=1)

    (curve := tmp_path / "curve.csv").write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n")
    for run in (1, 2):
        page.get_by_role("link", name="Set up").click()
        if run == 2:
            expect(page.locator("[name=dataset] label")).to_have_text(sorted({*PROVIDERS, "daily"}))
            assert "sectors" not in named_controls(page)
            page.get_by_label("Method", exact=True).select_option("matrix")
            page.get_by_label("Width of a speed bin").fill("2")
            page.get_by_label("Method", exact=True).select_option("variance-ratio")
            page.get_by_label("Hub height").fill("125")
            page.get_by_text("Uncertainties and exports").click()
            page.get_by_label("Additional uncertainties").fill("anemometer=1.5")
            page.get_by_label("Upload: Power curve").set_input_files(curve)
            expect(page.get_by_label("Power curve", exact=True)).to_contain_text("curve.csv")
            go(page, "Files")
            expect(table(page, "Attachments")).to_contain_text("curve.csv")
            go(page, "Set up")
            expect(page.get_by_label("Hub height")).to_have_value("125")
            expect(page.locator("[name=reference]")).not_to_contain_text("curve.csv")
            of_methods = {name for method in REGISTRY.values() for name in method.options}
            assert named_controls(page) & of_methods == {"sectors", "veer", "cutoff"}
            elsewhere = {
                "mast",
                "lake",
                "fetch",
                "offline",
                "name",
                "lat",
                "lon",
                "where",
                "column",
            }
            offered = named_controls(page) | of_import | of_methods
            assert KEYWORDS.keys() - elsewhere <= offered
            check(page, "setup")
        page.get_by_role("button", name="Correct").click()
        expect(page.get_by_role("status")).to_contain_text("Done")
        expect(page.frame_locator("iframe").locator("h1")).to_contain_text("Demo mast")
    page.answer = "<b>As measured"
    click(page, "Name run 1")
    expect(table(page, "Runs").locator("tbody tr")).to_have_text(
        [
            re.compile("Run 2.*125\u00a0mmerra2variance-ratio.*extrapolated from 80 m"),
            re.compile("Run 1: <b>As measured.*80\u00a0mmerra2auto.*none"),
        ]
    )
    check(page, "runs")
    for box in table(page, "Runs").get_by_role("checkbox").all():
        box.check()
    page.get_by_role("button", name="Compare").click()
    expect(page.get_by_role("table", name="Options that differ")).to_contain_text("variance-ratio")
    place = ("--lake", tmp_path / "lake", "--lat", demo.LAT, "--lon", demo.LON)
    second = ("--method", "variance-ratio", "--hub-height", 125, "--power-curve", curve)
    answers = page.get_by_role("table", name="Results")
    for more in ((), second):
        out = longwind_cli("correct", demo.MAST, *place, "--exclude", exclusions, "--json", *more)[
            1
        ]
        local = json.loads(out)
        expect(answers).to_contain_text(f"{local['long_term']['mean_speed']:.3f}")
        expect(answers).to_contain_text(f"{local['measured']['records']:,}")
    expect(answers).to_contain_text(f"{local['energy']['gross_mwh_per_year']:,.0f}")
    assert local["measured"]["flags"]["excluded"] > 2000
    check(page, "compare")

    page.get_by_role("link", name="Campaign").click()
    expect(page.locator("dl")).to_contain_text("σ after 12 more months")
    expect(page.locator(".errorbar").first).to_be_attached()
    expect(table(page, "Each month").locator("tbody tr").last).to_contain_text(
        re.compile("125\u00a0mmerra2.*overlap short")
    )
    check(page, "campaign")
    page.get_by_role("link", name="Files", exact=True).click()
    expect(page.get_by_role("table", name="Mast files")).to_contain_text("accepted")
    check(page, "files")
    page.get_by_role("link", name="Sites").click()
    expect(page.get_by_role("table")).to_contain_text(f"{local['long_term']['mean_speed']:.2f} m/s")
    expect(page.get_by_role("table")).to_contain_text("125\u00a0mmerra2")
    expect(page.locator("li.serious")).to_contain_text(["extrapolated from 80 m to 125 m"])
    check(page, "sites")

    page.get_by_role("link", name="Explore a point").click()
    page.get_by_label("Latitude").fill("53.3")
    page.get_by_label("Longitude").fill("-6.2")
    page.get_by_role("button", name="Explore").click()
    study = longwind.study("variability", lake=tmp_path / "lake", lat=53.3, lon=-6.2)
    expect(page.locator("dl")).to_contain_text(f"{study['mean_speed']:.2f} m/s")
    expect(page.locator(".main-svg .cartesianlayer")).to_have_count(3)
    check(page, "point")
    with page.expect_download() as saving:
        page.get_by_role("button", name="Download the series").click()
    assert len(pd.read_csv(saving.value.path())) > 150_000


def test_a_file_becomes_a_report_by_keyboard_alone_and_its_text_stays_text(page, team, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    unnamed = SITE.rename(columns={"speed": name}).assign(B=1.1 * SITE["speed"], lat=10, lon=20)
    unnamed.to_csv(mast := tmp_path / "mast.csv")
    sign_in(page, team.token)
    press(page, "#view a")
    with page.expect_file_chooser() as choosing:
        tab_to(page, "[name=files]")  # meanwhile the browser learns to hand its chooser over
        page.keyboard.press("Space")
    choosing.value.set_files(mast)
    press(page, "[name=name]", name + "\n")
    expect(page.locator(".problem")).to_contain_text("no column that looks like a wind speed")
    press(page, "[name=speed]", "<")
    expect(page.locator("#understood")).to_contain_text(f"{SITE['speed'].mean():.2f} m/s")
    expect(page.locator("#place")).to_have_text("10° N, 20° E, from the files")
    expect(page.get_by_role("table", name="Channels")).to_contain_text(name)
    press(page, "a:text('Set up')")
    press(page, "button:text('Correct')")
    answer = f"{longwind.correct(SITE, REFERENCE).mean_speed:.2f} m/s"
    expect(page.frame_locator("iframe").locator(".answer strong")).to_have_text(answer)
    expect(page.locator("#shown h2")).to_be_focused()
    expect(page.locator("#title")).to_have_text(name)
    assert page.locator("img").count() == 0


def test_a_wrong_token_is_reported_a_500_is_outlasted_and_a_dropped_file_is_taken(page, team):
    check(page, "sign-in")
    sign_in(page, "lw_wrong")
    expect(page.get_by_role("alert")).to_contain_text("refused")
    throttled = {"status": 500, "json": {"message": "Internal Server Error"}}
    page.route(re.compile("/v1/sites"), lambda route: route.fulfill(**throttled), times=2)
    sign_in(page, team.token)
    page.get_by_role("link", name="Upload a mast’s files").click()
    dropped = page.evaluate_handle(
        "t => { const d = new DataTransfer(); d.items.add(new File([t], 'a.csv')); return d }",
        SITE.to_csv(),
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    page.get_by_role("button", name="Read the files").click()
    expect(page.locator("#understood")).to_contain_text("366 valid")
    assert [site["name"] for site in team.client.sites()] == ["a.csv"]


def test_the_report_fits_a_phone_and_prints_its_closed_sections(tmp_path):
    result = longwind.correct(demo.MAST, demo.NODES, lat=demo.LAT, lon=demo.LON, hub_height=120)
    with browser_page() as page:
        page.goto(longwind.write_results(result, tmp_path).as_uri())
        check_view(page, "report")
        expect(page.locator("details svg").first).to_be_hidden()
        page.emulate_media(media="print")
        assert page.locator("details svg").evaluate_all(
            "all => all.every(e => e.checkVisibility())"
        )


def exclude(page, day, reason):
    if not page.get_by_label("From, UTC").is_visible():
        page.get_by_text("Exclude or adjust an interval").click()
    page.get_by_label("From, UTC").fill(f"2016-{day}T00:00")
    page.get_by_label("Until, UTC").fill(f"2016-{day}T23:00")
    page.get_by_label("Reason").fill(reason)
    page.get_by_role("button", name="Exclude", exact=True).click()
    expect(page.get_by_role("table", name="Excluded periods")).to_contain_text(reason)
    idle(page)


def test_two_peoples_changes_to_one_site_both_survive(page, service, team):
    site = team.site_with_data()
    other, third = (page.context.browser.new_page() for _ in "12")
    for each, view in ((page, "record"), (other, "record"), (third, "setup")):
        open_view(each, service, team.token, site, view)
        expect(each.get_by_text("Rose" if view == "record" else "Hub height").first).to_be_visible()
    exclude(page, "02-01", "mine")
    exclude(other, "03-01", "theirs")
    expect(table(other, "What the last change did")).to_contain_text(
        re.compile("Someone else’s change.*366 → 364")
    )
    exclude(page, "04-01", "a slip")
    page.get_by_role("button", name="Undo").click()
    rows = page.get_by_role("table", name="Excluded periods").locator("tbody tr")
    expect(rows).to_have_text([re.compile("mine"), re.compile("theirs")])

    options = team.client.sites()[0]["options"]
    team.client.update_site(site, options=options | {"period": "2006-2015"})
    third.get_by_label("Long-term period").fill("2007-2015")
    third.get_by_label("Method", exact=True).select_option(label="kh")
    third.get_by_role("button", name="Correct").click()
    expect(third.get_by_role("alert")).to_contain_text(
        "just changed “Long-term period” to 2006-2015"
    )
    third.get_by_label("Long-term period").fill("2006-2015")
    third.get_by_role("button", name="Correct").click()
    expect(third.get_by_role("status")).to_contain_text("Done")
    result = team.client.result(team.client.history(site)[0])
    assert (result["method"], result["long_term"]["period"]) == ("kh", "2006-2015")
    assert result["measured"]["flags"]["excluded"] == 2


def test_a_reader_keeps_the_views_when_an_option_changes(page, service, team):
    site = team.client.create_site(automatic=False)
    team.drop(site, "mast.csv", SITE.assign(lat=10, lon=20).to_csv())
    team.client.wait(team.ask("POST", f"/v1/sites/{site['id']}/progress", {}).json())
    team.client.update_site(site, options={"unit": "knots"})
    sign_in(page, service.tokens.create(team.name, scope="read"))
    page.get_by_role("link", name=site["id"][:6]).click()
    expect(page.locator("#understood")).to_contain_text("in knots")
    expect(page.get_by_role("table", name="Channels")).to_be_visible()
    idle(page)
    page.get_by_role("link", name="Campaign").click()
    expect(page.locator("dl")).to_contain_text("Long-term mean")
    expect(page.get_by_role("status")).to_contain_text("The site has changed since")


def test_the_record_follows_a_file_that_is_taken_out_of_the_folder(page, team):
    site = team.client.create_site(automatic=False)
    team.drop(site, "a.csv", SITE[:200].to_csv())
    team.drop(site, "b.csv", SITE[200:].to_csv())
    sign_in(page, team.token)
    page.get_by_role("link", name=site["id"][:6]).click()
    expect(page.locator("#understood")).to_contain_text("366 valid")
    Path(site["mast_prefix"], "b.csv").unlink()
    eventually(lambda: team.client.sites()[0]["file_removed"])
    page.reload()
    expect(page.locator("#understood")).to_contain_text("200 valid")


def test_two_peoples_columns_and_references_are_joined(page, service, team, tmp_path):
    site, other = team.site_with_data(), page.context.browser.new_page()
    for each in (page, other):
        open_view(each, service, team.token, site, "import")
        expect(each.get_by_label("Kind of speed")).to_be_visible()
    page.get_by_label("Height of speed").fill("62.5")
    page.keyboard.press("Tab")
    expect(page.locator("#understood")).to_contain_text("at 62.5")
    other.get_by_label("Unit of speed").select_option("mph")
    expect(other.locator("#understood")).to_contain_text("speed at 62.5\u00a0m, in mph")
    for each, name in ((page, "a.csv"), (other, "b.csv")):
        REFERENCE.to_csv(tmp_path / name)
        go(each, "Set up")
        each.get_by_label("Upload: Reference files").set_input_files(tmp_path / name)
        expect(each.get_by_role("checkbox", name=name)).to_be_checked()
    for each in (page, other):
        click(each, "Save")
        expect(each.get_by_role("status")).to_have_text("Saved.")
    assert team.client.sites()[0]["options"] == {
        "column": ["speed=speed,62.5,mph"],
        "reference": ["reference/a.csv", "reference/b.csv"],
    }


def test_the_record_outlives_its_reference(page, service, team, tmp_path):
    site = team.site_with_data()
    for name in ("gone.csv", "near.csv"):
        REFERENCE.to_csv(tmp_path / name)
        team.client.upload(site, tmp_path / name, role="attachment")
    team.client.update_site(site, options={"reference": ["gone.csv", "near.csv"]})
    team.ask("DELETE", f"/v1/sites/{site['id']}/files?name=gone.csv&role=attachment")
    open_view(page, service, team.token, site, "record")
    expect(page.locator("#understood")).to_contain_text("366 valid")
    page.locator(".problem").get_by_label("gone.csv (removed)").uncheck()
    click(page, "Apply")
    expect(page.get_by_label("near (reference)")).to_be_checked()
    go(page, "Files")
    click(page, "Remove near.csv")
    expect(table(page, "Attachments")).to_have_count(0)
    go(page, "Record")
    expect(page.get_by_label("daily (reference)")).to_be_checked()


def test_a_notice_offers_its_option_and_no_option_is_named_by_its_flag(page, service, team):
    site = team.client.create_site(automatic=False, lat=10, lon=20)
    calm = SITE[["speed"]].rename(columns={"speed": "ws"}) / 3.6
    team.drop(site, "mast.csv", (calm * 3.6).to_csv())
    open_view(page, service, team.token, site, "record")
    page.locator("summary", has_text=re.compile(r"\d notes?")).click()
    notice = page.locator("li.info", has_text="states no unit")
    notice.get_by_role("button", name="Set: Unit of the speeds").click()
    check(page, "record-option")
    notice.get_by_label("Unit of the speeds").select_option("km/h")
    click(page, "Apply")
    expect(page.locator("#understood")).to_contain_text(f"{calm['ws'].mean():.2f} m/s")
    expect(notice).to_have_count(0)


@pytest.mark.parametrize("view", ["import", "record"])
def test_a_question_has_a_button_for_each_answer(page, service, team, view):
    site = team.client.create_site(automatic=False, lat=10, lon=20)
    columns = pd.DataFrame({"ws <b>": SITE["speed"] * 3.6, "ws two": SITE["speed"] * 3.3})
    team.drop(site, "mast.csv", columns.to_csv())
    open_view(page, service, team.token, site, view)
    question = page.get_by_role("alert").filter(has_text="2 columns of speeds")
    expect(question.get_by_role("button")).to_have_text(
        ["“Speed column” (ws <b>)", "“Speed column” (ws two)"]
    )
    check(page, f"{view}-question")
    click(page, "“Speed column” (ws <b>)")
    click(page, "“Unit of the speeds” (km/h)")
    expect(page.locator("#understood")).to_contain_text(f"{SITE['speed'].mean():.2f} m/s")


def test_a_page_goes_on_by_itself_after_a_restart(tmp_path):
    fill_lake(tmp_path / "data/lake", tmp_path)
    with Served(tmp_path / "data") as first, page_of(first) as page:
        longwind.Client(first.url, first.token).create_site(name="Hill")
        sign_in(page, first.token)
        go(page, "New site")
        first.kill()
        go(page, "Sites")
        expect(page.get_by_role("status")).to_contain_text("unreachable")
        with Served(tmp_path / "data", first.url.rpartition(":")[2]):
            expect(table(page, "Sites")).to_contain_text("Hill")
            idle(page)
