"""`longwind demo`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli.parser import Parser
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import CORRECTION


def declare(parser: Parser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("longwind-demo"),
        metavar="DIR",
        help="where the mast's file, the lake and the report go (default longwind-demo)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.demo import correct_demo_mast
    from longwind.jobs.result import write_results
    from longwind.report.text import correction_summary

    OutputFolder(arguments.out, CORRECTION).check()
    result = correct_demo_mast(arguments.out)
    report = write_results(result, arguments.out)
    yield from correction_summary(result)
    yield f"\nReport: {report}"
