from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, instrumented
from longwind.service.backend import backend
from longwind.service.telemetry import count
from longwind.service.tokens import Tokens


@instrumented
def handler(event: Event, _: LambdaContext) -> Event:
    rights = Tokens(backend().tokens).rights_in(event["headers"].get("authorization", ""))
    if rights is None:
        count("RefusedTokens")
        return {"isAuthorized": False}
    return {"isAuthorized": True, "context": rights}
