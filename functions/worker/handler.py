import time

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.service.batches import each_message
from functions.service.scratch import remove_leftovers, scratch_folder
from functions.service.telemetry import Event, observed
from functions.worker.fetching import keep_current
from functions.worker.lifecycle import advance, sweep

# Lambda starts the runtime again after a kill, whether or not a call follows.
remove_leftovers()


@observed
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        remove_leftovers()
        sweep()
        return None
    deadline = time.time() + context.get_remaining_time_in_millis() / 1000

    def take(message: Event) -> None:
        if "watch" in message:
            keep_current(tuple(message["watch"]))
        else:
            advance(tuple(message["job"]), deadline)

    with scratch_folder():
        return each_message(event, take)
