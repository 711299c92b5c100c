import datetime
import os
from urllib.parse import unquote_plus

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.calls import Event, each_message, instrumented
from longwind.service.aws.bucket import Bucket
from longwind.service.state.intake import Intake
from longwind.service.state.uploads import upload_rejection
from longwind.service.telemetry import logger


def _erase_if_unauthorized(bucket: Bucket, key: str, record: Event) -> bool:
    """Erase an upload whose site or token is gone. S3 accepts a form until the form expires."""
    version = record["s3"]["object"]["versionId"]
    token_id = bucket.token_of(key, version)
    if token_id is None:
        return False
    arrived = datetime.datetime.fromisoformat(record["eventTime"])
    reason = upload_rejection(key, token_id, arrived)
    if reason:
        bucket.erase_version(key, version)
        logger.warning("An upload was erased", detail=reason)
    return reason is not None


@instrumented
def handler(event: Event, _: LambdaContext) -> Event:
    intake, bucket = Intake(), Bucket(os.environ["SITE_BUCKET"])

    def handle(message: Event) -> None:
        for record in message.get("Records", ()):  # S3's test event has none
            changed = record["s3"]["object"]
            key, etag = unquote_plus(changed["key"]), changed.get("eTag", "").strip('"')
            if record["s3"]["bucket"]["name"] != bucket.name or key.endswith("/"):
                continue
            is_new = record.get("eventName", "").startswith("ObjectCreated")
            if is_new and _erase_if_unauthorized(bucket, key, record):
                continue
            if key.startswith("mast/"):
                intake.file_changed(key, changed.get("size"), etag)

    return each_message(event, handle)
