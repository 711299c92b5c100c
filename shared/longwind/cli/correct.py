"""`longwind correct`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.methods import METHODS


def declare(parser: argparse.ArgumentParser) -> None:
    flags.add_mast(parser)
    flags.add_references(parser)
    parser.add_argument("--method", default="auto", metavar="NAME", help=", ".join(METHODS))
    parser.add_argument(
        "--period", metavar="2001-2020", help="the long-term years (default: all that there are)"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the report and the exports")
    flags.add_options(parser, *flags.CORRECTION_GROUPS)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.correction.job import correct
    from longwind.report.folder import json_text, write_results
    from longwind.report.text import correction_summary

    options = flags.given(arguments, *flags.CORRECTION_GROUPS)
    result = correct(
        arguments.mast, arguments.reference, arguments.method, arguments.period, **options
    )
    report = write_results(result, arguments.out) if arguments.out else None
    if arguments.json:
        yield json_text(result.to_dict()).rstrip()
        return
    yield from correction_summary(result.to_dict())
    if report:
        yield f"\nReport: {report}"
