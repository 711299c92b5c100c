"""Reacting to changes in a site's mast files."""

import re

from longwind.service import limits
from longwind.service.state import sites, table
from longwind.service.state.files import FileStatus
from longwind.service.state.jobs import schedule_correction
from longwind.service.telemetry import count, logger
from longwind.service.tokens import TEAM_PATTERN

_MAST_KEY = re.compile(f"mast/({TEAM_PATTERN})/({sites.ID_PATTERN})/(.+)", re.DOTALL)


class Intake:
    """Handles one batch of file events. One correction for each site covers the whole batch."""

    def __init__(self) -> None:
        self._exists: dict[tuple[str, str], bool] = {}

    def _correct(self, team: str, site: str) -> bool:
        if (team, site) not in self._exists:
            self._exists[team, site] = schedule_correction(team, site)
        return self._exists[team, site]

    def file_changed(self, key: str, size: int | None, etag: str) -> None:
        """Handle a file that was added or, if `size` is None, removed."""
        parts = _MAST_KEY.fullmatch(key)
        has_site = parts is not None and self._correct(parts[1], parts[2])
        if size is None:
            if parts:
                site_key = sites.site_key(parts[1], parts[2])
                table.update(
                    sites.Site, site_key, lambda now: now.replace(file_removed=table.now())
                )
            return
        if parts is None or not has_site:
            prefix = "/".join(key.split("/")[:-1][:3])
            logger.warning("A file arrived outside every site's prefix", prefix=prefix)
            count("StrayFiles")
            return
        reason = limits.too_large(parts[3], size)
        if reason:
            team, site, name = parts.groups()
            table.overwrite(FileStatus(team=team, site=site, name=name, etag=etag, reason=reason))
