"""AWS clients for the operator's commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from longwind.system.extras import import_optional


@contextmanager
def aws_client(service: str, what: str) -> Iterator[Any]:
    boto3 = import_optional("boto3", "s3")
    from longwind.service.aws.clients import storage_errors

    with storage_errors(what):
        yield boto3.client(service)
