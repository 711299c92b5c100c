"""`longwind token` and its commands. They need AWS credentials or the folder, and not a token."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from longwind.cli.aws import aws_client
from longwind.cli.parser import Parser
from longwind.report.text import table
from longwind.service.tokens import SCOPES, Tokens
from longwind.system.extras import require_workbench


def declare(parser: Parser) -> None:
    parsers = {}
    for run in (_create, _revoke, _list):
        subparser = parsers[run] = parser.add_command(run.__name__[1:], run.__doc__)
        where = subparser.add_mutually_exclusive_group(required=True)
        subparser.add_argument(
            "--table", metavar="NAME", help="the stack's TokenTable", within=where
        )
        subparser.add_argument(
            "--data", type=Path, metavar="DIR", help="the folder of `longwind serve`", within=where
        )
        subparser.set_defaults(run=run)
    parsers[_create].add_argument(
        "--team", required=True, metavar="NAME", help="the team whose sites it gives access to"
    )
    parsers[_create].add_argument(
        "--label", default="", metavar="TEXT", help="who or what uses the token"
    )
    parsers[_create].add_argument(
        "--scope",
        choices=SCOPES,
        default="full",
        help="full access, read only, or only uploading to --site",
    )
    parsers[_create].add_argument("--site", metavar="ID", help="the one site of an upload token")
    parsers[_create].add_argument(
        "--days", type=float, metavar="N", help="the number of days until it expires"
    )
    parsers[_revoke].add_argument("id", metavar="ID", help="the token's id, or the token")


@contextmanager
def _tokens(arguments: argparse.Namespace) -> Iterator[Tokens]:
    if arguments.data:
        require_workbench()
        from longwind.service.local.folder import FolderBackend

        yield Tokens(FolderBackend(arguments.data).tokens)
        return
    with aws_client("dynamodb", f"the table {arguments.table}") as dynamodb:
        from longwind.service.aws.tables import DynamoTokenTable

        yield Tokens(DynamoTokenTable(dynamodb, arguments.table))


def _create(arguments: argparse.Namespace) -> Iterator[str]:
    """print a new token for one team; it cannot be shown again"""
    with _tokens(arguments) as tokens:
        yield tokens.create(
            arguments.team, arguments.label, arguments.scope, arguments.site, arguments.days
        )


def _revoke(arguments: argparse.Namespace) -> Iterator[str]:
    """revoke a token"""
    with _tokens(arguments) as tokens:
        tokens.revoke(arguments.id)
    yield "Revoked."


def _list(arguments: argparse.Namespace) -> Iterator[str]:
    """show each token's team, id and dates"""
    with _tokens(arguments) as tokens:
        rows = [tuple(row.values()) for row in tokens.listed()]
    yield from table(
        [("Team", "Id", "Created", "Revoked", "Label", "Scope", "Site", "Expires"), *rows],
        left=range(8),
    )
