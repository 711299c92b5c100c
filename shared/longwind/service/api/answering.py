"""A request in, its answer out. Both are in API Gateway's payload format 2.0."""

from typing import Any

from longwind.service.api import (  # noqa: F401
    description,
    file_routes,
    job_routes,
    lake_routes,
    page_routes,
    site_routes,
)
from longwind.service.api.app import Event, app, check_limits, check_scope, team_in
from longwind.service.api.problems import problem_of
from longwind.service.telemetry import logger

ALWAYS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_NO_CONTEXT: Any = None


def answer(event: Event) -> Event:
    """One at a time in a process, since the resolver holds the current request."""
    try:
        check_limits(event)
        check_scope(event)
        answered = app.resolve(event, _NO_CONTEXT)
    except Exception as error:
        problem = problem_of(error)
        answered = {
            "statusCode": problem.status_code,
            "headers": problem.headers,
            "body": problem.body,
        }
    status = answered["statusCode"]
    logger.info("A request", route=event["routeKey"], team=team_in(event), status=status)
    return answered | {"headers": {**ALWAYS, **answered["headers"]}}
