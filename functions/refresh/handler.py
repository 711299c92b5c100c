from functools import partial

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, deadline_of, each_message, observed
from longwind.service.refresh.runs import begin_night, take
from longwind.service.scratch import scratch_folder


@observed
def handler(event: Event, context: LambdaContext) -> Event | None:
    if "Records" not in event:  # the schedule
        begin_night()
        return None
    with scratch_folder():
        return each_message(event, partial(take, deadline=deadline_of(context)))
