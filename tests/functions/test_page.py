import os
import re
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

import longwind
from tests.stacks import REFERENCE, SITE

expect.set_options(timeout=60_000)


@pytest.fixture
def page(stack):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        pytest.skip("needs chromium on PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        quiet = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page, requests, errors = browser.new_page(), [], []
        page.on("request", lambda request: requests.append((request.method, request.url)))
        page.on("pageerror", errors.append)
        page.goto(stack.url)
        yield page
        browser.close()
    loads = {urlsplit(url).netloc for method, url in requests if method == "GET"}
    assert loads - {""} == {urlsplit(stack.url).netloc} and errors == []


def tab_to(page, selector):
    for _ in range(40):
        if page.locator(selector).evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {selector}.")


def sign_in(page, token):
    expect(page.get_by_label("token")).to_be_focused()
    page.keyboard.type(token + "\n")


def test_a_file_becomes_a_report_and_a_history_by_keyboard_alone(page, team, tmp_path):
    unnamed = SITE.rename(columns={"speed": "A"}).assign(B=1.1 * SITE["speed"])
    unnamed.to_csv(mast := tmp_path / "mast.csv")
    name = "<img src=x onerror=alert(1)>"
    sign_in(page, team.token)
    expect(page.locator("#datasets")).to_contain_text("daily has")
    tab_to(page, "[name=files]")
    with page.expect_file_chooser() as choosing:
        page.keyboard.press("Space")
    choosing.value.set_files(mast)
    for field, text in (("name", name), ("lat", "10"), ("lon", "20\n")):
        tab_to(page, f"#upload [name={field}]")
        page.keyboard.type(text)
    expect(page.get_by_role("alert")).to_contain_text("no column that looks like a wind speed")

    tab_to(page, "[name=speed]")
    page.keyboard.type("A")
    tab_to(page, "[value=read]")
    page.keyboard.press("Enter")
    expect(page.locator("#understood")).to_contain_text(f"{SITE['speed'].mean():.2f} m/s")
    tab_to(page, "[value=correct]")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text(re.compile("Waiting|Correcting"))
    answer = f"{longwind.correct(SITE, REFERENCE).mean_speed:.2f} m/s"
    expect(page.frame_locator("iframe").locator(".answer strong")).to_have_text(answer)
    expect(page.locator("#report h2")).to_be_focused()

    page.reload()
    expect(page.locator("#title")).to_have_text(name)
    expect(page.locator("#jobs tr")).to_contain_text([answer])
    tab_to(page, "#jobs button")
    page.keyboard.press("Enter")
    expect(page.frame_locator("iframe").locator("h1")).to_contain_text(name)
    assert page.locator("img").count() == 0


def test_a_wrong_token_is_told_and_a_dropped_file_is_taken(page, team):
    sign_in(page, "lw_wrong")
    expect(page.get_by_role("alert")).to_contain_text("refused")
    sign_in(page, team.token)
    expect(page.locator("#title")).to_have_text("New site")
    dropped = page.evaluate_handle(
        "t => { const d = new DataTransfer(); d.items.add(new File([t], 'a.csv')); return d }",
        SITE.to_csv(),
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    page.get_by_label("Latitude").fill("10")
    page.get_by_label("Longitude").fill("20")
    page.get_by_role("button", name="Read the files").click()
    expect(page.locator("#understood")).to_contain_text("366 valid")
    assert [site["name"] for site in team.client.sites()] == ["a.csv"]
