"""The stack's resources: their names from the template, and a client for each service."""

import json
import math
import os
from functools import cache
from typing import Any

import boto3
from botocore.config import Config
from pydantic import BaseModel

_LONGEST_DELAY_SECONDS = 900  # of an SQS message


class Settings(BaseModel, frozen=True):
    """The template's environment variables, in small letters."""

    record_table: str
    token_table: str
    site_bucket: str
    lake_url: str
    job_queue: str
    refresh_queue: str
    event_bus: str
    provider_secret: str
    settle_seconds: float
    automatic_interval_seconds: float
    kept_automatic: int
    team_queued_jobs: int
    retry_seconds: float
    provider_poll_seconds: float
    requests_a_minute: int
    fetches_a_day: int
    merge_tasks_a_step: int


@cache
def settings() -> Settings:
    return Settings.model_validate({name.lower(): value for name, value in os.environ.items()})


@cache
def client(service: str) -> Any:
    config = Config(
        retries={"mode": "standard", "max_attempts": 3}, connect_timeout=3, read_timeout=20
    )
    if service == "s3":
        # The global host redirects for a new bucket's first day, which a browser's upload cannot
        # follow. An endpoint that is given by its address has no virtual hosts.
        style = "path" if os.environ.get("AWS_ENDPOINT_URL") else "virtual"
        config = config.merge(Config(signature_version="s3v4", s3={"addressing_style": style}))
    return boto3.client(service, config=config)


def send(queue: str, message: dict[str, Any], delay_seconds: float = 0) -> None:
    delay = min(max(math.ceil(delay_seconds), 0), _LONGEST_DELAY_SECONDS)
    client("sqs").send_message(QueueUrl=queue, MessageBody=json.dumps(message), DelaySeconds=delay)
