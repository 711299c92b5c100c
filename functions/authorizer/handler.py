from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, observed
from longwind.service.home import home
from longwind.service.telemetry import count
from longwind.service.tokens import Tokens


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    rights = Tokens(home().tokens).rights_in(event["headers"].get("authorization", ""))
    if rights is None:
        count("RefusedTokens")
        return {"isAuthorized": False}
    return {"isAuthorized": True, "context": rights}
