"""The AWS backend: the resources of a deployed stack."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from aws_lambda_powertools import Metrics, Tracer
from aws_lambda_powertools.metrics import MetricUnit
from aws_lambda_powertools.utilities.parameters import GetParameterError, SecretsProvider

from longwind.errors import StorageError
from longwind.service.aws.bucket import Bucket
from longwind.service.aws.clients import client, storage_errors
from longwind.service.aws.tables import DynamoRecordTable, DynamoTokenTable
from longwind.service.backend import ServiceSettings
from longwind.service.stores import Queue
from longwind.service.telemetry import logger

_LONGEST_DELAY_SECONDS = 900  # SQS's limit
_QUEUES = {"jobs": "JOB_QUEUE", "places": "JOB_QUEUE", "refresh": "REFRESH_QUEUE"}
_KEYS = (
    "ECMWF_DATASTORES_KEY",
    "CDSAPI_KEY",
    "EARTHDATA_TOKEN",
    "EARTHDATA_USERNAME",
    "EARTHDATA_PASSWORD",
)


class AwsBackend:
    """The backend, configured from the environment that the template gives each function."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._names = dict(environment)
        given = {name.lower(): value for name, value in environment.items()}
        memory = {"worker_memory_mb": environment["AWS_LAMBDA_FUNCTION_MEMORY_SIZE"]}
        self.settings = ServiceSettings.model_validate(given | memory)
        self.documents = DynamoRecordTable(client("dynamodb"), environment["RECORD_TABLE"])
        self.tokens = DynamoTokenTable(client("dynamodb"), environment["TOKEN_TABLE"])
        self.files = Bucket(environment["SITE_BUCKET"])
        self.metrics = Metrics()
        # X-Ray's automatic patches would record S3 keys and error messages, which contain file
        # names.
        self._tracer = Tracer(auto_patch=False)

    def send(self, queue: Queue, message: dict[str, Any], delay_seconds: float = 0) -> None:
        delay = min(max(math.ceil(delay_seconds), 0), _LONGEST_DELAY_SECONDS)
        url, body = self._names[_QUEUES[queue]], json.dumps(message)
        with storage_errors(f"the queue {url}"):
            client("sqs").send_message(QueueUrl=url, MessageBody=body, DelaySeconds=delay)

    def announce(self, kind: str, detail: dict[str, Any]) -> None:
        bus = self._names["EVENT_BUS"]
        event = {"Source": "longwind", "DetailType": kind, "Detail": json.dumps(detail)}
        with storage_errors(f"the bus {bus}"):
            response = client("events").put_events(Entries=[event | {"EventBusName": bus}])
        if response.get("FailedEntryCount"):
            raise StorageError("EventBridge did not accept the event.")

    def erase_from_lake(self, folder: str) -> None:
        bucket, _, prefix = folder.removeprefix("s3://").partition("/")
        Bucket(bucket).erase(f"{prefix}/")

    def _stored_keys(self) -> dict[str, Any]:
        secrets = SecretsProvider(boto3_client=client("secretsmanager"))
        try:
            stored = json.loads(str(secrets.get(self._names["PROVIDER_SECRET"])))
        except GetParameterError as error:
            raise StorageError(f"Cannot read the providers' secret ({error}).") from None
        except ValueError:
            stored = None
        if isinstance(stored, dict):
            return stored
        # MERRA-2 needs no key, so the job continues. The log must not show the secret.
        logger.error('The providers\' secret is not a JSON object, such as {"CDSAPI_KEY": "..."}')
        self.count("RefreshFailures", 1)
        return {}

    def load_credentials(self) -> None:
        """Read the secret again for each step, so that a changed key takes effect at once."""
        stored = self._stored_keys()
        for name in _KEYS:
            os.environ.pop(name, None)
            if stored.get(name):
                os.environ[name] = str(stored[name])

    def count(self, name: str, value: float) -> None:
        self.metrics.add_metric(name, MetricUnit.Count, value)

    @contextmanager
    def span(self, name: str) -> Iterator[None]:
        """Record a span with only its name and times, and without any exception's text."""
        failure = None
        with self._tracer.provider.in_subsegment(name):
            try:
                yield
            except Exception as error:
                failure = error
        if failure:
            raise failure
