from functools import partial

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, deadline_of, each_message, instrumented
from longwind.service.scratch import remove_leftovers, scratch_folder
from longwind.service.state.quotas import requeue_overdue
from longwind.service.worker.lifecycle import handle_message

# Lambda restarts the runtime after a kill, whether or not a call follows.
remove_leftovers()


@instrumented
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        remove_leftovers()
        requeue_overdue()
        return None
    with scratch_folder():
        return each_message(event, partial(handle_message, deadline=deadline_of(context)))
