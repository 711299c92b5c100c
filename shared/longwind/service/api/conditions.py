"""`If-Match`, which stops one user's change from erasing another's (RFC 9110, 13.1.1)."""

from typing import Annotated

from aws_lambda_powertools.event_handler.openapi.params import Header

from longwind.service.api.problems import HttpError

IfMatch = Annotated[
    str | None,
    Header(
        alias="if-match",
        max_length=1000,
        description="the `etag` that was read; if it has changed since, the status is 412",
    ),
]


def precondition_failed(what: str) -> HttpError:
    return HttpError(
        412, f"The {what} has changed since you read it. Read it again, and repeat the change."
    )


def check_match(condition: str | None, etag: str | None, what: str) -> None:
    """Check an If-Match header. `etag` is None if nothing exists, and quotes are optional."""
    if condition is None:
        return
    wanted = {each.strip().strip('"') for each in condition.split(",")}
    if etag is None or not wanted & {"*", etag}:
        raise precondition_failed(what)
