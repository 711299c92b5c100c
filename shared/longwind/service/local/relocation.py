"""Updating the lake's path in stored runs after the folder was moved or restored."""

import json
import re

from longwind.messages import quoted
from longwind.service.local.folder import FolderBackend
from longwind.service.state import table
from longwind.service.state.jobs import Job, job_key

_SITE_FILE = "site.toml"
# A run's command ends with its lake, optionally the cited versions, and its output.
_LAKE_FLAG = re.compile(
    r"""(?<= --lake )(?:'[^']*'|"[^"]*"|[^\s'"])+(?=(?: --dataset \S+)* --out report$)"""
)
_LAKE_KEY = re.compile(r'(?<=^lake = )".*"', re.MULTILINE)


def _relocate(backend: FolderBackend, job: Job) -> None:
    if job.summary is None:
        return
    old = _LAKE_FLAG.search(job.summary.command or "")
    if old is None:
        return
    team_suffix = f"/_teams/{job.team}"
    lake = backend.settings.lake_url + (
        team_suffix if old[0].rstrip("'\"").endswith(team_suffix) else ""
    )
    command = _LAKE_FLAG.sub(lambda _: quoted(lake), old.string)
    if command == old.string:
        return
    files = dict(job.files)
    file = backend.files.open(job.outputs + _SITE_FILE)
    if file:
        with file:
            text = file.read().decode()
        content = _LAKE_KEY.sub(lambda _: json.dumps(lake, ensure_ascii=False), text).encode()
        backend.files.put(job.outputs + _SITE_FILE, content)
        files[_SITE_FILE] = len(content)
    table.save(
        job.replace(summary=job.summary.model_copy(update={"command": command}), files=files)
    )


def relocate_runs(backend: FolderBackend) -> None:
    """Point each run's command and site.toml at the folder's lake, if the folder has moved."""
    if backend.database.get_value("lake") == backend.settings.lake_url:
        return
    for team in {row["team"] for row in backend.tokens.all()}:
        for job in table.with_prefix(Job, job_key(team, "")):
            _relocate(backend, job)
    backend.database.set_value("lake", backend.settings.lake_url)
