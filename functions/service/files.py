"""A site's files. The bucket is the truth of which there are; the table holds what was found of
each when it was last read.
"""

import datetime
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from functions.service import limits, table
from functions.service.aws import client, settings
from functions.service.table import Key, Record

Role = Literal["mast", "attachment"]
ROLES: tuple[Role, ...] = ("mast", "attachment")


def prefix_of(role: Role, team: str, site: str) -> str:
    return f"{role}/{team}/{site}/"


def download_link(key: str, disposition: str) -> str:
    asked = {
        "Bucket": settings().site_bucket,
        "Key": key,
        "ResponseContentDisposition": disposition,
    }
    return client("s3").generate_presigned_url("get_object", asked, ExpiresIn=limits.LINK_SECONDS)


@dataclass(frozen=True)
class File:
    name: str
    bytes: int
    etag: str
    landed: datetime.datetime


def files_of(role: Role, team: str, site: str) -> Iterator[File]:
    """By name, without the empty objects that consoles make for folders."""
    prefix, pages = prefix_of(role, team, site), client("s3").get_paginator("list_objects_v2")
    for page in pages.paginate(Bucket=settings().site_bucket, Prefix=prefix):
        for each in page.get("Contents", ()):
            if not each["Key"].endswith("/"):
                name = each["Key"].removeprefix(prefix)
                yield File(name, each["Size"], each["ETag"].strip('"'), each["LastModified"])


class Verdict(Record, frozen=True):
    team: str
    site: str
    name: str
    etag: str
    reason: str | None  # why it was rejected
    columns: list[str] = []  # of a rejected one, to choose from

    @property
    def key(self) -> Key:
        name = hashlib.sha256(self.name.encode()).hexdigest()
        return f"team#{self.team}", f"file#{self.site}#{name}"


def verdicts_of(team: str, site: str) -> dict[str, Verdict]:
    return {each.name: each for each in table.under(Verdict, (f"team#{team}", f"file#{site}#"))}


def erase(prefix: str) -> None:
    """Remove every version of every object under a prefix."""
    s3, bucket = client("s3"), settings().site_bucket
    while True:
        page = s3.list_object_versions(Bucket=bucket, Prefix=prefix)
        found = page.get("Versions", []) + page.get("DeleteMarkers", [])
        if not found:
            return
        for each in found:
            s3.delete_object(Bucket=bucket, Key=each["Key"], VersionId=each["VersionId"])
