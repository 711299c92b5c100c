"""`longwind refresh`. It needs AWS credentials or the folder, and not a token."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from longwind.cli.aws import aws_client
from longwind.cli.parser import Parser
from longwind.system.extras import require_workbench


def declare(parser: Parser) -> None:
    where = parser.add_mutually_exclusive_group(required=True)
    parser.add_argument("--queue", metavar="URL", help="the stack's RefreshQueue", within=where)
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="the folder of `longwind serve`", within=where
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    if arguments.data:
        require_workbench()
        from longwind.service.local.folder import FolderBackend

        FolderBackend(arguments.data).send("refresh", {"night": True})
    else:
        with aws_client("sqs", f"the queue {arguments.queue}") as sqs:
            sqs.send_message(QueueUrl=arguments.queue, MessageBody=json.dumps({"night": True}))
    yield "Started. GET /v1/datasets shows how recent each dataset is."
