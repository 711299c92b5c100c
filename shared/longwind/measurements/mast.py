"""The whole path: files → tables → one record → checked channels → one series, and its account."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from longwind.errors import InputError
from longwind.measurements.cleaning.exclusions import read_exclusions
from longwind.measurements.cleaning.flags import Checked, check_channels, of_kind
from longwind.measurements.description import account_of
from longwind.measurements.record.task43 import is_task43, read_station
from longwind.measurements.record.timeline import Record, build_record
from longwind.measurements.series.anemometers import Level, levels_of
from longwind.measurements.series.hub_height import measure_shear
from longwind.measurements.series.resampling import on_grid
from longwind.measurements.series.sensor_choice import choose_level, choose_vane
from longwind.options import Fault, ReadOptions
from longwind.tables.clock.stamps import find_clock
from longwind.tables.column_names import sensor_of
from longwind.tables.files import open_source, open_sources
from longwind.tables.formats import read_table
from longwind.tables.table import Station, Table
from longwind.wind.arrays import Floats
from longwind.wind.series import WindSeries
from longwind.wind.vectors import wrap

# Models do not ice or spike, and a station's keepers have seen to both.
NOT_FOR_REFERENCES: tuple[Fault, ...] = ("icing", "spike", "shadow")


@dataclass(frozen=True)
class Measurement:
    """The valid records, and as plain data the account of how they were read.

    A few records may lie between the steps, or the logger may have run faster for a time.
    """

    records: WindSeries
    account: dict[str, Any]
    warnings: tuple[str, ...] = ()

    @cached_property
    def series(self) -> WindSeries:
        """The records, with one for each step."""
        return on_grid(self.records)


def read_files(
    paths: Sequence[Path], options: ReadOptions, near_m: float | None = None
) -> Measurement:
    """The files, folders and zips as one mast. `near_m` asks for that height, not the highest."""
    station, tables, files, skipped = Station(), [], [], []
    for source in open_sources(paths):
        try:
            if is_task43(source):
                station, kind = read_station(source), "IEA Task 43 description"
            else:
                table = read_table(source)
                if not source.was_named:
                    check_is_record(table, options)
                tables.append(table)
                kind = table.format
            files.append({"name": source.name, "sha256": source.sha256, "format": kind})
        except InputError as error:
            if source.was_named:
                raise
            skipped.append(str(error))
    name = paths[0].resolve().name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    if not tables:
        raise InputError(skipped[0] if skipped else f"{name} holds no records. Add the data files.")
    if options.station is not None:
        source = open_source(options.station)
        station = read_station(source)
        files.append({"name": source.name, "sha256": source.sha256, "format": "station"})
    measurement = clean(build_record(name, tables, station, options), options, near_m)
    return replace(
        measurement,
        account=measurement.account | {"files": files},
        warnings=(*(f"Skipped a file. {why}" for why in skipped), *measurement.warnings),
    )


def check_is_record(table: Table, options: ReadOptions) -> None:
    """A folder holds notes and logs beside the data."""
    find_clock(table)
    known = [table.station.sensors.get(c.name.lower()) or sensor_of(c) for c in table.columns]
    is_log = any(column.name.lower() in ("stop", "end time") for column in table.columns)
    if is_log and options.speed is None and all(each.kind == "other" for each in known):
        raise InputError(f"{table.source} lists periods. To leave them out, pass it to --exclude.")


def _extras(checked: Sequence[Checked], lower: Level | None) -> dict[str, Floats]:
    extras = {}
    if thermometers := [each for each in of_kind(checked, "temperature") if not each.is_dead]:
        extras["temperature"] = max(thermometers, key=lambda each: each.valid).values
    if lower:
        extras["lower_speed"] = lower.speed
    return extras


def clean(record: Record, options: ReadOptions, near_m: float | None = None) -> Measurement:
    """The record's one clean series."""
    exclusions = [read_exclusions(path, record, options.day_first) for path in options.exclude]
    checked = check_channels(record, [each.masks for each in exclusions], options.keep)
    warnings = [*record.warnings, *(text for each in exclusions for text in each.warnings)]

    near_m = near_m or options.hub_height
    nowhere = np.full(len(record.time), np.nan)
    vane = choose_vane(checked, record, options)
    direction = nowhere if vane is None else wrap(vane.values)
    levels = levels_of(of_kind(checked, "speed"), direction, "shadow" not in options.keep)
    level, notes = choose_level(checked, levels, direction, record, options, near_m)
    level = replace(level, height_m=level.height_m or options.height)
    vane = choose_vane(checked, record, options, level)
    direction = nowhere if vane is None else wrap(vane.values)
    if level.valid < 2:
        raise InputError(
            f"{record.name}: {level.names[0]} has {level.valid} valid speeds. "
            "Name another column with --speed, or check --unit and --keep."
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
    extras = _extras(checked, below[-1] if below else None)
    valid = np.isfinite(speed)
    rows = WindSeries(record.time, speed, direction, record.step, extras).take(valid)
    series = on_grid(rows)
    if len(series) < 2:
        raise InputError(f"{record.name}: the stamps keep no steady step. Export regular means.")
    account, doubts = account_of(record, checked, level, vane, shear, series, height_m)
    records = series if len(series) == len(rows) else rows
    account["lower_height_m"] = below[-1].height_m if below else None
    account["plain_mean_speed"] = float(records.speed.mean())
    account["exclusions"] = [each.file for each in exclusions]
    account["records"], account["series_sha256"] = len(records), records.digest()
    return Measurement(records, account, (*warnings, *notes, *doubts))
