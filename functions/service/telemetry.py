"""Structured logs, metrics and traces. They hold ids, and never a token or a site's data."""

from collections.abc import Callable
from typing import Any

from aws_lambda_powertools import Logger, Metrics, Tracer
from aws_lambda_powertools.metrics import MetricUnit
from aws_lambda_powertools.utilities.typing import LambdaContext

Event = dict[str, Any]
Handler = Callable[[Event, LambdaContext], Any]

logger = Logger()
metrics = Metrics()
_tracer = Tracer(patch_modules=["botocore"])


def count(name: str, value: float = 1) -> None:
    metrics.add_metric(name, MetricUnit.Count, value)


def observed(handler: Handler) -> Handler:
    traced = _tracer.capture_lambda_handler(handler, capture_response=False)

    def counted(event: Event, context: LambdaContext) -> Any:
        count("Calls")
        return traced(event, context)

    flushed: Any = metrics.log_metrics(counted, capture_cold_start_metric=True)
    return logger.inject_lambda_context(flushed, clear_state=True)
