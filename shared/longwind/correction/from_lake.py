"""References from a lake: each node around the site is one."""

from itertools import product
from typing import Any

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.catalog import Archive, datasets_in, open_catalog, preliminary_slots
from longwind.lake.grid import Cell
from longwind.lake.nodes import Nodes, cell_around, nearest_level, outside
from longwind.lake.store import Store
from longwind.lake.upkeep import cite
from longwind.measurements.reading import Measurement
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, iso


def _node_references(archive: Archive, cell: Cell, near_m: float) -> dict[str, Measurement]:
    """At the stored level nearest the mast's height: the fit takes up the rest of the shear."""
    catalog, slots, level = archive.catalog, archive.slots, nearest_level(archive, near_m)
    values = Nodes.read(archive, cell, slots, ["temperature"]).values
    time, height = archive.step.start(slots), catalog.heights_m[level]
    preliminary = archive.step.start(preliminary_slots(catalog.segments)[:1])
    references = {}
    for index, node in enumerate(product(cell.rows, cell.columns)):
        speed = values["speed"][index]
        extras = {"lower_speed": speed[level - 1]} if level else {}
        if "temperature" in values:
            extras["temperature"] = values["temperature"][index, 0] - 273.15
        series = WindSeries(
            time, speed[level], values["direction"][index, level], archive.step, extras
        )
        series = series.take(np.isfinite(series.speed))
        if len(series) < 2:
            continue
        if catalog.description.stamps == "instant" and archive.step.seconds > HOUR:
            series = series.shifted(
                -archive.step.seconds // 2
            )  # an instant stands for the hours around it
        lat, lon = archive.grid.position(*node)
        account: dict[str, Any] = {
            "files": [],
            "exclusions": [],
            "series_sha256": series.digest(),
            "archive": {"dataset": catalog.dataset, "version": catalog.version},
            "credit": catalog.description.credit,
            "lat": lat,
            "lon": lon,
            "height_m": height,
            "speed_column": f"speed at {height:g} m",
            "direction_column": "direction" if np.isfinite(series.direction).any() else None,
            "step": series.step.label,
            "start": iso(series.time[0]),
            "end": iso(series.end),
            "preliminary_from": iso(preliminary[0]) if len(preliminary) else None,
        }
        references[f"{catalog.dataset} {lat:g}, {lon:g}"] = Measurement(series, account)
    return references


def lake_references(
    lake: str, datasets: tuple[str, ...], lat: float, lon: float, near_m: float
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
        own = _node_references(archive, cell, near_m)
        try:
            cite(archive)
        except StorageError:
            name = f"{archive.catalog.dataset}@{archive.catalog.version}"
            warning = f"Could not mark {name} as cited, so `longwind lake prune` may remove it."
            own = {
                key: Measurement(each.records, each.account, (warning,))
                for key, each in own.items()
            }
        references |= own
    if not references:
        raise InputError(
            f"The archive has no wind at the nodes around {lat:g}, {lon:g}. Use another."
        )
    return references
