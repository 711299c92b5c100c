"""A joined record's channels as they were meant: in the units that their whole range shows, on
their calibration, and with directions from north.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.measurements.record.channels import SENTINELS, SensorChannel, rescaled, told_unit
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.table import SensorSetup
from longwind.wind.arrays import Bools, Floats

_FEWEST_TO_JUDGE = 200
# Few places have ever been hotter, and none has a warmer month than the second.
_HOTTEST_C, _HOTTEST_MONTH_C = 52, 42
_HOTTEST_F = 130


@dataclass(frozen=True)
class Adjustment:
    """value · factor + offset, between two moments on the logger's clock, in seconds."""

    channel: str
    start: float
    end: float
    factor: float
    offset: float
    reason: str


def adjusted(channel: SensorChannel, rows: Bools, factor: float, offset: float) -> SensorChannel:
    """Sentinels and calms stay as they are. A deviation takes only its anemometer's factor."""
    values, kind = channel.values, channel.sensor.kind
    if kind == "direction":
        changed = (values * factor + offset) % 360
        sound = (values >= 0) & (values <= 360)
    else:
        changed = values * factor + offset * (kind != "deviation")
        sound = (np.abs(values) < (1100 if kind == "pressure" else 990)) & (values != -999)
        sound &= ~np.isin(np.abs(values), SENTINELS) | (kind == "humidity")
    if kind in ("speed", "deviation"):
        changed, sound = np.maximum(changed, 0), sound & (values > 0)
    return replace(channel, values=np.where(rows & sound, changed, values))


def with_adjustment(
    channels: Sequence[SensorChannel], name: str, rows: Bools, factor: float, offset: float
) -> list[SensorChannel]:
    """The channels, with that one and its deviation adjusted."""

    def is_meant(each: SensorChannel) -> bool:
        return each.of == name and each.sensor.kind == "deviation" if each.of else each.name == name

    return [adjusted(each, rows, factor, offset) if is_meant(each) else each for each in channels]


def _unsigned(values: Floats) -> Floats:
    """Directions from −180° to 180° as 0° to 360°. A few values below zero are sentinels."""
    is_west = (values < 0) & (values >= -180.5)
    if len(np.unique(values[is_west])) > 3 and not ((values > 180.5) & (values <= 360)).any():
        return np.where(is_west, values + 360, values)
    return values


def _unit_shown(values: Floats) -> str | None:
    """Radians or tens, if many directions fill that range and none leaves it."""
    values = values[(values > -90) & (values <= 360)]  # the rest are sentinels
    values = values[values != 99]
    if len(values) < _FEWEST_TO_JUDGE or len(np.unique(values)) < 12:
        return None
    if np.abs(values).max() <= 2 * np.pi + 0.01:
        return "rad"
    return "10°" if values.min() >= 0 and values.max() <= 36 and np.ptp(values) >= 30 else None


def _shows_fahrenheit(values: Floats) -> bool:
    """Whether they are too hot for °C and right for °F. A cold season in °F passes for °C."""
    if not (values > _HOTTEST_MONTH_C).any():
        return False
    known = values[(np.abs(values) < 990) & ~np.isin(np.abs(values), SENTINELS)]
    if len(np.unique(known)) < 10:
        return False
    middle, high, top = np.quantile(known, [0.5, 0.9, 0.999])
    return bool((high > _HOTTEST_C or middle > _HOTTEST_MONTH_C) and top < _HOTTEST_F)


def in_their_units(
    channels: Sequence[SensorChannel], name: str, options: ReadOptions
) -> tuple[list[SensorChannel], list[Notice]]:
    meant, notices = [], []
    for channel in channels:
        sensor = channel.sensor
        if sensor.kind == "direction":
            is_told = options.direction_unit or told_unit(channel.name, options)
            may_differ = sensor.unit in (None, "°") and not is_told
            if may_differ and not channel.from_components and (unit := _unit_shown(channel.values)):
                channel = rescaled(channel, unit)
                message = Message(
                    "{}: took {} as {}, since that is its whole range. {direction_unit} overrides.",
                    name,
                    channel.name,
                    "radians" if unit == "rad" else "tens of degrees",
                )
                notices.append(notice("direction-unit-inferred", message))
            channel = replace(channel, values=_unsigned(channel.values))
        elif sensor.kind == "temperature" and not sensor.unit and _shows_fahrenheit(channel.values):
            channel = adjusted(channel, np.ones(len(channel.values), bool), 1 / 1.8, -32 / 1.8)
            channel = replace(channel, sensor=replace(sensor, unit="°F"))
            words = f"took {channel.name} as °F, since no air is so hot in °C."
            notices.append(notice("temperature-unit-inferred", f"{name}: {words}"))
        meant.append(channel)
    return meant, notices


def turn_to_north(setup: SensorSetup) -> float | None:
    """What is still to be added to its directions; None if the logger's own offset is unknown."""
    if setup.north_deg is None:
        return 0.0
    if setup.offset is None and not setup.is_profiler and setup.north_deg % 360:
        return None
    return (setup.north_deg - (setup.offset or 0) + 180) % 360 - 180


def _mend(setup: SensorSetup) -> tuple[float, float, str] | None:
    """Where what the logger was given differs from the sensor's calibration or the vane's north."""
    turn = turn_to_north(setup)
    if turn:
        words = (
            f"was turned by {turn:+g}°, since its north mark points at {setup.north_deg:g}° and "
            f"the logger added {setup.offset or 0:g}°"
        )
        return 1.0, turn, words
    slope, offset, right = setup.slope, setup.offset, setup.calibration
    if slope and offset is not None and right and right != (slope, offset):
        words = (
            f"was put on its calibration's slope {right[0]:g} and offset {right[1]:g}, where the "
            f"logger had {slope:g} and {offset:g}"
        )
        return right[0] / slope, right[1] - offset * right[0] / slope, words
    return None


def stated_adjustments(channel: SensorChannel) -> Iterator[Adjustment]:
    """Those that its history calls for. Setups that need the same one share it."""
    for mend, own in groupby((setup for _, setup in channel.history), _mend):
        if mend:
            setups = list(own)
            yield Adjustment(channel.name, setups[0].start, setups[-1].end, *mend)
