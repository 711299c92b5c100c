"""Idempotency: a job starts only once, however often its request is sent."""

import hashlib
import json
import secrets
import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from aws_lambda_powertools.event_handler.openapi.params import Header

from longwind.service.api.app import current_team
from longwind.service.api.problems import HttpError, not_found
from longwind.service.state import jobs, quotas, table
from longwind.service.state.jobs import Job, JobKind
from longwind.service.state.sites import Site
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="idempotency-key",
        max_length=255,
        description="for a week, the same key and request give the same response",
    ),
]
_KEPT_SECONDS = 7 * 86400


class _IdempotencyRecord(StoredRecord, frozen=True):
    team: str
    key_sha256: str
    request_sha256: str
    job: str = ""

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"key#{self.key_sha256}"

    @property
    def expires(self) -> float:
        return time.time() + _KEPT_SECONDS


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _new_id(site: Site | None) -> str:
    name = jobs.next_id(site) if site else jobs.job_id(secrets.token_hex(8), 0)
    if name is None:
        raise not_found("site")
    return name


def _id_for(key: str, request: Any, new_id: Callable[[], str]) -> str:
    new = _IdempotencyRecord(
        team=current_team(), key_sha256=_digest(key), request_sha256=_digest(request)
    )
    claim = table.load(_IdempotencyRecord, new.key)
    while claim is None:
        table.save(new.replace(job=new_id()))
        claim = table.load(_IdempotencyRecord, new.key)
    if claim.request_sha256 != new.request_sha256:
        raise HttpError(409, "That Idempotency-Key came with another request. Use a new one.")
    return claim.job


def site_id_for(key: str | None, fields: dict[str, Any]) -> str:
    new_id = partial(secrets.token_hex, 8)
    return _id_for(key, ["site", fields], new_id) if key else new_id()


def submit(
    kind: JobKind,
    request: dict[str, Any],
    key: str | None,
    site: Site | None = None,
    expendable: bool = False,
) -> Job:
    """Start a job. The key is stored first, so a retry after any failure completes the same job."""
    site_id = site.id if site else None
    name = _id_for(key, [kind, site_id, request], partial(_new_id, site)) if key else _new_id(site)
    if site:
        request = request | {"options": site.options_with(request.get("options", {}))}
    job = Job(team=current_team(), id=name, site=site_id, kind=kind, request=request)
    return quotas.start(job.replace(expendable=expendable, name=request.get("name")))
