"""Files in an S3 bucket that keeps versions."""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from longwind.service import limits
from longwind.service.aws.clients import client, storage_errors
from longwind.service.stores import SignedForm, StoredFile

_TOKEN_FIELD = "longwind-token"


@dataclass(frozen=True)
class Bucket:
    name: str

    @property
    def _s3(self) -> Any:
        return client("s3")

    def _storage_errors(self) -> AbstractContextManager[None]:
        return storage_errors(f"the bucket {self.name}")

    def listed(self, prefix: str, reread: bool = False) -> Iterator[StoredFile]:
        """List the files, without the empty objects that the S3 console creates for folders."""
        with self._storage_errors():
            pages = self._s3.get_paginator("list_objects_v2")
            for page in pages.paginate(Bucket=self.name, Prefix=prefix):
                for each in page.get("Contents", ()):
                    if not each["Key"].endswith("/"):
                        name = each["Key"].removeprefix(prefix)
                        yield StoredFile(
                            name, each["Size"], each["ETag"].strip('"'), each["LastModified"]
                        )

    def copy(self, key: str, target: BinaryIO) -> str | None:
        with self._storage_errors():
            try:
                found = self._s3.get_object(Bucket=self.name, Key=key)
            except self._s3.exceptions.NoSuchKey:
                return None
            shutil.copyfileobj(found["Body"], target)
        return found["ETag"].strip('"')

    def put(self, key: str, data: bytes) -> None:
        with self._storage_errors():
            self._s3.put_object(Bucket=self.name, Key=key, Body=data)

    def remove(self, key: str, etag: str | None = None) -> bool:
        condition = {} if etag is None else {"IfMatch": f'"{etag}"'}
        with self._storage_errors():
            try:
                self._s3.delete_object(Bucket=self.name, Key=key, **condition)
            except self._s3.exceptions.ClientError as error:
                if error.response["Error"]["Code"] in ("PreconditionFailed", "NoSuchKey"):
                    return False
                raise
        return True

    def erase(self, prefix: str) -> None:
        with self._storage_errors():
            while True:
                page = self._s3.list_object_versions(Bucket=self.name, Prefix=prefix)
                for each in page.get("Versions", []) + page.get("DeleteMarkers", []):
                    version = {"Key": each["Key"], "VersionId": each["VersionId"]}
                    self._s3.delete_object(Bucket=self.name, **version)
                if not page["IsTruncated"]:
                    return

    def _signed(self, operation: str, key: str, **more: Any) -> str:
        parameters = {"Bucket": self.name, "Key": key, **more}
        return self._s3.generate_presigned_url(operation, parameters, ExpiresIn=limits.LINK_SECONDS)

    def link(self, key: str, disposition: str) -> str:
        return self._signed("get_object", key, ResponseContentDisposition=disposition)

    def form(self, key: str, etag: str | None = None, token_id: str | None = None) -> SignedForm:
        """Create a form. It stores the token's id with the file, for the intake to check."""
        metadata = {_TOKEN_FIELD: token_id} if token_id else {}
        fields = {f"x-amz-meta-{name}": value for name, value in metadata.items()}
        if etag is not None:
            # S3 accepts a condition with a PUT but not with a POST. A PUT cannot limit the size, so
            # only the worker refuses a file that is too large.
            url = self._signed("put_object", key, IfMatch=f'"{etag}"', Metadata=metadata)
            return SignedForm(url, "PUT", headers={"If-Match": f'"{etag}"'} | fields)
        conditions = [["content-length-range", 0, limits.FILE_BYTES], *([fields] if fields else [])]
        signed = self._s3.generate_presigned_post(
            self.name, key, dict(fields), conditions, ExpiresIn=limits.LINK_SECONDS
        )
        return SignedForm(signed["url"], fields=signed["fields"])

    def token_of(self, key: str, version: str) -> str | None:
        """Return the id of the token that requested the upload form, if a form was used."""
        with self._storage_errors():
            try:
                found = self._s3.head_object(Bucket=self.name, Key=key, VersionId=version)
            except self._s3.exceptions.ClientError as error:
                if error.response["ResponseMetadata"]["HTTPStatusCode"] == 404:
                    return None
                raise
        return found["Metadata"].get(_TOKEN_FIELD)

    def erase_version(self, key: str, version: str) -> None:
        """Erase one version of a file. The previous version, if any, becomes current again."""
        with self._storage_errors():
            self._s3.delete_object(Bucket=self.name, Key=key, VersionId=version)

    def check_space(self, size: int) -> None:
        """Do nothing, because a bucket is never full."""

    def origin(self) -> str:
        parts = urlsplit(self.form("-").url)
        return f"{parts.scheme}://{parts.netloc}"

    def address(self, prefix: str) -> str:
        return f"s3://{self.name}/{prefix}"
