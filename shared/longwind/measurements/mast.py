"""The whole path: files → tables → one record → checked channels → one series."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import File, Origin
from longwind.errors import InputError
from longwind.measurements.cleaning.amended import Amended, amend
from longwind.measurements.cleaning.faults import CALM_M_S
from longwind.measurements.cleaning.flags import Checked, best_of_kind, fastest_of, of_kind
from longwind.measurements.description import Taken, describe
from longwind.measurements.doubts import doubts
from longwind.measurements.history import history_of
from longwind.measurements.measurement import Mast
from longwind.measurements.parsing import Parsed, parse_files, table_of, tables_of, why_no_record
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.measurements.record.task43 import read_station
from longwind.measurements.record.timeline import Record, build_record
from longwind.measurements.series.anemometers import Level, levels_of
from longwind.measurements.series.hub_height import CANOPY_PER_DISPLACEMENT, Shear, measure_shear
from longwind.measurements.series.resampling import on_grid
from longwind.measurements.series.sensor_choice import choose_level, choose_vanes, no_speed
from longwind.measurements.series.vanes import direction_of_vanes
from longwind.options import Fault, ReadOptions
from longwind.tables.files import open_source
from longwind.tables.table import Station
from longwind.wind.arrays import Floats
from longwind.wind.series import AIR, WindSeries

# Models do not ice or spike, and a station's keepers have seen to both.
NOT_FOR_REFERENCES: tuple[Fault, ...] = ("icing", "spike", "shadow")


def read_files(paths: Sequence[Path], options: ReadOptions, near_m: float | None = None) -> Mast:
    """The files, folders and zips as one mast. `near_m` asks for that height, not the highest."""
    name = name_of([path.resolve().name for path in paths])
    return mast_of(join_files(name, parse_files(paths, options), options), options, near_m)


def name_of(files: Sequence[str]) -> str:
    return "".join(files[:1]) + (f" and {len(files) - 1} more" if len(files) > 1 else "")


@dataclass(frozen=True)
class Joined:
    record: Record
    files: list[File]
    notices: list[Notice]  # of the files that were skipped


def join_files(name: str, parsed: Iterable[Parsed], options: ReadOptions) -> Joined:
    station, kept, skipped = Station(), [], []
    for each in parsed:
        problem = each.content if isinstance(each.content, str) else None
        if problem and each.was_named:
            raise InputError(problem)
        if isinstance(each.content, Station):
            station = each.content
        elif not problem and not each.was_named:
            problem = why_no_record(table_of([each]), options)
        if problem:
            skipped.append(problem)
        else:
            kept.append(each)
    if not (tables := tables_of(kept, options)):
        raise InputError(skipped[0] if skipped else f"{name} holds no records. Add the data files.")
    files = [each.file for each in kept]
    if options.layout is not None:
        files.append(open_source(options.layout).as_file("layout"))
    if options.station is not None:
        source = open_source(options.station)
        station = read_station(source)
        files.append(source.as_file("station"))
    return Joined(
        build_record(name, tables, station, options), files, [*map(skipped_file, skipped)]
    )


def mast_of(joined: Joined, options: ReadOptions, near_m: float | None = None) -> Mast:
    mast = clean(joined.record, options, near_m)
    origin = replace(mast.origin, files=[*joined.files, *mast.origin.files])
    return replace(mast, origin=origin, notices=(*joined.notices, *mast.notices))


def skipped_file(reason: str) -> Notice:
    return notice("file-skipped", f"Skipped a file. {reason}")


def _deviation(checked: Sequence[Checked], level: Level) -> Floats:
    """Of the cup whose reading each speed is. A cup that turns has some, so a zero is none."""
    deviation = np.full(len(level.speed), np.nan)
    for cup in (each for each in checked if each.name in level.names):
        if cup.deviation is not None:
            own = np.isnan(deviation) & (cup.values == level.speed) & (cup.deviation > 0)
            deviation[own] = cup.deviation[own]
    return deviation


def _extras(checked: Sequence[Checked], level: Level, lower: Level | None) -> dict[str, Floats]:
    extras = {kind: best.values for kind in AIR if (best := best_of_kind(checked, kind))}
    if lower:
        extras["lower_speed"] = lower.speed
    if np.isfinite(deviation := _deviation(checked, level)).any():
        extras["speed_std"] = deviation
    return extras


def _levels(amended: Amended, options: ReadOptions) -> tuple[list[Level], Floats]:
    """Each height's speed, and the direction that shows the tower's wake."""
    checked = amended.checked
    vanes, _ = choose_vanes(checked, amended.record, options)
    direction = direction_of_vanes(vanes, fastest_of(checked), options.direction_convention).values
    return levels_of(of_kind(checked, "speed"), direction, "shadow" not in options.keep), direction


def _shear_for_hub(measured: Shear | None, level: Level, name: str, options: ReadOptions) -> Shear:
    assert options.hub_height is not None
    lowest = min(level.height_m or math.inf, options.hub_height)
    if lowest <= CANOPY_PER_DISPLACEMENT * options.displacement:
        raise InputError(
            f"With a displacement of {options.displacement:g} m, {lowest:g} m is among the trees, "
            "where no power law holds. Check the displacement, which is about 2/3 of their height."
        )
    if level.height_m is None or (measured is None and options.shear is None):
        mends = ["--height 80"] * (level.height_m is None) + ["--shear 0.2"] * (
            options.shear is None
        )
        raise InputError(
            f"--hub-height needs the shear and the height that it starts from, and {name} has no "
            f"two working heights to give them. State them, as in {' '.join(mends)}."
        )
    if options.shear is None:
        assert measured is not None
        return measured
    heights = measured.heights_m if measured else [level.height_m]
    return Shear.stated(options.shear, heights, options.displacement)


def _in_use(taken: Taken) -> list[Checked]:
    """The sensors whose own errors would be the result's. Another height only fills gaps, unless
    it gives the shear.
    """
    others = [each for each in taken.levels if each.height_m != taken.level.height_m]
    names = {taken.cup.name} | (set(taken.level.names) - {each.names[0] for each in others})
    if taken.shear and taken.shear is taken.measured_shear and taken.is_extrapolated:
        names |= {each.names[0] for each in others if each.height_m in taken.shear.heights_m}
    return [each for each in taken.checked if each.name in names or each is taken.vane]


def _take(
    amended: Amended, options: ReadOptions, near_m: float | None
) -> tuple[Taken, list[Notice]]:
    record, checked = amended.record, amended.checked
    levels, direction = _levels(amended, options)
    level, notices = choose_level(checked, levels, direction, record, options, near_m)
    level = replace(level, height_m=level.height_m or options.height)
    if level.valid < 2:
        cups = [each for each in checked if each.name == level.names[0]]
        raise no_speed(cups, checked, record.name, options.role)
    vanes, is_guess = choose_vanes(checked, record, options, level)
    direction_of = direction_of_vanes(vanes, level.speed, options.direction_convention)
    direction_of = replace(direction_of, is_guess=is_guess)
    direction, speed, height_m = direction_of.values, level.speed, level.height_m
    shear = measured = measure_shear(levels, level, record.time, direction, options.displacement)
    if options.hub_height is not None and options.hub_height != height_m:
        shear = _shear_for_hub(measured, level, record.name, options)
        speed = speed * shear.factors(record.time, direction, height_m or 0, options.hub_height)
        height_m = options.hub_height

    below = [each for each in levels if (each.height_m or 0) < 0.8 * (level.height_m or 0)]
    lower = below[-1] if below else None
    rows = WindSeries(record.time, speed, direction, record.step, _extras(checked, level, lower))
    rows = rows.take(np.isfinite(speed))
    series = on_grid(rows, record.station.step_seconds is not None)
    if len(series) < 2:
        raise InputError(f"{record.name}: the stamps keep no steady step. Export regular means.")
    records = series if len(series) == len(rows) else rows
    sensors = record, checked, levels, level, lower, direction_of
    return Taken(*sensors, shear, measured, height_m, records, series), notices


def clean(record: Record, options: ReadOptions, near_m: float | None = None) -> Mast:
    """The record's one clean series."""
    if options.shear is not None and options.hub_height is None:
        raise InputError(
            "--shear is for an extrapolation. Give its height, as in --hub-height 120."
        )
    amended = amend(record, options)
    taken, chosen = _take(amended, options, near_m or options.hub_height)
    history, changed = history_of(amended, taken.direction.values, _in_use(taken), options.keep)
    notices = [*amended.notices, *chosen, *doubts(taken, options), *changed]
    origin = Origin(
        files=[each.file for each in amended.adjustments],
        exclusions=[each.file for each in amended.exclusions],
        series_sha256=taken.records.digest(),
    )
    witness = None
    if options.hub_height is not None:
        how = taken.checked, taken.levels, taken.direction.values, amended.record, options, near_m
        witness = taken.as_series(choose_level(*how)[0].speed)
    reading = describe(taken, history)
    return Mast(
        taken.records,
        reading,
        origin,
        tuple(notices),
        twin=_twin(taken),
        witness=witness,
        unexcluded=_unexcluded(taken),
    )


def _unexcluded(taken: Taken) -> WindSeries | None:
    speed, before = taken.level.speed, taken.cup.unexcluded
    if before is None or not (before < CALM_M_S).any():
        return None
    return taken.as_series(np.where(np.isnan(speed), before, speed))


def _twin(taken: Taken) -> WindSeries | None:
    helpers = (each for each in taken.checked if each.name in taken.level.names[1:])
    height_m = taken.level.height_m or 0
    twin = next(
        (each for each in helpers if abs((each.height_m or 0) - height_m) <= SAME_HEIGHT_M), None
    )
    if twin is None or taken.is_extrapolated:
        return None
    return taken.as_series(twin.values)
