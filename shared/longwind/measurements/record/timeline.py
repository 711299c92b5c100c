"""Merging one or more tables into a record, with every channel on one timeline in UTC."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.measurements.record.channels import SensorChannel
from longwind.measurements.record.conflicts import Conflicts, check_conflicts, speed_difference
from longwind.measurements.record.conversions import (
    Adjustment,
    convert_inferred_units,
    stated_adjustments,
    with_adjustment,
)
from longwind.measurements.record.file_parts import parts_of
from longwind.measurements.record.motion import prefer_motion_corrected
from longwind.measurements.record.points import FilePart, joined_channels
from longwind.measurements.record.positions import Move, moves_of
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.clock import zones
from longwind.tables.table import FileTable, Station, fold_name, list_names
from longwind.wind.arrays import Bools, Floats, Ints, Times
from longwind.wind.steps import DAY, MONTH, TimeStep, day_label, infer_step

_SHARE_BEFORE_STAMP = {None: 0.0, "start": 0.0, "centre": 0.5, "end": 1.0}
# Timestamps this far from all the others come from a clock that was reset.
_STRAY_SECONDS = 3 * 365 * DAY
_NOTABLE_PERCENT = 0.1


@dataclass(frozen=True, eq=False)
class MastRecord:
    """All the channels of a mast, lidar or station, before cleaning.

    `time` is sorted and distinct, in UTC, and marks the start of each averaging period.
    """

    name: str
    time: Times
    logger_seconds: Floats  # the same rows in logger time
    step: TimeStep
    channels: list[SensorChannel]
    columns: list[str]  # every column of the files
    time_columns: list[str]
    station: Station
    stamps_state_zone: bool
    day_first: bool | None
    notices: list[Notice]
    adjustments: list[Adjustment]  # those that the sensors' setups needed, and that were applied
    moves: list[Move]
    files: tuple[CitedFile, ...] = ()  # the files that it was read from

    def adjusted(self, adjustments: Sequence[Adjustment]) -> "MastRecord":
        """Apply adjustments that the sensors' setups call for, with a notice unless one is tiny."""
        channels, notices = self.channels, list(self.notices)
        for each in adjustments:
            rows = (self.logger_seconds >= each.start) & (self.logger_seconds < each.end)
            before = next(channel for channel in channels if channel.name == each.channel)
            channels = with_adjustment(
                channels, name=each.channel, rows=rows, factor=each.factor, offset=each.offset
            )
            change = each.change_percent(before, rows)
            if change is not None and abs(change) < _NOTABLE_PERCENT:
                continue
            size = "" if change is None else f" That changes its speeds by {change:+.1f}%."
            message = Message(
                "{}: {} {}.{} {keep:calibration} overrides.",
                self.name,
                each.channel,
                each.reason,
                size,
            )
            notices.append(notice("calibration-applied", message, effect_percent=change))
        applied = [*self.adjustments, *adjustments]
        return replace(self, channels=channels, notices=notices, adjustments=applied)


def _utc(parts: list[FilePart], notices: list[Notice]) -> list[Floats]:
    """Convert each part's timestamps to UTC, with NaN for those that its zone skips."""
    unzoned = [p.seconds for p in parts if p.offsets is None and p.station.timezone is None]
    rule = zones.find_daylight_saving_zone(unzoned) if unzoned else None
    if rule:
        notices.append(
            notice(
                "daylight-saving",
                f"The logger follows daylight saving time, on the dates of {rule}. Summer "
                "timestamps were moved back to standard time. "
                + Message("Give the time zone's name with {timezone} to convert to UTC."),
            )
        )
    stated = {part.station.timezone for part in parts if part.offsets is None}
    fixed: dict[str | None, float] = {}
    for zone in stated - {None}:
        seconds = np.concatenate([p.seconds for p in parts if p.station.timezone == zone])
        if zone and zones.ignores_daylight_saving(seconds, zone):
            fixed[zone] = zones.standard_offset(zone)
            message = (
                f"The logger runs through the hour that {zone} skips in spring, so it does not "
                "follow daylight saving time. It was read in that zone's standard time."
            )
            notices.append(notice("skipped-hour", message))
    converted = []
    for part in parts:
        zone = part.station.timezone
        if zone in fixed:
            offsets = np.full(len(part.seconds), fixed[zone])
        elif rule and zone is None and part.offsets is None:
            offsets = zones.daylight_saving_seconds(part.seconds, rule)
        else:
            offsets = zones.offsets_in(part.seconds, zone or "UTC")
        if part.offsets is not None:
            offsets = np.where(np.isnan(part.offsets), offsets, part.offsets)
        skipped = int(np.isnan(offsets).sum())
        if skipped:
            message = f"left out {skipped} record(s) in the hour that {zone} skips in spring."
            notices.append(notice("skipped-hour", f"{part.source}: {message}"))
        converted.append(part.seconds - offsets)
    return converted


def _as_times(seconds: Floats) -> Times:
    return seconds.astype(np.int64).astype("datetime64[s]")


def _period_starts(timestamps: Floats, before: Floats, step: TimeStep) -> Floats:
    """Move timestamps to the start of their periods, some of which may be shorter than the step."""
    distinct, row = np.unique(timestamps, return_inverse=True)
    gaps = np.diff(distinct)
    length = np.minimum(np.append(gaps[0], gaps), step.seconds)
    # After a gap, a record is as long as the next one.
    after_gap = np.append(False, gaps > step.seconds)
    length = np.where(after_gap, np.minimum(np.append(gaps, gaps[-1]), step.seconds), length)
    if step.monthly:
        return timestamps - (before == 1) * DAY
    return timestamps - np.round(before * length[row])


def _without_strays(timestamps: Floats, name: str, notices: list[Notice]) -> Floats:
    ordered = np.sort(timestamps[np.isfinite(timestamps)])
    for group in np.split(ordered, np.flatnonzero(np.diff(ordered) > _STRAY_SECONDS) + 1):
        if 0 < len(group) < 0.01 * len(ordered):
            notices.append(
                notice(
                    "stamps-stray",
                    f"{name}: left out {len(group)} record(s) dated "
                    f"{day_label(_as_times(group)[0])}, years from all the others, as after a "
                    "reset of the clock.",
                )
            )
            timestamps = np.where(
                (timestamps >= group[0]) & (timestamps <= group[-1]), np.nan, timestamps
            )
    return timestamps


@dataclass(frozen=True)
class _Timeline:
    """The distinct times. Row numbers run through all the parts in turn."""

    time: Times
    logger_seconds: Floats
    step: TimeStep
    first: Ints  # the first row that has each time
    repeats: Ints  # the other rows, which repeat a time
    repeated: Ints  # the index of the time that each of those repeats


def _timeline(parts: list[FilePart], name: str, notices: list[Notice]) -> _Timeline:
    timestamps = _without_strays(np.concatenate(_utc(parts, notices)), name, notices)
    kept = np.flatnonzero(np.isfinite(timestamps))
    distinct = np.unique(timestamps[kept])
    if len(distinct) < 2:
        raise InputError(f"{name} holds only one timestamp. Give at least two records.")
    before = np.concatenate(
        [np.full(len(p.seconds), _SHARE_BEFORE_STAMP[p.station.stamps]) for p in parts]
    )
    step = infer_step(_as_times(distinct))
    if step.seconds > MONTH:
        raise InputError(
            f"{name}: the records are {step.label}s apart. Give monthly means or finer."
        )
    starts = _period_starts(timestamps[kept], before[kept], step)
    time, first, index = np.unique(_as_times(starts), return_index=True, return_inverse=True)
    rows = kept[first]
    logger_seconds = np.concatenate([part.seconds for part in parts])[rows]
    step = infer_step(time) if len(time) > 1 else step
    again = np.delete(np.arange(len(kept)), first)
    return _Timeline(
        time=time,
        logger_seconds=logger_seconds,
        step=step,
        first=rows,
        repeats=kept[again],
        repeated=index[again],
    )


def _first_of_each(values: Floats, timeline: _Timeline) -> tuple[Floats, Bools]:
    """Return each time's first valid value, and which of the repeated rows differ from it."""
    merged, others = values[timeline.first], values[timeline.repeats]
    known = ~np.isnan(others)
    repeated, earliest = np.unique(timeline.repeated[known], return_index=True)
    fallback = others[known][earliest]
    merged[repeated] = np.where(np.isnan(merged[repeated]), fallback, merged[repeated])
    return merged, known & ~np.isclose(others, merged[timeline.repeated], rtol=0, atol=0.051)


def _merge(channels: list[SensorChannel], timeline: _Timeline) -> Conflicts | None:
    """Sort the channels by time, keep one value for each time, and return any conflicts.

    This works in place, one channel at a time, so that a large record is not held twice.
    """
    if len(timeline.time) == len(channels[0].values) and (np.diff(timeline.first) > 0).all():
        return None
    differs, differences = np.zeros(len(timeline.repeats), bool), []
    for index, channel in enumerate(channels):
        values, rows = _first_of_each(channel.values, timeline)
        if channel.sensor.kind == "speed" and rows.any():
            dropped = channel.values[timeline.repeats[rows]]
            differences.append(speed_difference(values, timeline.repeated[rows], dropped))
        channels[index] = replace(channel, values=values)
        differs |= rows
    if not differs.any():
        return None
    times = timeline.repeated[differs]
    return Conflicts(
        time=timeline.time[np.unique(times)],
        kept_rows=timeline.first[times],
        dropped_rows=timeline.repeats[differs],
        differences=differences,
    )


def _no_speed_column_error(
    name: str, table: FileTable, times: list[str], available: str
) -> InputError:
    has_numbers = any(np.isfinite(c.numbers()).any() for c in table.columns if c.name not in times)
    fix = (
        Message("Name it with {speed}.") if has_numbers else "Export it again with its mean speeds."
    )
    return InputError(
        f"{name} has no column that looks like a wind speed. "
        + Message("{} The columns are: ", fix)
        + f"{available}."
    )


def build_record(
    name: str, tables: Sequence[FileTable], described: Station, options: ReadOptions
) -> MastRecord:
    """Merge the tables into one record. Where they overlap, the one that starts first is used."""
    notices = [each for table in tables for each in table.notices]
    parts, time_columns, day_first = parts_of(name, tables, described, options, notices)
    parts.sort(key=lambda part: (part.seconds.min(), part.source))
    columns = list(dict.fromkeys(column.name for table in tables for column in table.columns))
    moves = moves_of(parts, "position" in options.keep)
    # This comes before the channels are joined, since it needs as much memory as ten of them.
    timeline = _timeline(parts, name, notices)
    named = {fold_name(each) for each in (options.speed, options.direction) if each}
    channels = joined_channels(parts, named)
    if options.speed is None and not any(each.sensor.kind == "speed" for each in channels):
        raise _no_speed_column_error(name, tables[0], time_columns, list_names(columns))
    if not channels:
        raise InputError(
            Message("{speed:{}}: ", options.speed)
            + f"there is no such column. There are: {list_names(columns)}."
        )

    station = reduce(Station.with_defaults, (part.station for part in parts))
    conflicts = _merge(channels, timeline)
    if conflicts:
        notices.append(
            check_conflicts(conflicts, parts, len(timeline.time), "files" in options.keep)
        )
    step, logger_seconds = timeline.step, timeline.logger_seconds
    if station.step_seconds and step.seconds < 2 * station.step_seconds:
        step = TimeStep(station.step_seconds)
    channels, motion_notices = prefer_motion_corrected(channels, station, named, name)
    channels, inferred = convert_inferred_units(channels, name, options)
    record = MastRecord(
        name=name,
        time=timeline.time,
        logger_seconds=logger_seconds,
        step=step,
        channels=channels,
        columns=columns,
        time_columns=time_columns,
        station=station,
        stamps_state_zone=parts[0].offsets is not None,
        day_first=day_first,
        notices=notices + motion_notices + inferred,
        adjustments=[],
        moves=moves,
    )
    stated = [] if "calibration" in options.keep else channels
    return record.adjusted([each for channel in stated for each in stated_adjustments(channel)])
