"""Starting a job once, however often its request is sent."""

import hashlib
import json
import secrets
import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from aws_lambda_powertools.event_handler.openapi.params import Header

from longwind.service.api.app import team
from longwind.service.api.problems import RefusalError, not_found
from longwind.service.state import jobs, lanes, table
from longwind.service.state.jobs import Job, Kind
from longwind.service.state.sites import Site
from longwind.service.state.table import Record
from longwind.service.stores import Key

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="idempotency-key",
        max_length=255,
        description="for a week, the same key and request give the same answer",
    ),
]
_KEPT_SECONDS = 7 * 86400


class _Claim(Record, frozen=True):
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


def _id_for(key: str, asked: Any, new_id: Callable[[], str]) -> str:
    mine = _Claim(team=team(), key_sha256=_digest(key), request_sha256=_digest(asked))
    while (claim := table.load(_Claim, mine.key)) is None:
        table.save(mine.but(job=new_id()))
    if claim.request_sha256 != mine.request_sha256:
        raise RefusalError(409, "That Idempotency-Key came with another request. Use a new one.")
    return claim.job


def site_id_for(key: str | None, fields: dict[str, Any]) -> str:
    new_id = partial(secrets.token_hex, 8)
    return _id_for(key, ["site", fields], new_id) if key else new_id()


def submit(
    kind: Kind,
    request: dict[str, Any],
    key: str | None,
    site: Site | None = None,
    expendable: bool = False,
) -> Job:
    """The key is stored before the job, so a retry after any failure completes the same one."""
    site_id = site.id if site else None
    name = _id_for(key, [kind, site_id, request], partial(_new_id, site)) if key else _new_id(site)
    if site:
        request = request | {"options": site.options_with(request.get("options", {}))}
    job = Job(team=team(), id=name, site=site_id, kind=kind, request=request)
    return lanes.start(job.but(expendable=expendable, name=request.get("name")))
