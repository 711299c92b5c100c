import os
from urllib.parse import unquote_plus

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, each_message, observed
from longwind.service.state.intake import Intake


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    intake = Intake()

    def take(message: Event) -> None:
        for record in message.get("Records", ()):  # S3's test event has none
            bucket, changed = record["s3"]["bucket"]["name"], record["s3"]["object"]
            key, etag = unquote_plus(changed["key"]), changed.get("eTag", "").strip('"')
            if bucket == os.environ["SITE_BUCKET"] and not key.endswith("/"):
                intake.notice(key, changed.get("size"), etag)

    return each_message(event, take)
