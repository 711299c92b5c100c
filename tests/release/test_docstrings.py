"""The public names have NumPy-style docstrings, and every example in a docstring runs."""

import doctest
import inspect
import pkgutil
import shutil
from importlib import import_module

import numpy as np
import pytest

import longwind
from longwind import demo
from tests.services import served_with_lake

CLIENT_METHODS = [each for name, each in vars(longwind.Client).items() if not name.startswith("_")]
PUBLIC = [each for each in (getattr(longwind, name) for name in longwind.__all__) if callable(each)]


def run_example(docstring, names):
    """Run a docstring's example with these names, and check that it prints what it shows."""
    example = doctest.DocTestParser().get_doctest(docstring, {}, "docstring", None, None)
    example.globs = names
    assert doctest.DocTestRunner(verbose=False).run(example, clear_globs=False).failed == 0


@pytest.mark.parametrize("public", PUBLIC + CLIENT_METHODS, ids=lambda each: each.__qualname__)
def test_a_public_name_documents_its_parameters_its_result_and_an_example(public):
    docstring = inspect.getdoc(public)
    assert "\nExamples\n--------\n>>> " in docstring
    if inspect.isfunction(public):
        signature = inspect.signature(public)
        entries = [line.split(" : ")[0].split(", ") for line in docstring.splitlines()]
        documented = {name.lstrip("*") for names in entries for name in names}
        assert signature.parameters.keys() - {"self"} <= documented
        assert ("\nReturns\n-------\n" in docstring) == (signature.return_annotation is not None)


@pytest.mark.slow
def test_the_librarys_examples_run(readers_files, tmp_path, monkeypatch):
    shutil.copytree(readers_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    count = 0
    for found in pkgutil.walk_packages(longwind.__path__, "longwind."):
        if found.name not in ("longwind.__main__", "longwind.client"):
            module = import_module(found.name)
            for each in doctest.DocTestFinder().find(module):
                run_example(each.docstring, {"np": np, **vars(module)})
                count += bool(each.examples)
    assert count >= len(PUBLIC)


@pytest.mark.slow
def test_the_clients_examples_run_in_order(readers_files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (demo.MAST, readers_files / "curve.csv"):
        shutil.copy(path, tmp_path)
    with served_with_lake(tmp_path) as service:
        demo.fill_demo_lake(service.lake)
        monkeypatch.setenv("LONGWIND_TOKEN", service.token)
        names = {"url": service.url}
        for each in (longwind.Client, *CLIENT_METHODS):
            run_example(each.__doc__, names)
    assert names["finished"]["status"] == "succeeded"
