"""Errors as RFC 9457 problem documents."""

from http import HTTPStatus
from typing import Any

from aws_lambda_powertools.event_handler import APIGatewayHttpResolver, Response
from aws_lambda_powertools.event_handler.exceptions import ServiceError
from aws_lambda_powertools.event_handler.openapi.exceptions import (
    RequestUnsupportedContentType,
    RequestValidationError,
)
from pydantic import BaseModel, Field

from longwind.documents.notices import parts_of
from longwind.errors import InputError, StorageError
from longwind.messages import Message, MessagePart, Text
from longwind.service.telemetry import count, logger
from longwind.system.disk import is_disk_full

MEDIA_TYPE = "application/problem+json"
DISK_FULL = "The service's disk is full. Delete a site or make room on the disk, and try again."


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="the cause and the fix")
    parts: tuple[MessagePart, ...] | None = Field(
        default=None, description="the detail as message parts, like a notice's"
    )


class HttpError(Exception):
    def __init__(self, status: int, detail: str, **headers: str) -> None:
        self.status, self.detail, self.headers = status, detail, headers


def not_found(what: str) -> HttpError:
    """Return a 404. Another team's resource gets the same response as one that never existed."""
    return HttpError(404, f"The team has no such {what}. Check the id.")


def _problem_response(
    status: int, detail: Text, headers: dict[str, str] | None = None
) -> Response[str]:
    message = Message.of([detail]).shortened()
    problem = Problem(
        title=HTTPStatus(status).phrase, status=status, detail=str(message), parts=parts_of(message)
    )
    body = problem.model_dump_json(exclude_none=True)
    return Response(status, MEDIA_TYPE, body, headers)


def _invalid(error: Any) -> str:
    first = error.errors()[0]
    location = ".".join(map(str, first["loc"]))
    return (
        f"{location}: {first.get('msg', first['type'])}. /v1/openapi.json describes what is "
        "accepted."
    )


def problem_of(error: Exception) -> Response[str]:
    if is_disk_full(error):
        return _problem_response(507, DISK_FULL)
    if isinstance(error, HttpError):
        return _problem_response(error.status, error.detail, error.headers)
    if isinstance(error, InputError):
        return _problem_response(422, error.message)
    if isinstance(error, RequestValidationError):
        return _problem_response(422, _invalid(error))
    if isinstance(error, RequestUnsupportedContentType):
        return _problem_response(415, "Send the body as application/json.")
    if isinstance(error, ServiceError):
        return _problem_response(error.status_code, "There is no such route. See /v1/openapi.json.")
    logger.exception("A request failed", exc_info=error)
    count("ApiFailures")
    if isinstance(error, StorageError):
        return _problem_response(
            503, "Storage is busy or unreachable. Try again.", {"Retry-After": "1"}
        )
    return _problem_response(500, "longwind itself failed. Tell the service's operator.")


def register_error_handlers(app: APIGatewayHttpResolver) -> None:
    app.exception_handler(Exception)(problem_of)
    app.not_found(problem_of)
