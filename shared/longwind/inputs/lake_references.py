"""References from a lake: each node around the site is one."""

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
    place: tuple[float, float],
    heights: tuple[float | None, float],
    pressure_hpa: float | None = None,
) -> Measurement:
    """`heights` are those of the lower speed, if there is one, and of the speed."""
    catalog, step = around.archive.catalog, around.archive.step
    if catalog.description.stamps == "instant" and step.seconds > HOUR:
        series = series.shifted(-step.seconds // 2)  # an instant stands for the hours around it
    preliminary = step.start(around.preliminary[:1])
    version = ArchiveVersion(dataset=catalog.dataset, version=around.version)
    reading = NodeReading(
        archive=version,
        credit=catalog.description.credit,
        lat=place[0],
        lon=place[1],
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
        credit=credit_of(around),
    )


def _pressures_hpa(
    around: SurroundingNodes, slots: Ints
) -> tuple[dict[int, float], dict[int, Floats]]:
    """Each node's mean, and the series of the middling one alone: they all rise and fall alike."""
    if "pressure" not in around.archive.variables:
        return {}, {}
    packed = around.read(["pressure"], slots)["pressure"][:, 0]

    def hpa(node: int) -> Floats:
        pascals, (low, high) = VARIABLES["pressure"].unpack(packed[node]), AIR_RANGES["pressure"]
        return np.where((low <= pascals) & (pascals <= high), pascals / 100, np.nan)

    nodes = ((node, hpa(node)) for node in range(len(packed)))
    means = {node: float(np.nanmean(own)) for node, own in nodes if np.isfinite(own).any()}
    middling = sorted(means, key=lambda node: means[node])[len(means) // 2 :][:1]
    return means, {node: hpa(node) for node in middling}


def _node_references(
    around: SurroundingNodes, near_m: float, since: np.datetime64 | None
) -> dict[str, Measurement]:
    """At the stored level nearest the mast's height: the fit takes up the rest of the shear."""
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
        words = f"The pressure of {catalog.dataset} is in no unit that fits, and was not used."
        notices.append(notice("reference-air-unusable", words))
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
            node = _measurement(around, series, (lat, lon), heights, hpa)
            references[name] = replace(node, notices=tuple(notices))
    return references


def _point_reference(
    around: SurroundingNodes,
    position: tuple[float, float],
    height_m: float | None,
    since: np.datetime64 | None,
) -> dict[str, Measurement]:
    """What `extract` gives there."""
    frame, about = point_frame(around, *position, height_m, lower=True, since=since)
    if len(frame) < 2:
        return {}
    speed, direction = (frame[name].to_numpy() for name in ("speed", "direction"))
    extras = {name: frame[name].to_numpy() for name in EXTRAS if name in frame}
    time = frame.index.tz_convert(None).to_numpy("M8[s]")
    series = WindSeries(time, speed, direction, around.archive.step, extras)
    point = _measurement(around, series, position, (about.lower_height_m, about.height_m))
    return {about.dataset: replace(point, notices=tuple(about.notices))}


def _whole_record(around: SurroundingNodes) -> Measurement | None:
    """The nearest node's highest wind, over every year that its provider has."""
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


def _shortness(dataset: str, whole: Measurement | None) -> list[Notice]:
    if whole is None:
        words = (
            f"The lake lacks the earlier years of {dataset} here. A run that may fetch gets them."
        )
    elif (years := len(whole.series) * whole.series.step.seconds / YEAR) < BACKTEST_YEARS:
        words = (
            f"The provider has {dataset} only from {whole.reading.start[:7]}: {int(years)} years, "
            f"where a backtest of the future's σ needs {BACKTEST_YEARS}."
        )
    else:
        return []
    return [notice("history-short", words)]


def _cited(around: SurroundingNodes) -> list[Notice]:
    try:
        for archive in around.archives:
            cite(archive)
    except StorageError:
        name = f"{around.archive.catalog.dataset}@{around.version}"
        words = f"Could not mark {name} as cited, so `longwind lake prune` may remove it."
        return [notice("version-unprotected", words)]
    return []


def cautions_of(around: SurroundingNodes) -> list[Notice]:
    caution = around.archive.catalog.description.up_to_date().caution
    return [notice("dataset-caution", caution)] if caution else []


def serving(
    options: LakeOptions, lat: float, lon: float, need: Requirements
) -> tuple[list[SurroundingNodes], list[Notice]]:
    """The named datasets at the position, or else all that hold it; fetched if need be."""
    store, may_fetch = lake_of(options)
    notices = supply(store, options.dataset, lat, lon, need) if may_fetch else []
    found = {
        name: find_surroundings(store, name, lat, lon)
        for name in options.dataset or datasets_in(store)
    }
    if not found:
        mend = Message("Check {lake}, or fill it with {fetch} or `longwind lake ingest`.")
        if options.offline:
            mend = Message("Leave out {offline}, once.")
        raise InputError(Message("The lake at {} has no datasets. {}", store.url, mend))
    missed = [name for name, around in found.items() if around is None]
    if len(missed) == len(found) or (options.dataset and missed):
        raise outside_error(store, missed, lat, lon)
    for name, around in found.items():
        if around and "@" not in name:  # a cited version is as it was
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
    """`since` is the earliest time that the job needs, where the usual years might not hold it."""
    need = Requirements(since, history=with_history, height_m=None if by_node else height_m)
    datasets, notices = serving(options, *position, need)
    references: dict[str, Measurement] = {}
    for around in datasets:
        own = (
            _node_references(around, height_m or DEFAULT_HEIGHT_M, since)
            if by_node
            else _point_reference(around, position, height_m, since)
        )
        if with_history and around.archive.catalog.fetched:
            whole = _whole_record(around)
            own = {name: replace(each, history=whole) for name, each in own.items()}
            notices += _shortness(around.archive.catalog.dataset, whole)
        references |= own
        notices += _cited(around) if cites else []
        notices += cautions_of(around)
    if not references:
        raise InputError(
            f"The archive has no wind at the nodes around {position[0]:g}, {position[1]:g}. Use "
            "another."
        )
    return references, notices
