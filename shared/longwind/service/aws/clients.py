"""The boto3 clients, and the conversion of their errors to `StorageError`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from longwind.errors import StorageError


@cache
def client(service: str) -> Any:
    config = Config(
        retries={"mode": "standard", "max_attempts": 3}, connect_timeout=3, read_timeout=20
    )
    if service == "s3":
        # The global host redirects during a new bucket's first day, which a browser's upload cannot
        # follow. An endpoint that is given by its address has no virtual hosts.
        style = "path" if os.environ.get("AWS_ENDPOINT_URL") else "virtual"
        config = config.merge(Config(signature_version="s3v4", s3={"addressing_style": style}))
    return boto3.client(service, config=config)


@contextmanager
def storage_errors(what: str) -> Iterator[None]:
    try:
        yield
    except (BotoCoreError, ClientError) as error:
        raise StorageError(
            f"Cannot use {what}: {error} Check its name, and the AWS region and credentials."
        ) from None
