"""References from a lake: each node around the site is one."""

from dataclasses import replace
from itertools import product

import numpy as np

from longwind.documents.notices import notice
from longwind.documents.provenance import ArchiveVersion, Origin
from longwind.documents.readings import NodeReading
from longwind.errors import InputError, StorageError
from longwind.lake.extract.interpolation import Nodes, cell_around, nearest_level, outside
from longwind.lake.extract.point_series import point_frame
from longwind.lake.storage.catalog import Archive, datasets_in, open_catalog, preliminary_slots
from longwind.lake.storage.grid import Cell
from longwind.lake.storage.store import Store
from longwind.lake.upkeep import cite
from longwind.measurements.measurement import Measurement
from longwind.wind.series import EXTRAS, WindSeries
from longwind.wind.shear import USUAL_HEIGHT_M
from longwind.wind.steps import HOUR, iso


def _measurement(
    archive: Archive,
    series: WindSeries,
    place: tuple[float, float],
    heights: tuple[float | None, float],
) -> Measurement:
    """`heights` are those of the lower speed, if there is one, and of the speed."""
    catalog, step = archive.catalog, archive.step
    if catalog.description.stamps == "instant" and step.seconds > HOUR:
        series = series.shifted(-step.seconds // 2)  # an instant stands for the hours around it
    preliminary = step.start(preliminary_slots(catalog.segments)[:1])
    version = ArchiveVersion(dataset=catalog.dataset, version=catalog.version)
    reading = NodeReading(
        archive=version,
        credit=catalog.description.credit,
        lat=place[0],
        lon=place[1],
        height_m=heights[1],
        lower_height_m=heights[0],
        speed_column=f"speed at {heights[1]:g} m",
        direction_column="direction" if np.isfinite(series.direction).any() else None,
        step=series.step.label,
        start=iso(series.time[0]),
        end=iso(series.end),
        preliminary_from=iso(preliminary[0]) if len(preliminary) else None,
    )
    return Measurement(series, reading, Origin(series_sha256=series.digest(), archive=version))


def _node_references(archive: Archive, cell: Cell, near_m: float) -> dict[str, Measurement]:
    """At the stored level nearest the mast's height: the fit takes up the rest of the shear."""
    catalog, slots, level = archive.catalog, archive.slots, nearest_level(archive, near_m)
    values = Nodes.read(archive, cell, slots, ["temperature"]).values
    time, references = archive.step.start(slots), {}
    heights = catalog.heights_m[level - 1] if level else None, catalog.heights_m[level]
    for index, node in enumerate(product(cell.rows, cell.columns)):
        speed = values["speed"][index]
        extras = {"lower_speed": speed[level - 1]} if level else {}
        if "temperature" in values:
            extras["temperature"] = values["temperature"][index, 0] - 273.15
        series = WindSeries(
            time, speed[level], values["direction"][index, level], archive.step, extras
        )
        if len(series := series.take(np.isfinite(series.speed))) >= 2:
            lat, lon = place = archive.grid.position(*node)
            name = f"{catalog.dataset} {lat:g}, {lon:g}"
            references[name] = _measurement(archive, series, place, heights)
    return references


def _point_reference(
    archive: Archive, cell: Cell, lat: float, lon: float, height_m: float | None
) -> dict[str, Measurement]:
    """What `extract` gives there."""
    frame, about = point_frame(archive, cell, lat, lon, height_m, lower=True)
    if len(frame) < 2:
        return {}
    speed, direction = (frame[name].to_numpy() for name in ("speed", "direction"))
    extras = {name: frame[name].to_numpy() for name in EXTRAS if name in frame}
    time = frame.index.tz_convert(None).to_numpy("M8[s]")
    series = WindSeries(time, speed, direction, archive.step, extras)
    point = _measurement(archive, series, (lat, lon), (about.lower_height_m, about.height_m))
    return {about.dataset: replace(point, notices=tuple(about.notices))}


def lake_references(
    lake: str,
    datasets: tuple[str, ...],
    lat: float,
    lon: float,
    height_m: float | None,
    by_node: bool,
    cites: bool,
) -> dict[str, Measurement]:
    """The nodes of the named archives or, with none named, of all that hold the position."""
    store = Store.at(lake)
    archives = [open_catalog(store, name) for name in datasets or datasets_in(store)]
    if not archives:
        raise InputError(
            f"The lake at {store.url} has no datasets. Check --lake, or fill it with "
            "`longwind lake ingest`."
        )
    cells = [(archive, cell_around(archive, lat, lon)) for archive in archives]
    missed = [archive for archive, cell in cells if cell is None]
    if len(missed) == len(archives) or (datasets and missed):
        raise outside(missed, lat, lon)
    references: dict[str, Measurement] = {}
    for archive, cell in cells:
        if cell is None:
            continue
        own = (
            _node_references(archive, cell, height_m or USUAL_HEIGHT_M)
            if by_node
            else _point_reference(archive, cell, lat, lon, height_m)
        )
        try:
            if cites:
                cite(archive)
        except StorageError:
            name = f"{archive.catalog.dataset}@{archive.catalog.version}"
            unmarked = notice(
                "version-unprotected",
                f"Could not mark {name} as cited, so `longwind lake prune` may remove it.",
            )
            own = {n: replace(each, notices=(*each.notices, unmarked)) for n, each in own.items()}
        references |= own
    if not references:
        raise InputError(
            f"The archive has no wind at the nodes around {lat:g}, {lon:g}. Use another."
        )
    return references
