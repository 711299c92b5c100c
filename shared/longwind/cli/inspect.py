"""`longwind inspect`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.cli.parser import Parser
from longwind.jobs.commands import INSPECT
from longwind.outputs.kinds import INSPECTION


def declare(parser: Parser) -> None:
    flags.add_job(parser, INSPECT)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write a report with charts")
    common = "--out", "--config", "--speed", "--direction", "--unit", "--timezone", "--json"
    parser.shorten("MAST...", common, "longwind inspect mast.csv --out inspected")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.jobs.reading import read_alone
    from longwind.report.folder import json_text, write_inspection
    from longwind.report.text import inspection_summary

    job = flags.job_of(arguments, INSPECT)
    output = flags.checked_output(arguments, job, INSPECTION)
    read = read_alone(job.site)
    document = read.inspection()
    if output:
        with output.writing() as stage:
            write_inspection(document, read.series, stage)
    yield from (
        [json_text(document.to_dict()).rstrip()] if arguments.json else inspection_summary(document)
    )
    if arguments.out and not arguments.json:
        yield f"\nReport: {arguments.out / 'inspection.html'}"
