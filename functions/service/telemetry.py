"""Structured logs, metrics and traces. They hold ids, and never a token or a site's data."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from aws_lambda_powertools import Logger, Metrics, Tracer
from aws_lambda_powertools.metrics import MetricUnit
from aws_lambda_powertools.utilities.typing import LambdaContext

Event = dict[str, Any]
Handler = Callable[[Event, LambdaContext], Any]

logger = Logger()
metrics = Metrics()
# X-Ray's own patches record each S3 key and each error's message, and both hold files' names.
_tracer = Tracer(auto_patch=False)


@contextmanager
def span(name: str) -> Iterator[None]:
    """A part of the trace that holds this name, its times, and nothing else."""
    failure = None
    with _tracer.provider.in_subsegment(name):
        try:
            yield
        except Exception as error:
            failure = error
    if failure:
        raise failure


def count(name: str, value: float = 1) -> None:
    metrics.add_metric(name, MetricUnit.Count, value)


def observed(handler: Handler) -> Handler:

    def counted(event: Event, context: LambdaContext) -> Any:
        count("Calls")
        with span("handler"):
            return handler(event, context)

    flushed: Any = metrics.log_metrics(counted, capture_cold_start_metric=True)
    return logger.inject_lambda_context(flushed, clear_state=True)
