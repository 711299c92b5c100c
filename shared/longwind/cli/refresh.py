"""`longwind refresh`. It needs AWS credentials, and not a token."""

import argparse
import json
from collections.abc import Iterator

from longwind.cli.aws import aws_client


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queue", required=True, metavar="URL", help="the stack's RefreshQueue")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    with aws_client("sqs", f"the queue {arguments.queue}") as sqs:
        sqs.send_message(QueueUrl=arguments.queue, MessageBody=json.dumps({"night": True}))
    yield "Started. GET /v1/datasets shows how fresh each dataset is."
