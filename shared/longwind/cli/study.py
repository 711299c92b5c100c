"""`longwind study`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import longwind
from longwind import options
from longwind.cli import flags
from longwind.cli.short_help import shorten
from longwind.documents.studies import StudyDocument
from longwind.outputs.kinds import STUDY
from longwind.report.folder import json_text
from longwind.studies import REGISTRY

_GROUPS = (options.StudyOptions, *flags.INPUT_GROUPS, options.SeedOptions)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.description = "\n".join(f"  {name:20}{each.question}" for name, each in REGISTRY.items())
    parser.add_argument("which", choices=list(REGISTRY), metavar="STUDY", help="which study")
    flags.add_mast(parser)
    flags.add_references(parser)
    parser.add_argument("--period", metavar="2001-2020", help="the years (default: all)")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the report and the JSON")
    flags.add_api(parser)
    flags.add_options(parser, *_GROUPS)
    flags.add_config(parser)
    usual = "--reference", "--lat", "--lon", "--period", "--out", "--config", "--json"
    example = "longwind study variability --lat 53.3 --lon -6.2 --out study"
    shorten(parser, "STUDY [MAST...]", usual, example)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.report.study_text import study_summary

    asked = arguments.which, arguments.mast or None, arguments.reference, arguments.period
    given = flags.given(arguments, *_GROUPS)
    study = longwind.Client(arguments.api).study if arguments.api else longwind.study
    site_name = given.pop("name", None)
    flags.checked_output(arguments, STUDY)
    document = study(*asked, site_name=site_name, **given)
    report = longwind.write_results(document, arguments.out) if arguments.out else None
    if arguments.json:
        yield json_text(document).rstrip()
        return
    yield from study_summary(StudyDocument.from_dict(document))
    if report:
        yield f"\nReport: {report}"
