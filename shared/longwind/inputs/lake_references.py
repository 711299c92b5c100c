"""References from a lake. Each grid node around the site is one reference."""

from dataclasses import replace

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import ArchiveVersion, Origin
from longwind.documents.readings import NodeReading
from longwind.errors import InputError, StorageError
from longwind.lake.extract.credits import credit_of
from longwind.lake.extract.interpolation import nearest_level
from longwind.lake.extract.point_series import point_frame
from longwind.lake.extract.surroundings import SurroundingNodes, find_surroundings, outside_error
from longwind.lake.fetch.points.requirements import Requirements, missing_notices
from longwind.lake.fetch.points.supply import lake_of, supply
from longwind.lake.storage.chunks import AIR_RANGES, VARIABLES
from longwind.lake.storage.citations import cite
from longwind.lake.storage.places import datasets_in
from longwind.measurements.measurement import Measurement
from longwind.measurements.record.model_data import model_named
from longwind.messages import Message
from longwind.spec.options import LakeOptions
from longwind.wind.arrays import Floats, Ints
from longwind.wind.period import BACKTEST_YEARS
from longwind.wind.series import EXTRAS, WindSeries
from longwind.wind.shear import DEFAULT_HEIGHT_M
from longwind.wind.steps import HOUR, YEAR, iso


def _measurement(
    around: SurroundingNodes,
    series: WindSeries,
    position: tuple[float, float],
    heights: tuple[float | None, float],
    pressure_hpa: float | None = None,
) -> Measurement:
    """Describe a lake's series. `heights` are those of any lower speed and of the speed."""
    catalog, step = around.archive.catalog, around.archive.step
    if catalog.description.stamps == "instant" and step.seconds > HOUR:
        # An instantaneous value represents the hours around it.
        series = series.shifted(-step.seconds // 2)
    preliminary = step.start(around.preliminary[:1])
    version = ArchiveVersion(dataset=catalog.dataset, version=around.version)
    reading = NodeReading(
        archive=version,
        credit=catalog.description.credit,
        lat=position[0],
        lon=position[1],
        pressure_hpa=pressure_hpa,
        height_m=heights[1],
        lower_height_m=heights[0],
        speed_column=f"speed at {heights[1]:g} m",
        direction_column="direction" if np.isfinite(series.direction).any() else None,
        step=series.step.label,
        start=iso(series.time[0]),
        end=iso(series.end),
        preliminary_from=iso(preliminary[0]) if len(preliminary) else None,
    )
    return Measurement(
        series,
        reading,
        Origin(series_sha256=series.digest(), archive=version),
        is_measured=catalog.description.layout == "point",
        model=model_named(catalog.dataset),
        credit=credit_of(around),
    )


def _pressures_hpa(
    around: SurroundingNodes, slots: Ints
) -> tuple[dict[int, float], dict[int, Floats]]:
    """Return each node's mean pressure, and the median node's series, since all vary alike."""
    if "pressure" not in around.archive.variables:
        return {}, {}
    packed = around.read(["pressure"], slots)["pressure"][:, 0]

    def hpa(node: int) -> Floats:
        pascals, (low, high) = VARIABLES["pressure"].unpack(packed[node]), AIR_RANGES["pressure"]
        return np.where((low <= pascals) & (pascals <= high), pascals / 100, np.nan)

    nodes = ((node, hpa(node)) for node in range(len(packed)))
    means = {node: float(np.nanmean(values)) for node, values in nodes if np.isfinite(values).any()}
    median_node = sorted(means, key=lambda node: means[node])[len(means) // 2 :][:1]
    return means, {node: hpa(node) for node in median_node}


def _node_references(
    around: SurroundingNodes, near_m: float, since: np.datetime64 | None
) -> dict[str, Measurement]:
    """Return each node's wind at the level nearest the mast's height. The fit absorbs the shear."""
    archive = around.archive
    catalog, slots, level = (
        archive.catalog,
        around.default_slots(since),
        nearest_level(archive, near_m),
    )
    has_temperature = "temperature" in archive.variables
    packed, notices = around.read_wind(["temperature"] * has_temperature, slots)

    def values(name: str, node: int, height: int) -> Floats:
        return VARIABLES[name].unpack(packed[name][node, height])

    time, references = archive.step.start(slots), {}
    heights = catalog.heights_m[level - 1] if level else None, catalog.heights_m[level]
    mean_hpa, pressures = _pressures_hpa(around, slots)
    if "pressure" in archive.variables and not mean_hpa:
        message = f"The pressure of {catalog.dataset} is implausible in any unit, and was not used."
        notices.append(notice("reference-air-unusable", message))
    for index, (lat, lon) in enumerate(around.positions):
        extras = {"lower_speed": values("speed", index, level - 1)} if level else {}
        if has_temperature:
            extras["temperature"] = values("temperature", index, 0) - 273.15
        if index in pressures:
            extras["pressure"] = pressures[index]
        wind = values("speed", index, level), values("direction", index, level)
        series = WindSeries(time, *wind, archive.step, extras)
        series = series.take(np.isfinite(series.speed))
        if len(series) >= 2:
            name = f"{catalog.dataset} {lat:g}, {lon:g}"
            hpa = mean_hpa.get(index)
            node = _measurement(
                around, series, position=(lat, lon), heights=heights, pressure_hpa=hpa
            )
            references[name] = replace(node, notices=tuple(notices))
    return references


def _point_reference(
    around: SurroundingNodes,
    position: tuple[float, float],
    height_m: float | None,
    since: np.datetime64 | None,
) -> dict[str, Measurement]:
    """Return the series interpolated to the position, as `extract` gives it."""
    frame, origin = point_frame(around, *position, height_m, lower=True, since=since)
    if len(frame) < 2:
        return {}
    speed, direction = (frame[name].to_numpy() for name in ("speed", "direction"))
    extras = {name: frame[name].to_numpy() for name in EXTRAS if name in frame}
    time = frame.index.tz_convert(None).to_numpy("M8[s]")
    series = WindSeries(time, speed, direction, around.archive.step, extras)
    point = _measurement(around, series, position, (origin.lower_height_m, origin.height_m))
    return {origin.dataset: replace(point, notices=tuple(origin.notices))}


def _full_history(around: SurroundingNodes) -> Measurement | None:
    """Return the nearest node's wind at its highest level, for all the provider's years."""
    node = around.history()
    if node is None:
        return None
    packed, step = node.read_wind([], node.slots)[0], node.archive.step
    speed, direction = (VARIABLES[n].unpack(packed[n][0, -1]) for n in ("speed", "direction"))
    series = WindSeries(step.start(node.slots), speed, direction, step)
    series = series.take(np.isfinite(series.speed))
    if len(series) < 2:
        return None
    heights = None, node.archive.catalog.heights_m[-1]
    return _measurement(node, series, node.positions[0], heights)


def _check_history_length(dataset: str, history: Measurement | None) -> list[Notice]:
    years = len(history.series) * history.series.step.seconds / YEAR if history else 0
    if history is None:
        message = (
            f"The lake lacks the earlier years of {dataset} here. A run that is allowed to fetch "
            "will get them."
        )
    elif years < BACKTEST_YEARS:
        message = (
            f"The provider has {dataset} only from {history.reading.start[:7]}: {int(years)} "
            f"years, where a backtest of the future's σ needs {BACKTEST_YEARS}."
        )
    else:
        return []
    return [notice("history-short", message)]


def _mark_as_cited(around: SurroundingNodes) -> list[Notice]:
    try:
        for archive in around.archives:
            cite(archive)
    except StorageError:
        name = f"{around.archive.catalog.dataset}@{around.version}"
        message = f"Could not mark {name} as cited, so `longwind lake prune` may remove it."
        return [notice("version-unprotected", message)]
    return []


def dataset_notices(around: SurroundingNodes) -> list[Notice]:
    caution = around.archive.catalog.description.up_to_date().caution
    return [notice("dataset-caution", caution)] if caution else []


def datasets_at(
    options: LakeOptions, lat: float, lon: float, requirements: Requirements
) -> tuple[list[SurroundingNodes], list[Notice]]:
    """Return the named datasets at the position, or else all that cover it, fetching if needed."""
    store, may_fetch = lake_of(options)
    notices = (
        supply(store, datasets=options.dataset, lat=lat, lon=lon, requirements=requirements)
        if may_fetch
        else []
    )
    found = {
        name: find_surroundings(store, name, lat, lon)
        for name in options.dataset or datasets_in(store)
    }
    if not found:
        fix = Message("Check {lake}, or fill it with {fetch} or `longwind lake ingest`.")
        if options.offline:
            fix = Message("Run it once without {offline}.")
        raise InputError(Message("The lake at {} has no datasets. {}", store.url, fix))
    missed = [name for name, around in found.items() if around is None]
    if len(missed) == len(found) or (options.dataset and missed):
        raise outside_error(store, missed, lat, lon)
    for name, around in found.items():
        # A cited version does not change, so its gaps are not reported.
        if around and "@" not in name:
            notices += missing_notices(around.archives)
    return [around for around in found.values() if around], notices


def lake_references(
    options: LakeOptions,
    position: tuple[float, float],
    height_m: float | None,
    since: np.datetime64 | None,
    by_node: bool,
    cites: bool,
    with_history: bool,
) -> tuple[dict[str, Measurement], list[Notice]]:
    """Load the references at a position. `since` is the earliest time that the job needs."""
    requirements = Requirements(since, history=with_history, height_m=None if by_node else height_m)
    datasets, notices = datasets_at(options, *position, requirements)
    references: dict[str, Measurement] = {}
    for around in datasets:
        found = (
            _node_references(around, height_m or DEFAULT_HEIGHT_M, since)
            if by_node
            else _point_reference(around, position, height_m, since)
        )
        if with_history and around.archive.catalog.fetched:
            history = _full_history(around)
            found = {name: replace(each, history=history) for name, each in found.items()}
            notices += _check_history_length(around.archive.catalog.dataset, history)
        references |= found
        notices += _mark_as_cited(around) if cites else []
        notices += dataset_notices(around)
    if not references:
        raise InputError(
            f"The archive has no wind at the nodes around {position[0]:g}, {position[1]:g}. Use "
            "another."
        )
    return references, notices
