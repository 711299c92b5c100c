"""A batch from SQS, of which only the messages that fail come again."""

from collections.abc import Callable
from typing import Any

from aws_lambda_powertools.utilities.batch import (
    BatchProcessor,
    EventType,
    process_partial_response,
)
from aws_lambda_powertools.utilities.data_classes.sqs_event import SQSRecord

from functions.service.telemetry import Event, logger


def each_message(event: Event, handle: Callable[[dict[str, Any]], None]) -> Any:
    def logged(record: SQSRecord) -> None:
        try:
            handle(record.json_body)
        except Exception:
            logger.exception("A message failed", message_id=record.message_id)
            raise

    processor = BatchProcessor(EventType.SQS, raise_on_entire_batch_failure=False)
    return process_partial_response(event, logged, processor)
