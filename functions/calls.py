"""What all handlers share: logs, metrics, tracing and the handling of message batches."""

import os
import time
from collections.abc import Callable
from typing import Any

from aws_lambda_powertools.utilities.batch import (
    BatchProcessor,
    EventType,
    process_partial_response,
)
from aws_lambda_powertools.utilities.data_classes.sqs_event import SQSRecord
from aws_lambda_powertools.utilities.typing import LambdaContext

from longwind.service.aws.stack import AwsBackend
from longwind.service.backend import set_backend
from longwind.service.telemetry import count, logger

Event = dict[str, Any]
Handler = Callable[[Event, LambdaContext], Any]


def instrumented(handler: Handler) -> Handler:
    stack = AwsBackend(os.environ)
    set_backend(stack)

    def counted(event: Event, context: LambdaContext) -> Any:
        count("Calls")
        with stack.span("handler"):
            return handler(event, context)

    flushed: Any = stack.metrics.log_metrics(counted, capture_cold_start_metric=True)
    return logger.inject_lambda_context(flushed, clear_state=True)


def deadline_of(context: LambdaContext) -> float:
    return time.time() + context.get_remaining_time_in_millis() / 1000


def each_message(event: Event, handle: Callable[[Event], None]) -> Any:
    """Handle a batch from SQS. Only the messages that fail are delivered again."""

    def logged(record: SQSRecord) -> None:
        try:
            handle(record.json_body)
        except Exception:
            logger.exception("A message failed", message_id=record.message_id)
            raise

    processor = BatchProcessor(EventType.SQS, raise_on_entire_batch_failure=False)
    return process_partial_response(event, logged, processor)
