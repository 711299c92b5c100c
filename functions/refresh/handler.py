import time

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.refresh.runs import begin_night, share, step
from functions.service.batches import each_message
from functions.service.scratch import scratch_folder
from functions.service.telemetry import Event, observed


@observed
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        begin_night()
        return None
    deadline = time.time() + context.get_remaining_time_in_millis() / 1000

    def take(message: Event) -> None:
        if "night" in message:  # `longwind refresh`
            begin_night()
        elif "share" in message:
            share(message["dataset"], message["share"])
        else:
            step(message["dataset"], message.get("plan", False), deadline)

    with scratch_folder():
        return each_message(event, take)
