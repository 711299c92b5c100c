"""The whole path: files → tables → one record → checked channels → one series."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import File, Origin
from longwind.errors import InputError
from longwind.measurements.cleaning.exclusions import Exclusions, read_exclusions
from longwind.measurements.cleaning.flags import Checked, best_of_kind, check_channels, of_kind
from longwind.measurements.description import Taken, describe, doubts
from longwind.measurements.measurement import Mast
from longwind.measurements.parsing import Parsed, parse_files, table_of, tables_of, why_no_record
from longwind.measurements.record.task43 import read_station
from longwind.measurements.record.timeline import Record, build_record
from longwind.measurements.series.anemometers import SAME_HEIGHT_M, Level, levels_of
from longwind.measurements.series.hub_height import measure_shear
from longwind.measurements.series.resampling import on_grid
from longwind.measurements.series.sensor_choice import choose_level, choose_vanes, mend_for_no_speed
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
    origin = replace(mast.origin, files=joined.files)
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


def checked_channels(
    record: Record, options: ReadOptions
) -> tuple[list[Checked], list[Exclusions]]:
    exclusions = [read_exclusions(path, record, options.day_first) for path in options.exclude]
    return check_channels(record, [each.masks for each in exclusions], options.keep), exclusions


def clean(record: Record, options: ReadOptions, near_m: float | None = None) -> Mast:
    """The record's one clean series."""
    checked, exclusions = checked_channels(record, options)
    notices = [*record.notices, *(own for each in exclusions for own in each.notices)]

    asked_m, near_m = near_m, near_m or options.hub_height
    cups = (cup.values for cup in of_kind(checked, "speed"))
    fastest = reduce(np.fmax, cups, np.full(len(record.time), np.nan))
    convention = options.direction_convention
    direction = direction_of_vanes(
        choose_vanes(checked, record, options), fastest, convention
    ).values
    levels = levels_of(of_kind(checked, "speed"), direction, "shadow" not in options.keep)
    level, notes = choose_level(checked, levels, direction, record, options, near_m)
    level = replace(level, height_m=level.height_m or options.height)
    vanes = direction_of_vanes(
        choose_vanes(checked, record, options, level), level.speed, convention
    )
    direction = vanes.values
    if level.valid < 2:
        raise InputError(
            f"{record.name}: {level.names[0]} has {level.valid} valid speeds. "
            f"{mend_for_no_speed(options.role)}"
        )

    speed, height_m = level.speed, level.height_m
    shear = measure_shear(levels, level, record.time, direction)
    if options.hub_height is not None and options.hub_height != height_m:
        if shear is None or height_m is None:
            raise InputError(
                f"--hub-height needs the shear, and {record.name} has no two working heights to "
                "measure it from. Put the heights in the columns' names, as in speed_80m, or give "
                "--station."
            )
        speed = speed * shear.factors(record.time, direction, height_m, options.hub_height)
        height_m = options.hub_height

    below = [each for each in levels if (each.height_m or 0) < 0.8 * (level.height_m or 0)]
    lower = below[-1] if below else None
    extras = _extras(checked, level, lower)
    valid = np.isfinite(speed)
    rows = WindSeries(record.time, speed, direction, record.step, extras).take(valid)
    series = on_grid(rows, record.station.step_seconds is not None)
    if len(series) < 2:
        raise InputError(f"{record.name}: the stamps keep no steady step. Export regular means.")
    records = series if len(series) == len(rows) else rows
    taken = Taken(record, checked, level, lower, vanes, shear, height_m, records, series)
    origin = Origin(exclusions=[each.file for each in exclusions], series_sha256=records.digest())
    notices += [*notes, *doubts(taken, options.role)]
    witness = None
    if options.hub_height is not None:
        usual = choose_level(checked, levels, direction, record, options, asked_m)[0].speed
        witness = WindSeries(record.time, usual, direction, record.step).take(np.isfinite(usual))
    return Mast(
        records, describe(taken), origin, tuple(notices), twin=_twin(taken), witness=witness
    )


def _twin(taken: Taken) -> WindSeries | None:
    helpers = (each for each in taken.checked if each.name in taken.level.names[1:])
    height_m = taken.level.height_m or 0
    twin = next(
        (each for each in helpers if abs((each.height_m or 0) - height_m) <= SAME_HEIGHT_M), None
    )
    if twin is None or taken.height_m != taken.level.height_m:
        return None
    return WindSeries(
        taken.record.time, twin.values, taken.direction.values, taken.record.step
    ).take(np.isfinite(twin.values))
