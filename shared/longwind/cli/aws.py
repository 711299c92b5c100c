"""AWS for the operator's commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from longwind.errors import StorageError
from longwind.extras import optional


@contextmanager
def aws_client(service: str, what: str) -> Iterator[Any]:
    boto3, errors = optional("boto3", "s3"), optional("botocore.exceptions", "s3")
    try:
        yield boto3.client(service)
    except (errors.BotoCoreError, errors.ClientError) as error:
        raise StorageError(
            f"Cannot use {what}: {error} Check its name, and the AWS region and credentials."
        ) from None
