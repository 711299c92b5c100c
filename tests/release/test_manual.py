import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from scripts import make_cli_reference, make_result_reference, make_typed_keywords
from tests.lake import provider_files as made
from tests.lake.point_stores import Power, mirrored
from tests.manual import PAGES, ROOT, examples_in

# The API's example runs with the service's tests.
RUNNABLE = [
    page
    for page in PAGES
    if page.stem not in ("api", "deployment")
    and any(kind in ("sh", "python") for kind, _ in examples_in(page))
]


@pytest.fixture(scope="module")
def provider():
    time = made.hours("2005", "2017", "h")
    wind = pd.DataFrame({"speed": made.speed_at(time, 53.3, -6.2), "direction": 240.0}, time)
    with mirrored(Power(wind, hours=len(time), start="2005")):
        yield os.environ["LONGWIND_MERRA2_URL"]


@pytest.mark.slow
def test_the_notebook_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "examples/walk-through.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert "P90 over 20 years" in capsys.readouterr().out
    assert (
        names["hub"].mean_speed > names["result"].mean_speed and Path("result/report.html").exists()
    )


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
@pytest.mark.slow
def test_a_pages_examples_run_and_print_what_it_shows(
    page, readers_files, provider, tmp_path, monkeypatch, longwind_cli
):
    if page.stem != "tutorial":
        shutil.copytree(readers_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LONGWIND_MERRA2_URL", provider)
    printed = ""
    for kind, text in examples_in(page):
        if kind == "csv":
            Path("sites.csv").write_text(text)
        elif kind == "toml":
            Path("site.toml").write_text(text)
        elif kind == "python":
            exec(text, {})
        elif kind == "text":
            assert [line for line in text.splitlines() if line not in printed] == [], printed
        for line in text.replace("\\\n", "").splitlines() if kind == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            words = [
                each for word in words for each in ("*" in word and Path().glob(word)) or [word]
            ]
            code, printed, err = longwind_cli(*words)
            is_shown_question = f"```text\n{err}```" in page.read_text("utf-8")
            assert (program, code) == ("longwind", 2 if is_shown_question else 0), f"{line}\n{err}"
            if is_shown_question:
                printed = err


def test_every_link_reaches_a_file_and_a_heading():
    for page in (*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"):
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
                slugs = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert anchor in slugs, f"{page.name}: {file}#{anchor}"
    assert all(
        f"docs/{page.name}" in PAGES[0].read_text("utf-8") for page in ROOT.glob("docs/*.md")
    )


def test_the_command_lines_page_is_current():
    written = make_cli_reference.PAGE.read_text("utf-8")
    assert written == make_cli_reference.page(), "Run scripts/make_cli_reference.py."


def test_the_results_and_the_notices_pages_are_current():
    for path, text in make_result_reference.pages().items():
        assert path.read_text("utf-8") == text, "Run scripts/make_result_reference.py."


def test_the_librarys_typed_keywords_are_current():
    written = make_typed_keywords.MODULE.read_text("utf-8")
    assert written == make_typed_keywords.module(), "Run scripts/make_typed_keywords.py."
