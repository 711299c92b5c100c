from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, instrumented
from longwind.service.api.dispatch import handle_request


@instrumented
def handler(event: Event, _: LambdaContext) -> Event:
    return handle_request(event)
