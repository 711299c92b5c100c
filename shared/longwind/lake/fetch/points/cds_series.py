"""ERA5 from the CDS's time series, for when ECMWF's store fails. A request gives one node."""

import tempfile
import time
from dataclasses import replace
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import usual_start
from longwind.lake.fetch.points.additions import HISTORY_START
from longwind.lake.fetch.points.keeping import Fetched, keep, packed
from longwind.lake.fetch.points.needs import Need, last_asked, note_asked
from longwind.lake.fetch.points.overlap import ReprocessedError, emptied
from longwind.lake.fetch.points.providers import ERA5
from longwind.lake.fetch.sources import cds, cds_account, http
from longwind.lake.ingest.file_index import provider_files
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import Key
from longwind.lake.ingest.provider_files import new_archive
from longwind.lake.storage.catalog import Archive, final_slots, find_archive, now
from longwind.lake.storage.grid import Grid, ordered
from longwind.lake.storage.places import place_name
from longwind.lake.storage.store import Store
from longwind.system.workers import Progress
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import HOUR, TimeStep
from longwind.wind.vectors import signed_longitude

COLLECTION = "reanalysis-era5-single-levels-timeseries"
_GLOBE = Grid(np.linspace(-90, 90, 721), np.arange(1440) / 4 - 180)
_FIRST_DAY = np.datetime64("1940-01-01")
# A request usually takes under a minute.
_LONGEST_WAIT_SECONDS = 300
# So much of what is held is asked for again, to see whether the provider has changed it.
_OVERLAP = np.timedelta64(7, "D")


def _download(client: Any, request: dict[str, Any], target: Path, deadline: float) -> None:
    job, wait = client.submit(COLLECTION, request), http.FIRST_WAIT_SECONDS / 8
    while (status := job.status) in ("accepted", "running", "rejected"):
        if time.monotonic() > deadline:
            raise StorageError("The CDS still has the request in its queue. Try later.")
        wait = min(1.5 * wait, 30)
        time.sleep(wait)
        if status == "rejected":  # the queue was full
            job = client.submit(COLLECTION, request)
    cds.download_result(job, target)


def _node(
    client: Any, lat: float, lon: float, days: str, deadline: float
) -> dict[Key, tuple[Ints, Floats]]:
    """Each key's hours that have a value, and the values."""
    request = {
        "variable": list(cds.VARIABLES),
        "location": {"latitude": lat, "longitude": signed_longitude(lon)},
        "date": [days],
        "data_format": "netcdf",
    }
    found = {}
    with tempfile.TemporaryDirectory(prefix="longwind-") as folder:
        with cds.reaching(COLLECTION):
            _download(client, request, target := Path(folder, "series"), deadline)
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
    """The place of the four nodes around the position, and those nodes."""
    cell = _GLOBE.cell(lat, lon)
    assert cell is not None
    grid = ordered(_GLOBE.lat[cell.rows], _GLOBE.lon[cell.columns], None)
    return f"{place_name(grid)}-series", grid


def _series(archive: Archive, first: np.datetime64, progress: Progress) -> Fetched:
    """Fetch every node of the place, from that time on."""
    grid, client = archive.grid, cds_account.client(None, http.prompt(tries=2))
    with cds.reaching(COLLECTION):
        newest = client.get_collection(COLLECTION).end_datetime or now()
    days = f"{max(first.astype('M8[D]'), _FIRST_DAY)}/{newest.date()}"
    deadline, nodes = time.monotonic() + _LONGEST_WAIT_SECONDS, []
    try:
        for index, (y, x) in enumerate(product(grid.lat.tolist(), grid.lon.tolist())):
            progress(index, grid.lat.size * grid.lon.size)
            nodes.append(_node(client, y, x, days, deadline))
        slots = reduce(np.intersect1d, (hours for node in nodes for hours, _ in node.values()))
        values = {
            key: np.reshape(
                [n[key][1][np.isin(n[key][0], slots)] for n in nodes], (*grid.shape, -1)
            )
            for key in nodes[0]
        }
        return packed(archive, slots, values)
    except (InputError, KeyError, ValueError) as error:
        raise StorageError(f"The CDS sent no whole series ({error}). Try later.") from None


def fetch_cell(store: Store, lat: float, lon: float, need: Need, progress: Progress) -> None:
    """See that the nodes around the position, as a place of their own, meet the need."""
    (place, grid), step = series_place(lat, lon), TimeStep(HOUR)
    with store.locked(f"era5/{place}"):
        archive = find_archive(store, f"era5/{place}")
        if need.history:  # a request takes any years, so the history is among the others
            is_earlier = need.since is not None and need.since < HISTORY_START
            need = need if is_earlier else replace(need, since=HISTORY_START)
        asked = last_asked(archive) if archive else None
        if need.is_met(asked):
            return
        archive = archive or new_archive(
            store, "era5", ERA5.description, grid, step, (10, 100), place, True
        )
        today = np.datetime64(now().date())
        first = since = need.earliest(usual_start(today - np.timedelta64(31, "D")), asked)
        final = final_slots(archive.catalog.segments)
        if asked and since >= np.datetime64(asked.since) and len(final):
            first = step.start(final[-1:])[0] - _OVERLAP
        history = () if since <= HISTORY_START else None
        try:
            keep(archive, ERA5, [_series(archive, first, progress)], history=history)
        except ReprocessedError:
            keep(emptied(archive), ERA5, [_series(archive, since, progress)], history=history)
        note_asked(archive, asked, since)
