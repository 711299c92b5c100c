"""Conversions that need a whole channel: inferred units, calibrations and north offsets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.measurements.record.channels import SENTINELS, SensorChannel, declared_unit, rescaled
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.table import SensorSetup
from longwind.wind.arrays import Bools, Floats

_MIN_VALUES = 200
# Few places have ever been hotter than the first, and none has a monthly mean above the second.
_HOTTEST_C, _HOTTEST_MONTH_C = 52, 42
_HOTTEST_F = 130


@dataclass(frozen=True)
class Adjustment:
    """A change of a channel to value · factor + offset, between two logger times in seconds."""

    channel: str
    start: float
    end: float
    factor: float
    offset: float
    reason: str

    def change_percent(self, channel: SensorChannel, rows: Bools) -> float | None:
        """Return the change of an anemometer's mean in these rows, or None for another sensor."""
        if channel.sensor.kind != "speed":
            return None
        speeds = channel.values[rows & (channel.values > 0) & (channel.values < 75)]
        return 100 * (self.factor - 1 + self.offset / speeds.mean()) if len(speeds) else 0.0


def adjusted(channel: SensorChannel, rows: Bools, factor: float, offset: float) -> SensorChannel:
    """Apply a factor and an offset to some rows, leaving missing-value codes and calms alone.

    A standard deviation gets only the factor.
    """
    values, kind = channel.values, channel.sensor.kind
    if kind == "direction":
        changed = (values * factor + offset) % 360
        is_valid = (values >= 0) & (values <= 360)
    else:
        changed = values * factor + offset * (kind != "deviation")
        is_valid = (np.abs(values) < (1100 if kind == "pressure" else 990)) & (values != -999)
        is_valid &= ~np.isin(np.abs(values), SENTINELS) | (kind == "humidity")
    if kind in ("speed", "deviation"):
        changed, is_valid = np.maximum(changed, 0), is_valid & (values > 0)
    return replace(channel, values=np.where(rows & is_valid, changed, values))


def with_adjustment(
    channels: Sequence[SensorChannel], name: str, rows: Bools, factor: float, offset: float
) -> list[SensorChannel]:
    """Adjust the named channel and its standard deviation, and return all the channels."""

    def is_affected(each: SensorChannel) -> bool:
        if each.parent:
            return each.parent == name and each.sensor.kind == "deviation"
        return each.name == name

    return [
        adjusted(each, rows, factor, offset) if is_affected(each) else each for each in channels
    ]


def _unsigned(values: Floats) -> Floats:
    """Convert directions of −180° to 180° to compass directions.

    If only a few distinct values are negative, they are missing-value codes.
    """
    is_west = (values < 0) & (values >= -180.5)
    if len(np.unique(values[is_west])) > 3 and not ((values > 180.5) & (values <= 360)).any():
        return np.where(is_west, values + 360, values)
    return values


def _infer_direction_unit(values: Floats) -> str | None:
    """Return radians or tens of degrees if the directions fill exactly that range."""
    values = values[(values > -90) & (values <= 360)]  # The other values are missing-value codes.
    values = values[values != 99]
    if len(values) < _MIN_VALUES or len(np.unique(values)) < 12:
        return None
    if np.abs(values).max() <= 2 * np.pi + 0.01:
        return "rad"
    return "10°" if values.min() >= 0 and values.max() <= 36 and np.ptp(values) >= 30 else None


def _looks_like_fahrenheit(values: Floats) -> bool:
    """Return whether the values are too high for °C and plausible for °F.

    A cold season in °F cannot be told from °C.
    """
    if not (values > _HOTTEST_MONTH_C).any():
        return False
    known = values[(np.abs(values) < 990) & ~np.isin(np.abs(values), SENTINELS)]
    if len(np.unique(known)) < 10:
        return False
    middle, high, top = np.quantile(known, [0.5, 0.9, 0.999])
    return bool((high > _HOTTEST_C or middle > _HOTTEST_MONTH_C) and top < _HOTTEST_F)


def convert_inferred_units(
    channels: Sequence[SensorChannel], name: str, options: ReadOptions
) -> tuple[list[SensorChannel], list[Notice]]:
    """Convert directions and temperatures whose range shows their unit, with a notice for each."""
    converted, notices = [], []
    for channel in channels:
        sensor = channel.sensor
        if sensor.kind == "direction":
            is_declared = options.direction_unit or declared_unit(channel.name, options)
            may_differ = sensor.unit in (None, "°") and not is_declared
            can_infer = may_differ and not channel.from_components
            unit = _infer_direction_unit(channel.values) if can_infer else None
            if unit:
                channel = rescaled(channel, unit)
                message = Message(
                    "{}: read {} as {}, since all its values lie in that range. {direction_unit} "
                    "overrides.",
                    name,
                    channel.name,
                    "radians" if unit == "rad" else "tens of degrees",
                )
                notices.append(notice("direction-unit-inferred", message))
            channel = replace(channel, values=_unsigned(channel.values))
        elif (
            sensor.kind == "temperature"
            and not sensor.unit
            and _looks_like_fahrenheit(channel.values)
        ):
            channel = adjusted(channel, np.ones(len(channel.values), bool), 1 / 1.8, -32 / 1.8)
            channel = replace(channel, sensor=replace(sensor, unit="°F"))
            finding = f"read {channel.name} as °F, since its values are too high for °C."
            notices.append(notice("temperature-unit-inferred", f"{name}: {finding}"))
        converted.append(channel)
    return converted, notices


def north_offset(setup: SensorSetup) -> float | None:
    """Return the degrees to add to the directions, or None if the logger's offset is unknown."""
    if setup.north_deg is None:
        return 0.0
    if setup.offset is None and not setup.is_profiler and setup.north_deg % 360:
        return None
    return (setup.north_deg - (setup.offset or 0) + 180) % 360 - 180


def _setup_adjustment(setup: SensorSetup) -> tuple[float, float, str] | None:
    """Return the factor, offset and reason that correct the logger's settings, if any do.

    The settings may differ from the sensor's calibration, or from the vane's alignment.
    """
    angle = north_offset(setup)
    if angle:
        reason = (
            f"was rotated by {angle:+g}°, since its north mark points at {setup.north_deg:g}° and "
            f"the logger added {setup.offset or 0:g}°"
        )
        return 1.0, angle, reason
    slope, offset, calibration = setup.slope, setup.offset, setup.calibration
    if slope and offset is not None and calibration and calibration != (slope, offset):
        reason = (
            f"was converted to its calibration's slope {calibration[0]:g} and offset "
            f"{calibration[1]:g}, where the logger had {slope:g} and {offset:g}"
        )
        return calibration[0] / slope, calibration[1] - offset * calibration[0] / slope, reason
    return None


def stated_adjustments(channel: SensorChannel) -> Iterator[Adjustment]:
    """Yield the adjustments that a channel's setups need. Consecutive equal ones are merged."""
    for adjustment, group in groupby((setup for _, setup in channel.history), _setup_adjustment):
        if adjustment:
            setups = list(group)
            yield Adjustment(channel.name, setups[0].start, setups[-1].end, *adjustment)
