"""Structured logs and metrics. They contain ids, but never a token or a site's data."""

from aws_lambda_powertools import Logger

from longwind.service.backend import backend

logger = Logger()


def count(name: str, value: float = 1) -> None:
    backend().count(name, value)
