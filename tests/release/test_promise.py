"""What a manual shows is there: this release's manual, and the pages of the last one's."""

import inspect
import re
import zipfile
from pathlib import Path

import pytest

import longwind
from longwind.cli import parser_for
from longwind.documents.notices import codes
from longwind.documents.schema import definitions
from tests.manual import ROOT


@pytest.fixture(params=["this release", "0.3.0"])
def page(request):
    """Gives the text of a page of the manual."""
    if request.param == "this release":
        return lambda name: (ROOT / "docs" / name).read_text("utf-8")
    pages = zipfile.Path(Path(__file__).with_name(f"manual_{request.param}.zip"))
    return lambda name: (pages / name).read_text("utf-8")


def first_cells(text):
    """Return what stands in backticks in the first column of the text's tables."""
    cells = re.findall(r"^\| (.*?) \|", text, re.M)
    return [name for cell in cells for name in re.findall(r"`([^`]+)`", cell)]


def sections(text, mark):
    return dict(re.findall(rf"^{mark} ([^\n]*)\n(.*?)(?=^{mark} |\Z)", text, re.M | re.S))


def test_the_librarys_names_take_their_arguments_in_that_order(page):
    shown = first_cells(page("library.md").partition("\n## ")[0])
    assert len(shown) >= 14
    for name, _, arguments in (each.rstrip(")").partition("(") for each in shown):
        thing = getattr(longwind, name)
        positional = [each for each in arguments.split(", ") if each and "*" not in each]
        if positional:
            assert list(inspect.signature(thing).parameters)[: len(positional)] == positional


def flags_of(*words):
    parser = parser_for(words)
    for word in words:
        parser = parser.commands[word]
    return {name for each in parser.arguments for name in each.names}


def test_each_command_has_its_flags(page):
    found = sections(page("cli.md"), "##")
    assert len(found) >= 25
    for title, text in found.items():
        shown = {each.split()[0] for each in first_cells(text) if each.startswith("--")}
        if title == "Options":
            assert shown <= flags_of("correct") | flags_of("study")
        else:
            assert shown <= flags_of(*title.split()[1:]), title


def test_the_result_has_its_fields_and_the_notices_their_codes(page):
    known = definitions()
    types = {
        name: text for name, text in sections(page("result.md"), "###").items() if " " not in name
    }
    assert len(types) >= 40
    for name, text in types.items():
        assert set(first_cells(text)) <= known[name]["properties"].keys(), name
    shown = first_cells(page("notices.md").partition("## Serious")[2])
    assert len(shown) >= 90 and set(shown) <= codes().keys()


def test_the_service_has_its_routes_and_the_client_its_methods(page):
    import longwind.service.api.dispatch  # which declares the routes
    from longwind.service.api.description import openapi_document

    paths, methods, count = openapi_document()["paths"], [], 0
    for cell in first_cells(page("api.md")):
        method, _, path = cell.partition(" ")
        methods += [method.lower()] if method in ("GET", "POST", "PATCH", "DELETE") else []
        if path.startswith("/"):
            assert set(methods) <= paths[f"/v1{path}"].keys(), cell
            methods, count = [], count + 1
    assert count >= 16
    assert set(re.findall(r"client\.(\w+)\(", page("api.md"))) <= set(dir(longwind.Client))
