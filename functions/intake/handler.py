import re
from urllib.parse import unquote_plus

from aws_lambda_powertools.utilities.typing import LambdaContext

from functions.service import limits, sites, table
from functions.service.aws import settings
from functions.service.batches import each_message
from functions.service.files import Verdict
from functions.service.jobs import correct_soon
from functions.service.telemetry import Event, count, logger, observed
from longwind.tokens import TEAM_PATTERN

_MAST_KEY = re.compile(f"mast/({TEAM_PATTERN})/({sites.ID_PATTERN})/(.+)", re.DOTALL)


def _take(change: Event, noticed: dict[tuple[str, str], bool]) -> None:
    key = unquote_plus(change["object"]["key"])
    if key.endswith("/") or change["bucket"]["name"] != settings().site_bucket:
        return
    parts = _MAST_KEY.fullmatch(key)
    if parts and (parts[1], parts[2]) not in noticed:
        noticed[parts[1], parts[2]] = correct_soon(parts[1], parts[2])
    if not parts or not noticed[parts[1], parts[2]]:
        if "size" in change["object"]:  # a removal has none
            logger.warning(
                "A file landed under no site's prefix", prefix="/".join(key.split("/")[:-1][:3])
            )
            count("StrayFiles")
    elif reason := limits.too_large(parts[3], change["object"].get("size", 0)):
        etag = change["object"]["eTag"].strip('"')
        table.replace(
            Verdict(team=parts[1], site=parts[2], name=parts[3], etag=etag, reason=reason)
        )


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    # All of a batch's files landed before it began, so one call covers a site's share of them.
    noticed: dict[tuple[str, str], bool] = {}

    def take(message: Event) -> None:
        for record in message.get("Records", ()):  # S3's test event has none
            _take(record["s3"], noticed)

    return each_message(event, take)
