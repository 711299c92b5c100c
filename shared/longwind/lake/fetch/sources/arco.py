"""ERA5 from its public Zarr copy, ARCO-ERA5.

A chunk there is one hour of the whole globe. That suits a nightly refresh or a large region, but a
small region's backfill is cheaper from the CDS.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.sources.cds import VARIABLES
from longwind.lake.fetch.sources.protocol import Batch, DataSource
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.grid import find_in, grid_from
from longwind.system import netcdf_files
from longwind.system.extras import import_optional
from longwind.wind.steps import ONE_DAY

URL = (
    "https://storage.googleapis.com/gcp-public-data-arco-era5/ar/full_37-1h-0p25deg-chunk-1.zarr-v3"
)


class Arco(DataSource):
    stale_after_days = 14

    @contextmanager
    def _access(self) -> Iterator[None]:
        import_optional("aiohttp", "providers")
        try:
            yield
        except (InputError, StorageError):
            raise
        except Exception as error:  # aiohttp, zarr and the codecs each raise their own errors.
            raise StorageError(
                f"Cannot read {self.plan.url or URL} ({error!r}). Try later."
            ) from None

    @cached_property
    def _data(self) -> Any:
        import xarray as xr

        return xr.open_zarr(
            self.plan.url or URL, chunks=None, consolidated=True, decode_timedelta=False
        )

    def _end(self, attribute: str) -> np.datetime64:
        """Return the end of the data from an attribute, since the time axis runs far beyond it."""
        attributes = self._data.attrs
        return (
            np.datetime64(attributes.get(attribute) or attributes["valid_time_stop"], "D") + ONE_DAY
        )

    def batches(self, archive: Archive | None) -> list[Batch]:
        with self._access():
            final = self._end("valid_time_stop")
            # A day is 144 global chunks, whatever the region.
            return self.due(archive, max(final, self._end("valid_time_stop_era5t")), final, "D")

    def fetch(self, batch: Batch, folder: Path) -> list[Path]:
        with self._access():
            lat, lon = (self._data[name].values.astype(float) for name in ("latitude", "longitude"))
            found = find_in(grid_from(lat, lon, self.plan.region), lat, lon)
            assert found is not None
            region = self._data[list(VARIABLES)].isel(latitude=found[0], longitude=found[1])
            paths = []
            for day in batch.days:
                part = region.sel(time=str(day)).load().drop_encoding()
                lost = [name for name in part if part[name].isnull().any()]
                if lost:
                    raise StorageError(f"ARCO-ERA5 has a gap in {lost[0]} on {day}. Try later.")
                part["expver"] = 1 if day < self._end("valid_time_stop") else 5
                paths.append(folder / f"arco-era5-{day}.nc")
                netcdf_files.save(part, paths[-1])
        return paths
