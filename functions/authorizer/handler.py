from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.service.aws import client, settings
from functions.service.telemetry import Event, count, observed
from longwind.tokens import Tokens


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    scheme, _space, token = event["headers"].get("authorization", "").partition(" ")
    tokens = Tokens(client("dynamodb"), settings().token_table)
    rights = tokens.rights_of(token.strip()) if scheme.lower() == "bearer" else None
    if rights is None:
        count("RefusedTokens")
        return {"isAuthorized": False}
    return {"isAuthorized": True, "context": rights}
