import datetime
import os
from urllib.parse import unquote_plus

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, each_message, observed
from longwind.service.aws.bucket import Bucket
from longwind.service.state.intake import Intake
from longwind.service.state.uploads import why_too_late
from longwind.service.telemetry import logger


def _erased_as_late(bucket: Bucket, key: str, record: Event) -> bool:
    """S3 takes a form's upload until the form expires, whatever has become of its site."""
    version = record["s3"]["object"]["versionId"]
    token_id = bucket.token_of(key, version)
    if token_id is None:
        return False
    arrived = datetime.datetime.fromisoformat(record["eventTime"])
    reason = why_too_late(key, token_id, arrived)
    if reason:
        bucket.erase_version(key, version)
        logger.warning("An upload was erased", detail=reason)
    return reason is not None


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    intake, bucket = Intake(), Bucket(os.environ["SITE_BUCKET"])

    def take(message: Event) -> None:
        for record in message.get("Records", ()):  # S3's test event has none
            changed = record["s3"]["object"]
            key, etag = unquote_plus(changed["key"]), changed.get("eTag", "").strip('"')
            if record["s3"]["bucket"]["name"] != bucket.name or key.endswith("/"):
                continue
            is_new = record.get("eventName", "").startswith("ObjectCreated")
            if is_new and _erased_as_late(bucket, key, record):
                continue
            if key.startswith("mast/"):
                intake.notice(key, changed.get("size"), etag)

    return each_message(event, take)
