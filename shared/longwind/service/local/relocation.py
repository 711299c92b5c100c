"""After a folder was moved or restored, its runs must name the lake where it is now."""

import json
import re

from longwind.messages import quoted
from longwind.service.local.folder import FolderHome
from longwind.service.state import table
from longwind.service.state.jobs import Job, job_key

_SITE_FILE = "site.toml"
# A run's command ends with its lake, perhaps the cited versions, and its output.
_LAKE_FLAG = re.compile(
    r"""(?<= --lake )(?:'[^']*'|"[^"]*"|[^\s'"])+(?=(?: --dataset \S+)* --out report$)"""
)
_LAKE_KEY = re.compile(r'(?<=^lake = )".*"', re.MULTILINE)


def _relocate(home: FolderHome, job: Job) -> None:
    if not job.summary or not (old := _LAKE_FLAG.search(job.summary.command or "")):
        return
    own_lake = f"/_teams/{job.team}"
    lake = home.settings.lake_url + (own_lake if old[0].rstrip("'\"").endswith(own_lake) else "")
    command = _LAKE_FLAG.sub(lambda _: quoted(lake), old.string)
    if command == old.string:
        return
    files = dict(job.files)
    file = home.files.open(job.outputs + _SITE_FILE)
    if file:
        with file:
            text = file.read().decode()
        content = _LAKE_KEY.sub(lambda _: json.dumps(lake, ensure_ascii=False), text).encode()
        home.files.put(job.outputs + _SITE_FILE, content)
        files[_SITE_FILE] = len(content)
    table.save(job.but(summary=job.summary.model_copy(update={"command": command}), files=files))


def relocate_runs(home: FolderHome) -> None:
    """Point each run's command and site.toml at the folder's lake, if the folder has moved."""
    if home.database.note("lake") == home.settings.lake_url:
        return
    for team in {row["team"] for row in home.tokens.all()}:
        for job in table.under(Job, job_key(team, "")):
            _relocate(home, job)
    home.database.keep_note("lake", home.settings.lake_url)
