"""The router that all routes register with, and the checks that precede every route."""

import json
import re
import time
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from itertools import accumulate, islice
from typing import Annotated, Any, TypeVar

from aws_lambda_powertools.event_handler import APIGatewayHttpResolver
from aws_lambda_powertools.event_handler.api_gateway import Router
from aws_lambda_powertools.event_handler.openapi.params import Path, Query

from longwind.service import limits
from longwind.service.api.problems import HttpError, not_found, register_error_handlers
from longwind.service.backend import backend, settings
from longwind.service.state import sites
from longwind.service.state.sites import Site

T = TypeVar("T")
Event = dict[str, Any]
SiteId = Annotated[str, Path(pattern=f"^{sites.ID_PATTERN}$")]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)]

_JSON_TEXT = re.compile(r'"(?:[^"\\]|\\.)*+"?', re.DOTALL)

app = Router()  # type: ignore[no-untyped-call]
# The request that this thread is handling.
EVENT: ContextVar[Event] = ContextVar("event")


def new_resolver() -> APIGatewayHttpResolver:
    """Create a resolver with all the routes. It can handle only one request at a time."""
    resolver = APIGatewayHttpResolver(enable_validation=True)
    resolver.include_router(app)
    register_error_handlers(resolver)
    return resolver


def _rights_in(event: Event) -> dict[str, str]:
    return (event["requestContext"].get("authorizer") or {}).get("lambda") or {}


def team_in(event: Event) -> str | None:
    """Return the team that the authorizer identified."""
    return _rights_in(event).get("team")


def token_id() -> str | None:
    return _rights_in(EVENT.get()).get("token")


def is_upload_only() -> bool:
    return _rights_in(EVENT.get()).get("scope") == "upload"


def _is_read_only_inspection(event: Event) -> bool:
    """Return whether the request only asks for the record's charts, which changes nothing."""
    if not re.fullmatch(f"/v1/sites/{sites.ID_PATTERN}/inspections", event["rawPath"]):
        return False
    try:
        return json.loads(event.get("body") or "") == {"record": True}
    except ValueError:
        return False


def check_scope(event: Event) -> None:
    """Check the token's scope before any route, so that a new route is restricted by default."""
    rights, method = _rights_in(event), event["requestContext"]["http"]["method"]
    match rights.get("scope"):
        case None:
            return
        case "read" if method == "GET" or _is_read_only_inspection(event):
            return
        case "upload" if (method, event["rawPath"]) == (
            "POST",
            f"/v1/sites/{rights['site']}/uploads",
        ):
            return
        case "upload":
            raise HttpError(403, f"This token can only upload to the site {rights['site']}.")
    raise HttpError(403, "This token can only read. Ask for one with the scope full.")


def current_team() -> str:
    name = team_in(EVENT.get())
    if name is None:
        raise HttpError(401, "Send a token, as Authorization: Bearer TOKEN.")
    return name


def team_site(site_id: str) -> Site:
    site = sites.find_site(current_team(), site_id)
    if site is None:
        raise not_found("site")
    return site


def _nesting(body: str) -> int:
    steps = {"[": 1, "{": 1, "]": -1, "}": -1}
    return max(accumulate(steps.get(char, 0) for char in _JSON_TEXT.sub("", body)), default=0)


def check_limits(event: Event) -> None:
    """Check the body's size and the team's request rate. The gateway throttles the total rate."""
    if len(event.get("body") or "") > limits.REQUEST_BYTES:
        raise HttpError(413, f"A request's body can have at most {limits.REQUEST_BYTES:,} bytes.")
    if event.get("isBase64Encoded"):  # the gateway encodes only bodies that are not text or JSON
        raise HttpError(415, "Send the body as application/json, in UTF-8.")
    if _nesting(event.get("body") or "") > limits.REQUEST_NESTING:
        raise HttpError(
            422, f"A body's JSON can be nested at most {limits.REQUEST_NESTING} levels deep."
        )
    name, limit = team_in(event), settings().requests_a_minute
    if name is None or limit is None:
        return
    minute, second = divmod(int(time.time()), 60)
    if backend().documents.tally((f"requests#{name}", str(minute)), time.time() + 3600) > limit:
        detail = f"A team may make {limit} requests a minute. Wait, and try again."
        raise HttpError(429, detail, **{"Retry-After": str(60 - second)})


def paged(items: Iterable[T], limit: int, cursor_of: Callable[[T], str]) -> dict[str, Any]:
    first = list(islice(items, limit + 1))
    return {
        "items": first[:limit],
        "next": cursor_of(first[limit - 1]) if len(first) > limit else None,
    }
