"""Dispatching a request to its route. Both it and the response are in payload format 2.0."""

from typing import Any

from aws_lambda_powertools.event_handler import APIGatewayHttpResolver
from aws_lambda_powertools.utilities.data_classes import APIGatewayProxyEventV2

from longwind.service.api import (  # noqa: F401
    description,
    file_routes,
    job_routes,
    lake_routes,
    page_routes,
    site_routes,
)
from longwind.service.api.app import EVENT, Event, check_limits, check_scope, new_resolver, team_in
from longwind.service.api.problems import problem_of
from longwind.service.telemetry import logger

COMMON_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_NO_CONTEXT: Any = None
_idle_resolvers: list[APIGatewayHttpResolver] = [new_resolver()]


def _resolve(event: Event) -> Event:
    """Resolve a request. Concurrent requests each get their own resolver."""
    try:
        resolver = _idle_resolvers.pop()
    except IndexError:
        resolver = new_resolver()
    # Powertools keeps the request in a class attribute, which threads share. This shadows it.
    resolver.current_event = APIGatewayProxyEventV2(event)
    token = EVENT.set(event)
    try:
        return resolver.resolve(event, _NO_CONTEXT)
    finally:
        EVENT.reset(token)
        _idle_resolvers.append(resolver)


def handle_request(event: Event) -> Event:
    try:
        check_limits(event)
        check_scope(event)
        response = _resolve(event)
    except Exception as error:
        problem = problem_of(error)
        response = {
            "statusCode": problem.status_code,
            "headers": problem.headers,
            "body": problem.body,
        }
    status = response["statusCode"]
    logger.info("A request", route=event["routeKey"], team=team_in(event), status=status)
    return response | {"headers": {**COMMON_HEADERS, **response["headers"]}}
