"""`longwind study`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import longwind
from longwind.cli import flags
from longwind.cli.parser import Parser
from longwind.documents.studies import StudyDocument
from longwind.jobs.commands import ANY_STUDY, study_command
from longwind.outputs.kinds import STUDY
from longwind.report.folder import json_text, write_study
from longwind.spec.writing import keywords_of
from longwind.studies import REGISTRY


def declare(parser: Parser) -> None:
    parser.description = "\n".join(f"  {name:20}{each.question}" for name, each in REGISTRY.items())
    parser.add_argument("which", choices=list(REGISTRY), metavar="STUDY", help="the study to run")
    flags.add_job(parser, ANY_STUDY)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the report and the JSON")
    flags.add_api(parser)
    common = "--reference", "--lat", "--lon", "--period", "--out", "--config", "--json"
    example = "longwind study variability --lat 53.3 --lon -6.2 --out study"
    parser.shorten("STUDY [MAST...]", common, example)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.jobs.study import run_study
    from longwind.report.study_text import study_summary

    job = flags.job_of(arguments, study_command(arguments.which), needs_mast=False)
    output = flags.checked_output(arguments, job, STUDY)
    if arguments.api:
        keywords = keywords_of(job, with_defaults=True)
        site_name = keywords.pop("name", None)
        response = longwind.Client(arguments.api).study(
            arguments.which, site_name=site_name, **keywords
        )
        document = StudyDocument.from_dict(response)
    else:
        document = run_study(arguments.which, job)
    if output:
        with output.writing() as stage:
            write_study(document, stage)
    if arguments.json:
        yield json_text(document.to_dict()).rstrip()
        return
    yield from study_summary(document)
    if output:
        yield f"\nReport: {arguments.out / 'report.html'}"
