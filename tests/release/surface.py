"""All that a user's program may rely on. `python -m tests.release.surface` adds what is new to
surface.txt, and never takes anything out.
"""

import argparse
import dataclasses
import inspect
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import longwind
from longwind.cli import COMMANDS, parser_for
from longwind.documents.correction import Uncertainty
from longwind.documents.notices import codes
from longwind.documents.parts import to_json
from longwind.lake.ingest.station_files import ingest_point
from longwind.lake.storage.places import open_catalog
from longwind.lake.storage.store import Store
from longwind.lake.upkeep import summary
from longwind.measurements.mast import read_files
from longwind.options import Options, ReadOptions
from longwind.wind.power_curve import STANDARD_DENSITY
from tests.planted import site_of, wind

PINNED = Path(__file__).with_name("surface.txt")
# Their keys are dates or users' names, or are pinned elsewhere.
_OPEN = {"references", "fit", "flags", "options", "studies", "sigma_m_s"}
_OPEN |= {"coverage_by_month", "monthly", "ratios", "seasons", "added_percent"}


def _signature(function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        kind = {each.KEYWORD_ONLY: "", each.VAR_KEYWORD: "**"}.get(each.kind, f"{place}:")
        default = "METHODS" if each.default == longwind.METHODS else repr(each.default)
        yield kind + each.name + ("" if each.default is each.empty else f"={default}")
        if function is longwind.extract and place < 4:  # they were released without defaults
            yield kind + each.name


def _library():
    yield "names", longwind.__all__
    for name in longwind.__all__:
        if isinstance(thing := getattr(longwind, name), tuple):
            yield name, thing
        elif inspect.isfunction(thing):
            yield f"{name}()", _signature(thing)
    for kind in (longwind.Client, longwind.Result, Uncertainty):
        fields = (
            [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
        )
        public = [name for name in (*dir(kind), *fields) if not name.startswith("_")]
        yield kind.__name__, public
        for name in filter(lambda name: inspect.isfunction(getattr(kind, name, None)), public):
            yield f"{kind.__name__}.{name}()", _signature(getattr(kind, name))
    yield "notice codes", codes()
    yield "Client()", _signature(longwind.Client)
    for name, field in Options.model_fields.items():
        yield "options", [f"{name}={field.default!r}"]
        if name == "air_density":  # which is what None gives, unless the air was measured
            yield "options", [f"{name}={STANDARD_DENSITY}"]
        for kind in (field.annotation, *get_args(field.annotation)):
            if get_origin(kind) is Literal:
                yield f"option {name}", map(str, get_args(kind))


def _flags(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _flags(command)
        else:
            yield parser.prog, action.option_strings or [action.metavar]


def _routes():
    import longwind.service.api.answering  # noqa: F401  (which declares the routes)
    from longwind.service.api.description import openapi_document

    document = openapi_document()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            names = [each["name"] for each in operation.get("parameters", ())]
            yield f"{method.upper()} {path}", [*names, min(operation["responses"])]
    for name, schema in document["components"]["schemas"].items():
        yield f"schema {name}", schema.get("properties", ())


def fields_of(value, name):
    """The keys of each object in a document."""
    if isinstance(value, list):
        for each in value:
            yield from fields_of(each, f"{name}[]")
    elif isinstance(value, dict) and name.rpartition(".")[2] not in _OPEN:
        yield name, list(value)
        for key, each in value.items():
            yield from fields_of(each, f"{name}.{key}")


def _documents(folder):
    weather = wind("1985", "2020", "1D")
    site_of(weather).loc["2016":].to_csv(mast := folder / "mast.csv")
    references = {name: site_of(weather, 1.0, 0.1, seed=ord(name)) for name in "abc"}
    (curve := folder / "curve.csv").write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n")
    yield "correct", longwind.correct(mast, references, power_curve=curve).to_dict()
    yield "inspect", to_json(read_files([mast], ReadOptions()).inspection())
    yield "validate", longwind.validate(mast, references, ["auto"], [12], 2)
    (weather["speed"]["2014":] ** 2).resample("MS").sum().to_csv(farm := folder / "farm.csv")
    for name in longwind.STUDIES:
        site, options = (farm, {"quantity": "production"}) if name == "extension" else (mast, {})
        document = longwind.study(name, site, references, **options)
        yield f"study {name}", document | {"provenance": None, "site": None}
    ingest_point(Store.at(lake := folder / "lake"), "own", [mast], 1, 2, ReadOptions(height=80))
    yield "lake info", to_json(summary(open_catalog(Store.at(lake), "own")))
    (table := folder / "sites.csv").write_text("mast\nnone.csv\n")
    yield "batch", longwind.batch(table, folder / "out")


def offered():
    """Pairs of a place, and one thing that it has."""
    groups = [*_library(), *_routes()]
    groups += [each for command in COMMANDS for each in _flags(parser_for([command]))]
    with tempfile.TemporaryDirectory() as folder:
        for name, document in _documents(Path(folder)):
            groups += fields_of(document, f"json {name}")
    return {(place, thing) for place, things in groups for thing in things}


def pinned():
    lines = (line.split(" | ") for line in PINNED.read_text().splitlines())
    return {(place, thing) for place, things in lines for thing in things.split("; ")}


if __name__ == "__main__":
    places = {}
    for place, thing in sorted(offered() | pinned()):
        places.setdefault(place, []).append(thing)
    PINNED.write_text("".join(f"{place} | {'; '.join(each)}\n" for place, each in places.items()))
