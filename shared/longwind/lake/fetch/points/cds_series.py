"""Fetching ERA5 from the CDS's time series, if ECMWF's store fails. Each request is one node."""

import tempfile
import time
from dataclasses import replace
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import default_start
from longwind.lake.fetch.points.additions import HISTORY_START
from longwind.lake.fetch.points.overlap import ReprocessedError, emptied
from longwind.lake.fetch.points.providers import ERA5
from longwind.lake.fetch.points.requirements import Requirements, read_fetch_log, write_fetch_log
from longwind.lake.fetch.points.storing import FetchedValues, pack_fetched, store_fetched
from longwind.lake.fetch.sources import cds, cds_account, http
from longwind.lake.ingest.file_index import provider_files
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import Key
from longwind.lake.ingest.provider_files import new_archive
from longwind.lake.storage.catalog import Archive, final_slots, find_archive, now
from longwind.lake.storage.grid import Grid, grid_from
from longwind.lake.storage.places import place_name
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Progress
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import HOUR, TimeStep
from longwind.wind.vectors import signed_longitude

COLLECTION = "reanalysis-era5-single-levels-timeseries"
_GLOBE = Grid(np.linspace(-90, 90, 721), np.arange(1440) / 4 - 180)
_FIRST_DAY = np.datetime64("1940-01-01")
# A request usually takes under a minute.
_MAX_WAIT_SECONDS = 300
# This much of the stored data is requested again, to see whether the provider has changed it.
_OVERLAP = np.timedelta64(7, "D")


def _download(client: Any, request: dict[str, Any], target: Path, deadline: float) -> None:
    job, wait = client.submit(COLLECTION, request), http.FIRST_WAIT_SECONDS / 8
    status = job.status
    while status in ("accepted", "running", "rejected"):
        if time.monotonic() > deadline:
            raise StorageError("The CDS still has the request in its queue. Try later.")
        wait = min(1.5 * wait, 30)
        time.sleep(wait)
        if status == "rejected":  # the queue was full
            job = client.submit(COLLECTION, request)
        status = job.status
    cds.download_result(job, target)


def _node(
    client: Any, lat: float, lon: float, days: str, deadline: float
) -> dict[Key, tuple[Ints, Floats]]:
    """Fetch one node, and return each key's hours that have a value, with the values."""
    request = {
        "variable": list(cds.VARIABLES),
        "location": {"latitude": lat, "longitude": signed_longitude(lon)},
        "date": [days],
        "data_format": "netcdf",
    }
    found = {}
    with tempfile.TemporaryDirectory(prefix="longwind-") as folder:
        target = Path(folder, "series")
        with cds.translate_errors(COLLECTION):
            _download(client, request, target, deadline)
        for path in provider_files([target], Path(folder)):
            with open_fields(path, ERA5.description) as fields:
                for key, field in fields:
                    values = field.load(slice(0, len(field.seconds)), slice(0, 1), slice(0, 1))[
                        :, 0, 0
                    ]
                    known = np.isfinite(values)
                    found[key] = field.seconds[known] // HOUR, values[known]
    return found


def series_place(lat: float, lon: float) -> tuple[str, Grid]:
    """Return the place name and the grid of the four nodes around a position."""
    cell = _GLOBE.cell(lat, lon)
    assert cell is not None
    grid = grid_from(_GLOBE.lat[cell.rows], _GLOBE.lon[cell.columns], None)
    return f"{place_name(grid)}-series", grid


def _series(archive: Archive, first: np.datetime64, progress: Progress) -> FetchedValues:
    """Fetch every node of the place, from `first` on."""
    grid, client = archive.grid, cds_account.client(None, http.interactive_session(tries=2))
    with cds.translate_errors(COLLECTION):
        newest = client.get_collection(COLLECTION).end_datetime or now()
    days = f"{max(first.astype('M8[D]'), _FIRST_DAY)}/{newest.date()}"
    deadline, nodes = time.monotonic() + _MAX_WAIT_SECONDS, []
    try:
        for index, (y, x) in enumerate(product(grid.lat.tolist(), grid.lon.tolist())):
            progress(index, grid.lat.size * grid.lon.size)
            nodes.append(_node(client, lat=y, lon=x, days=days, deadline=deadline))
        slots = reduce(np.intersect1d, (hours for node in nodes for hours, _ in node.values()))
        values = {
            key: np.reshape(
                [n[key][1][np.isin(n[key][0], slots)] for n in nodes], (*grid.shape, -1)
            )
            for key in nodes[0]
        }
        return pack_fetched(archive, slots, values)
    except (InputError, KeyError, ValueError) as error:
        raise StorageError(f"The CDS sent an incomplete series ({error}). Try later.") from None


def fetch_cell(
    store: LakeStore, lat: float, lon: float, requirements: Requirements, progress: Progress
) -> None:
    """Fetch what the nodes around a position lack, and store them as a place of their own."""
    (place, grid), step = series_place(lat, lon), TimeStep(HOUR)
    with store.locked(f"era5/{place}"):
        archive = find_archive(store, f"era5/{place}")
        if (
            requirements.history
        ):  # A request can cover any years, so the history is fetched with the rest.
            is_earlier = requirements.since is not None and requirements.since < HISTORY_START
            requirements = (
                requirements if is_earlier else replace(requirements, since=HISTORY_START)
            )
        log = read_fetch_log(archive) if archive else None
        if requirements.is_met(log):
            return
        archive = archive or new_archive(
            store,
            dataset="era5",
            description=ERA5.description,
            grid=grid,
            step=step,
            heights=(10, 100),
            place=place,
            fetched=True,
        )
        today = np.datetime64(now().date())
        first = since = requirements.earliest(default_start(today - np.timedelta64(31, "D")), log)
        final = final_slots(archive.catalog.segments)
        if log and since >= np.datetime64(log.since) and len(final):
            first = step.start(final[-1:])[0] - _OVERLAP
        history = () if since <= HISTORY_START else None
        try:
            store_fetched(archive, ERA5, [_series(archive, first, progress)], history=history)
        except ReprocessedError:
            store_fetched(
                emptied(archive), ERA5, [_series(archive, since, progress)], history=history
            )
        write_fetch_log(archive, log, since)
