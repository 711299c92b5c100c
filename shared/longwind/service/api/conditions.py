"""`If-Match`, by which one person's change cannot erase another's (RFC 9110, section 13.1.1)."""

from typing import Annotated

from aws_lambda_powertools.event_handler.openapi.params import Header

from longwind.service.api.problems import RefusalError

IfMatch = Annotated[
    str | None,
    Header(
        alias="if-match",
        max_length=1000,
        description="the `etag` that was read; if it has changed since, the answer is 412",
    ),
]


def changed(what: str) -> RefusalError:
    return RefusalError(412, f"The {what} has changed meanwhile. Read it again, and change that.")


def check_match(condition: str | None, etag: str | None, what: str) -> None:
    """`etag` is None for what is not there. A tag may come without its quotes."""
    if condition is None:
        return
    wanted = {each.strip().strip('"') for each in condition.split(",")}
    if etag is None or not wanted & {"*", etag}:
        raise changed(what)
