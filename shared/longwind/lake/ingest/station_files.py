"""Ingesting one point's series, such as a station's, as an archive with one node."""

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription, WindLevel
from longwind.lake.ingest.provider_files import IngestResult, new_archive
from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.catalog import checked_name, find_archive
from longwind.lake.storage.chunks import VARIABLES
from longwind.lake.storage.compaction import PendingVersion
from longwind.lake.storage.grid import find_in, grid_from
from longwind.lake.storage.store import LakeStore
from longwind.measurements.measurement import Mast
from longwind.messages import Message
from longwind.system.workers import Workers


def ingest_point(
    store: LakeStore, dataset: str, measurement: Mast, lat: float, lon: float
) -> IngestResult:
    """Store the series at this position."""
    series, height = measurement.series, measurement.reading.height_m
    if height is None:
        raise InputError(
            Message(
                "{} does not state the wind's height. Give {height}.",
                measurement.origin.files[0].name,
            )
        )
    grid = grid_from(np.array([lat]), np.array([lon]), None)
    description = DatasetDescription(
        title=dataset, layout="point", stamps="start", wind=(WindLevel(height_m=height),)
    )
    archive = find_archive(store, checked_name(dataset))
    archive = archive or new_archive(
        store, dataset, description, grid, series.step, heights=(height,)
    )
    if archive.catalog.description.layout != "point" or not find_in(
        archive.grid, grid.lat, grid.lon
    ):
        raise InputError(
            Message("{} is at another place ({}). Use another {dataset}.", dataset, archive.grid)
        )
    if (archive.step, archive.catalog.heights_m) != (series.step, (height,)):
        raise InputError(
            f"{dataset} has steps of {archive.step.label} at {archive.catalog.heights_m[0]:g} m, "
            f"and the files {series.step.label} at {height:g} m. "
            + Message("Use another {dataset} name.")
        )

    values = {"speed": series.speed, "direction": series.direction}
    if "temperature" in series.extras:
        values["temperature"] = series.extras["temperature"] + 273.15
    packed = {name: VARIABLES[name].pack(each)[None, None, None] for name, each in values.items()}
    slots, node = series.step.time_slot(series.time), np.zeros(1, np.int64)
    stored = read_block(archive, variables=list(packed), rows=node, columns=node, times=slots)
    if all(np.array_equal(stored[name], each) for name, each in packed.items()):
        return IngestResult(archive, 0, 0)
    pending = PendingVersion(archive, Workers())
    pending.write(slots, slots[:0], packed)
    pending.compact()
    added = int((~np.isin(slots, archive.slots)).sum())
    files = {file.name: file.sha256 for file in measurement.origin.files}
    return IngestResult(pending.commit("ingest", files), added, len(slots) - added)
