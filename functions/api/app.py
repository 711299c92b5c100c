"""The resolver that every route joins, and what every route does first."""

import time
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Annotated, Any, TypeVar

from aws_lambda_powertools.event_handler import APIGatewayHttpResolver
from aws_lambda_powertools.event_handler.openapi.params import Path, Query

from functions.api.problems import RefusalError, answer_errors, not_found
from functions.service import limits, sites, table
from functions.service.aws import settings
from functions.service.sites import Site
from functions.service.telemetry import Event

T = TypeVar("T")
SiteId = Annotated[str, Path(pattern=f"^{sites.ID_PATTERN}$")]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)]

app = APIGatewayHttpResolver(enable_validation=True)
answer_errors(app)


def team_in(event: Event) -> str | None:
    """Whom the authorizer let in."""
    authorizer = event["requestContext"].get("authorizer") or {}
    return (authorizer.get("lambda") or {}).get("team")


def team() -> str:
    if (name := team_in(app.current_event.raw_event)) is None:
        raise RefusalError(401, "Send a token, as Authorization: Bearer TOKEN.")
    return name


def own_site(site_id: str) -> Site:
    if (site := sites.find_site(team(), site_id)) is None:
        raise not_found("site")
    return site


def check_limits(event: Event) -> None:
    """The gateway's throttle guards the whole service, and this one each team's share of it."""
    if len(event.get("body") or "") > limits.REQUEST_BYTES:
        raise RefusalError(413, f"A body holds {limits.REQUEST_BYTES:,} bytes at most.")
    if event.get("isBase64Encoded"):  # which the gateway does only to what is no text or no JSON
        raise RefusalError(415, "Send the body as application/json, in UTF-8.")
    if (name := team_in(event)) is None:
        return
    minute, second = divmod(int(time.time()), 60)
    most = settings().requests_a_minute
    if table.tally((f"requests#{name}", str(minute)), time.time() + 3600) > most:
        detail = f"A team may make {most} requests a minute. Wait, and try again."
        raise RefusalError(429, detail, **{"Retry-After": str(60 - second)})


def paged(items: Iterable[T], limit: int, cursor_of: Callable[[T], str]) -> dict[str, Any]:
    taken = list(islice(items, limit + 1))
    return {
        "items": taken[:limit],
        "next": cursor_of(taken[limit - 1]) if len(taken) > limit else None,
    }
