"""`longwind inspect`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.cli.short_help import shorten
from longwind.options import ReadOptions
from longwind.outputs.kinds import INSPECTION


def declare(parser: argparse.ArgumentParser) -> None:
    flags.add_mast(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write a page with its pictures")
    flags.add_options(parser, ReadOptions)
    flags.add_config(parser)
    usual = "--out", "--config", "--speed", "--direction", "--unit", "--timezone", "--json"
    shorten(parser, "MAST...", usual, "longwind inspect mast.csv --out inspected")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.measurements.mast import read_files
    from longwind.report.folder import json_text, write_inspection
    from longwind.report.text import inspection_summary

    flags.check_mast(arguments)
    options = ReadOptions.checked(**flags.given(arguments, ReadOptions))
    output = flags.checked_output(arguments, INSPECTION)
    read = read_files(arguments.mast, options)
    document = read.inspection()
    if output:
        with output.writing() as stage:
            write_inspection(document, read.series, stage)
    yield from (
        [json_text(document.to_dict()).rstrip()] if arguments.json else inspection_summary(document)
    )
    if arguments.out and not arguments.json:
        yield f"\nPictures: {arguments.out / 'inspection.html'}"
