"""The router that every route joins, and what every route does first."""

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
from longwind.service.api.problems import RefusalError, answer_errors, not_found
from longwind.service.home import home, settings
from longwind.service.state import sites
from longwind.service.state.sites import Site

T = TypeVar("T")
Event = dict[str, Any]
SiteId = Annotated[str, Path(pattern=f"^{sites.ID_PATTERN}$")]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)]

_JSON_TEXT = re.compile(r'"(?:[^"\\]|\\.)*+"?', re.DOTALL)

app = Router()  # type: ignore[no-untyped-call]
# The request that this thread is answering.
EVENT: ContextVar[Event] = ContextVar("event")


def new_resolver() -> APIGatewayHttpResolver:
    """Return a resolver of all the routes. It can answer only one request at a time."""
    resolver = APIGatewayHttpResolver(enable_validation=True)
    resolver.include_router(app)
    answer_errors(resolver)
    return resolver


def _rights_in(event: Event) -> dict[str, str]:
    return (event["requestContext"].get("authorizer") or {}).get("lambda") or {}


def team_in(event: Event) -> str | None:
    """Whom the authorizer let in."""
    return _rights_in(event).get("team")


def token_id() -> str | None:
    return _rights_in(EVENT.get()).get("token")


def is_upload_only() -> bool:
    return _rights_in(EVENT.get()).get("scope") == "upload"


def _only_looks(event: Event) -> bool:
    """A site's record is drawn by a job. With the site's own options, that changes nothing."""
    if not re.fullmatch(f"/v1/sites/{sites.ID_PATTERN}/inspections", event["rawPath"]):
        return False
    try:
        return json.loads(event.get("body") or "") == {"record": True}
    except ValueError:
        return False


def check_scope(event: Event) -> None:
    """Before any route, so that a new one is closed to narrow tokens by default."""
    rights, method = _rights_in(event), event["requestContext"]["http"]["method"]
    match rights.get("scope"):
        case None:
            return
        case "read" if method == "GET" or _only_looks(event):
            return
        case "upload" if (method, event["rawPath"]) == (
            "POST",
            f"/v1/sites/{rights['site']}/uploads",
        ):
            return
        case "upload":
            raise RefusalError(403, f"This token can only upload to the site {rights['site']}.")
    raise RefusalError(403, "This token can only read. Ask for one with the scope full.")


def team() -> str:
    name = team_in(EVENT.get())
    if name is None:
        raise RefusalError(401, "Send a token, as Authorization: Bearer TOKEN.")
    return name


def own_site(site_id: str) -> Site:
    site = sites.find_site(team(), site_id)
    if site is None:
        raise not_found("site")
    return site


def _nesting(body: str) -> int:
    steps = {"[": 1, "{": 1, "]": -1, "}": -1}
    return max(accumulate(steps.get(char, 0) for char in _JSON_TEXT.sub("", body)), default=0)


def check_limits(event: Event) -> None:
    """The gateway's throttle guards the whole service, and this one each team's share of it."""
    if len(event.get("body") or "") > limits.REQUEST_BYTES:
        raise RefusalError(413, f"A body holds {limits.REQUEST_BYTES:,} bytes at most.")
    if event.get("isBase64Encoded"):  # which the gateway does only to what is no text or no JSON
        raise RefusalError(415, "Send the body as application/json, in UTF-8.")
    if _nesting(event.get("body") or "") > limits.REQUEST_NESTING:
        raise RefusalError(422, f"A body's JSON is nested {limits.REQUEST_NESTING} deep at most.")
    name, most = team_in(event), settings().requests_a_minute
    if name is None or most is None:
        return
    minute, second = divmod(int(time.time()), 60)
    if home().documents.tally((f"requests#{name}", str(minute)), time.time() + 3600) > most:
        detail = f"A team may make {most} requests a minute. Wait, and try again."
        raise RefusalError(429, detail, **{"Retry-After": str(60 - second)})


def paged(items: Iterable[T], limit: int, cursor_of: Callable[[T], str]) -> dict[str, Any]:
    taken = list(islice(items, limit + 1))
    return {
        "items": taken[:limit],
        "next": cursor_of(taken[limit - 1]) if len(taken) > limit else None,
    }
