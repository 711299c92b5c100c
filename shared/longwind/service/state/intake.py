"""Noticing that a site's mast files have changed."""

import re

from longwind.service import limits
from longwind.service.state import sites, table
from longwind.service.state.files import Verdict
from longwind.service.state.jobs import correct_soon
from longwind.service.telemetry import count, logger
from longwind.service.tokens import TEAM_PATTERN

_MAST_KEY = re.compile(f"mast/({TEAM_PATTERN})/({sites.ID_PATTERN})/(.+)", re.DOTALL)


class Intake:
    """For one batch. All of its files landed before it began, so one correction covers a site's."""

    def __init__(self) -> None:
        self._exists: dict[tuple[str, str], bool] = {}

    def _correct(self, team: str, site: str) -> bool:
        if (team, site) not in self._exists:
            self._exists[team, site] = correct_soon(team, site)
        return self._exists[team, site]

    def notice(self, key: str, size: int | None, etag: str) -> None:
        """A file that was removed has no size."""
        parts = _MAST_KEY.fullmatch(key)
        has_site = parts is not None and self._correct(parts[1], parts[2])
        if size is None:
            if parts:
                site_key = sites.site_key(parts[1], parts[2])
                table.change(sites.Site, site_key, lambda now: now.but(file_removed=table.now()))
            return
        if parts is None or not has_site:
            prefix = "/".join(key.split("/")[:-1][:3])
            logger.warning("A file landed under no site's prefix", prefix=prefix)
            count("StrayFiles")
        elif reason := limits.too_large(parts[3], size):
            team, site, name = parts.groups()
            table.replace(Verdict(team=team, site=site, name=name, etag=etag, reason=reason))
