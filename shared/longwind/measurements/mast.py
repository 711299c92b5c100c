"""The whole path: files → tables → one record → checked channels → one series."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from longwind.disk import real_name
from longwind.documents.notices import Notice, notice, of_another_record
from longwind.documents.provenance import File, Origin
from longwind.errors import InputError
from longwind.measurements.cleaning.amended import amend
from longwind.measurements.cleaning.faults import CALM_M_S
from longwind.measurements.cleaning.flags import Checked
from longwind.measurements.description import describe
from longwind.measurements.doubts import doubts
from longwind.measurements.history import history_of
from longwind.measurements.measurement import Mast
from longwind.measurements.parsing import Parsed, parse_files, table_of, tables_of, why_no_record
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.measurements.record.task43 import read_station
from longwind.measurements.record.timeline import Record, build_record
from longwind.measurements.series.sensor_choice import choose_level
from longwind.measurements.taking import Taken, take
from longwind.options import Fault, ReadOptions, Role
from longwind.tables.files import name_of, open_source
from longwind.tables.table import Station
from longwind.wind.series import WindSeries

# Models do not ice or spike, and a station's keepers have seen to both.
NOT_FOR_REFERENCES: tuple[Fault, ...] = ("icing", "spike", "shadow")


def read_files(paths: Sequence[Path], options: ReadOptions) -> Mast:
    """The files, folders and zips as one mast."""
    return mast_of(open_files(paths, options), options)


@dataclass(frozen=True)
class Joined:
    record: Record
    files: list[File]
    notices: list[Notice]  # of the files that were skipped


def open_files(paths: Sequence[Path], options: ReadOptions) -> Joined:
    name = name_of([real_name(path) for path in paths])
    return join_files(name, parse_files(paths, options), options)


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
    """`near_m` asks for that height, not the highest."""
    mast = clean(joined.record, options, near_m)
    origin = mast.origin.replace(files=[*joined.files, *mast.origin.files])
    return replace(mast, origin=origin, notices=(*joined.notices, *mast.notices))


def skipped_file(reason: str) -> Notice:
    return notice("file-skipped", f"Skipped a file. {reason}")


def _in_use(taken: Taken) -> list[Checked]:
    """The sensors whose own errors would be the result's. Another height only fills gaps, unless
    it gives the shear.
    """
    others = [each for each in taken.levels if each.height_m != taken.level.height_m]
    names = {taken.cup.name} | (set(taken.level.names) - {each.names[0] for each in others})
    if taken.shear and taken.shear is taken.measured_shear and taken.is_extrapolated:
        names |= {each.names[0] for each in others if each.height_m in taken.shear.heights_m}
    return [each for each in taken.checked if each.name in names or each is taken.vane]


def clean(record: Record, options: ReadOptions, near_m: float | None = None) -> Mast:
    """The record's one clean series."""
    if options.shear is not None and options.hub_height is None:
        raise InputError(
            "--shear is for an extrapolation. Give its height, as in --hub-height 120."
        )
    amended = amend(record, options)
    taken, chosen = take(amended, options, near_m or options.hub_height)
    history, changed = history_of(amended, taken.direction.values, _in_use(taken), options.keep)
    notices = [*amended.notices, *chosen, *doubts(taken, options), *changed]
    if options.role is Role.REFERENCE:
        notices = [*map(of_another_record, notices)]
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
