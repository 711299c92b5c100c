import time

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.refresh.runs import begin_night, step
from functions.service.batches import each_message
from functions.service.telemetry import Event, observed


@observed
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        begin_night()
        return None
    deadline = time.time() + context.get_remaining_time_in_millis() / 1000
    return each_message(event, lambda m: step(m["dataset"], m.get("plan", False), deadline))
