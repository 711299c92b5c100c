"""MERRA-2 from NASA. earthaccess finds each day's file, and OPeNDAP subsets the region."""

import dataclasses
import re
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.sources import http
from longwind.lake.fetch.sources.protocol import Batch, DataSource
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.grid import find_in, grid_from
from longwind.network.sessions import advice_for
from longwind.system.extras import import_optional
from longwind.wind.steps import ONE_DAY

_COLLECTION = {"short_name": "M2T1NXSLV", "version": "5.12.4"}
_LAT, _LON = np.linspace(-90, 90, 361), np.arange(576) * 0.625 - 180
_VARIABLES = ("U2M", "V2M", "U10M", "V10M", "U50M", "V50M", "T2M", "PS", "DISPH")
_LOGIN = (
    "Set EARTHDATA_TOKEN, or EARTHDATA_USERNAME and EARTHDATA_PASSWORD, and approve the "
    "applications NASA GESDISC DATA ARCHIVE and Hyrax in the Cloud in your Earthdata profile."
)


def _day(granule: Any) -> str:
    return str(granule["umm"]["TemporalExtent"]["RangeDateTime"]["BeginningDateTime"][:10])


class Earthdata(DataSource):
    stale_after_days = 65  # a month is published about three weeks after its end

    @cached_property
    def _auth(self) -> Any:
        earthaccess = import_optional("earthaccess", "providers")
        system = earthaccess.PROD
        if self.plan.url:
            system = dataclasses.replace(system, cmr_base_url=f"{self.plan.url}/search/")
        for strategy in ("environment", "netrc"):
            try:
                return earthaccess.Auth().login(strategy, system=system)
            except earthaccess.exceptions.LoginStrategyUnavailable:
                continue
            except (earthaccess.exceptions.LoginAttemptFailure, OSError) as error:
                raise StorageError(f"The Earthdata login failed ({error}). {_LOGIN}") from None
        raise InputError(f"MERRA-2 needs an Earthdata login. {_LOGIN}")

    def _search(self, limit: int, **terms: Any) -> list[Any]:
        earthaccess = import_optional("earthaccess", "providers")
        # earthaccess 1.0 renamed the class, and does not run on Python 3.11.
        query_class = getattr(earthaccess, "DataGranulesQuery", None) or earthaccess.DataGranules
        query = query_class(self._auth)
        http.background_session(query.session)
        try:
            return list(query.parameters(**_COLLECTION, **terms).get(limit))
        except (RuntimeError, OSError) as error:
            if re.search(r"\b401\b|token", str(error), re.I):
                raise StorageError(
                    "NASA refuses the Earthdata token, which lasts 60 days. Make a new one in your "
                    "Earthdata profile, and set EARTHDATA_TOKEN."
                ) from None
            advice = advice_for(error, "Try later.")
            raise StorageError(f"NASA's search failed ({str(error)[:200]}). {advice}") from None

    def batches(self, archive: Archive | None) -> list[Batch]:
        newest = self._search(1, sort_key="-start_date")
        if not newest:
            raise StorageError("NASA's search lists no MERRA-2 files. Try later.")
        end = np.datetime64(_day(newest[0])) + ONE_DAY
        return self.due(archive, end, end, "M")

    def _constraint(self) -> str:
        """Return the region as DAP4 indices. One across 180° takes the whole band of latitude."""
        found = find_in(grid_from(_LAT, _LON, self.plan.region), _LAT, _LON)
        assert found is not None
        rows, columns = (f"[{each.min()}:{each.max()}]" for each in found)
        parts = [f"/{name}[0:23]{rows}{columns}" for name in _VARIABLES]
        return quote(";".join([*parts, "/time", f"/lat{rows}", f"/lon{columns}"]), safe="/;:")

    def fetch(self, batch: Batch, folder: Path) -> list[Path]:
        days = batch.days
        found = self._search(200, temporal=(f"{days[0]}T00:00:00Z", f"{days[-1]}T23:59:59Z"))
        # A reprocessed day has a higher stream number in its name, and replaces the first.
        by_day = {_day(each): each for each in sorted(found, key=lambda g: g["umm"]["GranuleUR"])}
        paths = []
        with http.background_session(self._auth.get_session()) as session:
            for day, granule in sorted(by_day.items()):
                links = granule["umm"].get("RelatedUrls", ())
                urls = [link["URL"] for link in links if link.get("Subtype") == "OPENDAP DATA"]
                target = folder / Path(granule["umm"]["GranuleUR"].rpartition(":")[2]).name
                url = urls and f"{urls[0]}.dap.nc4?dap4.ce={self._constraint()}"
                if not url or not http.download(session, url, target, _LOGIN):
                    raise StorageError(f"NASA lists {day} but serves no subset of it. Try later.")
                paths.append(target)
        return paths
