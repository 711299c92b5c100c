from functools import partial

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, deadline_of, each_message, instrumented
from longwind.service.refresh.runs import handle_message, start_nightly_refresh
from longwind.service.scratch import scratch_folder


@instrumented
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        start_nightly_refresh()
        return None
    with scratch_folder():
        return each_message(event, partial(handle_message, deadline=deadline_of(context)))
