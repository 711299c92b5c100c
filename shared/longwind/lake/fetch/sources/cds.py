"""ERA5 from the Copernicus Climate Data Store, through ECMWF's own client.

A request can wait for hours, so its id is kept in the lake, and a later run collects it.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.sources import cds_account, http
from longwind.lake.fetch.sources.protocol import Batch, DataSource
from longwind.lake.storage.catalog import Archive, LakeDocument, parse
from longwind.network.sessions import advice_for

COLLECTION = "reanalysis-era5-single-levels"
VARIABLES = (
    "10m_u_component_of_wind",
    "10m_v_component_of_wind",
    "100m_u_component_of_wind",
    "100m_v_component_of_wind",
    "2m_temperature",
    "surface_pressure",
)
_TOO_LARGE = re.compile(r"cost limits? exceeded|too large", re.I)
_SPACING_DEG = 0.25
# ERA5 replaces a month of ERA5T two to three months later, so it is not requested before that.
_FINAL_AFTER_MONTHS = np.timedelta64(2, "M")


@contextmanager
def translate_errors(collection: str = COLLECTION) -> Iterator[None]:
    """Convert a failure of the CDS's client to a StorageError with advice."""
    try:
        yield
    except StorageError:
        raise
    except (OSError, RuntimeError) as error:
        detail, advice = " ".join(str(error).split())[:400], advice_for(error, "Try later.")
        if "licen" in detail.lower():
            advice = f"Accept the licence of {collection} once, on the CDS's website."
        elif detail.startswith("401"):
            advice = "Check ECMWF_DATASTORES_KEY, CDSAPI_KEY or ~/.cdsapirc."
        raise StorageError(f"The CDS says: {detail} {advice}") from None


def download_result(job: Any, target: Path) -> None:
    """Download a job's result. The client's own download would have no deadline."""
    if not http.download(job.session, job.get_results().location, target):
        raise RuntimeError("The result is gone.")


class _Requests(LakeDocument):
    """A month's requests: the days of each, and its id once it is submitted."""

    parts: list[tuple[list[str], str | None]]


def _reason(remote: Any) -> str:
    try:
        return str(remote.results_ready)
    except (OSError, RuntimeError) as error:
        return str(error)


class CdsSource(DataSource):
    stale_after_days = 10  # ERA5T is five days behind

    @cached_property
    def _client(self) -> Any:
        if not cds_account.setting("key"):
            raise InputError(
                "The CDS needs your API key. Set ECMWF_DATASTORES_KEY or CDSAPI_KEY, or write "
                "~/.cdsapirc."
            )
        return cds_account.client(self.plan.url, http.background_session())

    def batches(self, archive: Archive | None) -> list[Batch]:
        with translate_errors():
            newest = self._client.get_collection(COLLECTION).end_datetime
        # The newest day is incomplete, so it is left for the next run.
        end = (np.datetime64(newest.replace(tzinfo=None), "h") + np.timedelta64(1, "h")).astype(
            "M8[D]"
        )
        return self.due(archive, end, end.astype("M8[M]") - _FINAL_AFTER_MONTHS, "M")

    def _request(self, days: list[str]) -> dict[str, Any]:
        assert self.plan.region is not None
        south, west, north, east = self.plan.region
        # Edges off the model's grid would make the CDS interpolate to a grid of its own.
        south, west = (math.floor(each / _SPACING_DEG) * _SPACING_DEG for each in (south, west))
        north, east = (math.ceil(each / _SPACING_DEG) * _SPACING_DEG for each in (north, east))
        return {
            "product_type": ["reanalysis"],
            "variable": list(VARIABLES),
            "year": [days[0][:4]],
            "month": [days[0][5:7]],
            "day": [day[8:] for day in days],
            "time": [f"{hour:02}:00" for hour in range(24)],
            "area": [north, west - 360 * (west > east), south, east],
            "data_format": "netcdf",
            "download_format": "unarchived",
        }

    def _advance(
        self, days: list[str], job: str | None
    ) -> tuple[list[tuple[list[str], str | None]], bool]:
        """Advance a request by one step, which may split it. Also return whether it is ready."""
        try:
            if job is None:
                return [
                    (days, self._client.submit(COLLECTION, self._request(days)).request_id)
                ], False
            remote = self._client.get_remote(job)
            if remote.status == "rejected" and not _TOO_LARGE.search(_reason(remote)):
                return [(days, None)], False  # The queue was full, so it is submitted again later.
            is_ready = bool(remote.results_ready)
            if is_ready:
                remote.get_results()  # A job stays successful after its result has expired.
            return [(days, job)], is_ready
        except (OSError, RuntimeError) as error:
            # The CDS changes its size limit without notice.
            if _TOO_LARGE.search(str(error)) and len(days) > 1:
                halves = days[: len(days) // 2], days[len(days) // 2 :]
                return [part for half in halves for part in self._advance(half, None)[0]], False
            # It has expired, or was made with another account's key.
            if job is not None and re.search(r"^40[34]|dismissed|deleted", str(error)):
                return self._advance(days, None)
            raise

    def _key(self, batch: Batch) -> str:
        return f"{self.plan.dataset}/requests/{batch.name}.json"

    def fetch(self, batch: Batch, folder: Path) -> list[Path] | None:
        key = self._key(batch)
        stored = self.store.get(key)
        parts = (
            parse(_Requests, stored, key).parts if stored else [(list(map(str, batch.days)), None)]
        )
        with translate_errors():
            try:
                steps = [self._advance(*part) for part in parts]
                parts = [part for advanced, _ in steps for part in advanced]
                if not all(ready for _, ready in steps):
                    self.store.put(key, _Requests(parts=parts).model_dump_json().encode())
                    return None
                paths = [folder / f"era5-{days[0]}.nc" for days, _ in parts]
                for path, (_, job) in zip(paths, parts, strict=True):
                    download_result(self._client.get_remote(job), path)
            except (OSError, RuntimeError) as error:
                # A failed or lost result is requested again. After an outage, the request is kept.
                status = getattr(getattr(error, "response", None), "status_code", 500)
                if isinstance(error, RuntimeError) or status in (400, 404, 410):
                    self.finish(batch)
                raise
        return paths

    def has_requested(self, batches: list[Batch]) -> bool:
        requested = self.store.names(f"{self.plan.dataset}/requests")
        return any(f"{batch.name}.json" in requested for batch in batches)

    def finish(self, batch: Batch) -> None:
        self.store.delete(self._key(batch))
