"""Driving the workbench as an analyst does."""

import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import pandas as pd
from playwright.sync_api import expect

from tests.browser import browser_page, check_view

FLAG = re.compile(r"(?<![\w-])--[a-z]\S*")


@contextmanager
def page_of(service):
    """Open the workbench, and check that it reaches no other host and that no script fails."""
    with browser_page() as page:
        hosts, errors = set(), []
        page.on("request", lambda request: hosts.add(urlsplit(request.url).netloc))
        page.on("pageerror", errors.append)
        page.on("dialog", lambda dialog: dialog.accept(getattr(page, "answer", "")))
        page.goto(service.url)
        yield page
    assert hosts - {""} == {urlsplit(service.url).netloc} and errors == []


def sign_in(page, token):
    expect(page.get_by_label("token")).to_be_focused()
    page.keyboard.type(token + "\n")


def go(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view, exact=True).click()


def click(page, name):
    page.get_by_role("button", name=name, exact=isinstance(name, str)).click()


def table(page, name):
    return page.get_by_role("table", name=name)


def drop(page, token, path, name):
    sign_in(page, token)
    go(page, "New site")
    dropped = page.evaluate_handle(
        """([text, name]) => {
            const dropped = new DataTransfer();
            dropped.items.add(new File([Uint8Array.from(text, (c) => c.charCodeAt(0))], name));
            return dropped;
        }""",
        [path.read_bytes().decode("latin-1"), path.name],
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    page.get_by_label("Name", exact=True).fill(name)
    click(page, "Read the files")


def idle(page):
    expect(page.get_by_role("status")).to_have_text("")
    expect(page.locator("#problem")).to_have_text("")
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def check(page, name):
    """Run `check_view`, and check that no flag appears outside the command that repeats a run."""
    check_view(page, name)
    texts = page.evaluate(
        """() => {
            const copy = document.body.cloneNode(true);
            copy.querySelectorAll("#command, style").forEach((each) => each.remove());
            return copy.textContent;
        }"""
    )
    for frame in page.frames[1:]:
        texts += frame.locator("body").text_content()
    assert FLAG.findall(texts) == [], name


def drag(page, first, last):
    """Drag across the speed panel, between two fractions of the visible interval."""
    page.locator("#timeline").evaluate("plot => plot.scrollIntoView({block: 'center'})")
    box = page.locator("#timeline .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + first * box["width"], box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + last * box["width"], box["y"] + 62, steps=5)
    page.mouse.up()


def in_view(page):
    return pd.to_datetime(page.evaluate("timeline.layout.xaxis.range"), format="ISO8601")


def drawn(page, title):
    """Return a chart's traces, once it has followed the zoom."""
    idle(page)
    plot = page.get_by_role("img", name=title, exact=True)
    return plot.evaluate("plot => plot.data.map(({name, x, y, r}) => ({name, x, y, r}))")
