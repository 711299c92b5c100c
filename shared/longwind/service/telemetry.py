"""Structured logs and counts. They hold ids, and never a token or a site's data."""

from aws_lambda_powertools import Logger

from longwind.service.home import home

logger = Logger()


def count(name: str, value: float = 1) -> None:
    home().count(name, value)
