"""`longwind inspect`."""

import argparse
from collections.abc import Iterator

from longwind.cli import flags
from longwind.documents.parts import to_json
from longwind.options import ReadOptions


def declare(parser: argparse.ArgumentParser) -> None:
    flags.add_mast(parser)
    flags.add_options(parser, ReadOptions)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:

    from longwind.measurements.mast import read_files
    from longwind.report.folder import json_text
    from longwind.report.text import inspection_summary

    read = read_files(arguments.mast, ReadOptions.checked(**flags.given(arguments, ReadOptions)))
    document = read.inspection()
    yield from (
        [json_text(to_json(document)).rstrip()] if arguments.json else inspection_summary(document)
    )
