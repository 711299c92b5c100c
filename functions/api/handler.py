from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, observed
from longwind.service.api.answering import answer


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    return answer(event)
