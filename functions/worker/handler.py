from functools import partial

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, deadline_of, each_message, observed
from longwind.service.scratch import remove_leftovers, scratch_folder
from longwind.service.state.lanes import sweep
from longwind.service.worker.lifecycle import take

# Lambda starts the runtime again after a kill, whether or not a call follows.
remove_leftovers()


@observed
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        remove_leftovers()
        sweep()
        return None
    with scratch_folder():
        return each_message(event, partial(take, deadline=deadline_of(context)))
