from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.api import job_routes, lake_routes, open_routes, site_routes  # noqa: F401
from functions.api.app import app, check_limits, check_scope, team_in
from functions.api.problems import problem_of
from functions.service.telemetry import Event, logger, observed

_ALWAYS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


@observed
def handler(event: Event, context: LambdaContext) -> Event:
    try:
        check_limits(event)
        check_scope(event)
        answer = app.resolve(event, context)
    except Exception as error:
        problem = problem_of(error)
        answer = {
            "statusCode": problem.status_code,
            "headers": problem.headers,
            "body": problem.body,
        }
    logger.info(
        "A request", route=event["routeKey"], team=team_in(event), status=answer["statusCode"]
    )
    return answer | {"headers": {**_ALWAYS, **answer["headers"]}}
