"""`longwind schema`."""

import argparse
from collections.abc import Iterator

from longwind.cli.parser import Parser
from longwind.documents.schema import DOCUMENTS, json_schema
from longwind.report.folder import json_text


def declare(parser: Parser) -> None:
    parser.add_argument(
        "command",
        nargs="?",
        default="correct",
        choices=list(DOCUMENTS),
        metavar="COMMAND",
        help="the command whose JSON to describe (default correct)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    yield json_text(json_schema(arguments.command)).rstrip()
