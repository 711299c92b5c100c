"""Converting a table's columns to channels in m/s, degrees, °C, hPa and percent."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.measurements.record.companions import availabilities_of, deviations_of
from longwind.measurements.record.declared_columns import declared_columns
from longwind.messages import Message, Option
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import DIRECTION_UNITS, M_S_PER_UNIT, unit_in
from longwind.tables.compass import degrees_of
from longwind.tables.table import (
    INVALID,
    Column,
    Sensor,
    SensorKind,
    SensorSetup,
    Station,
    fold_name,
    list_names,
)
from longwind.wind.arrays import Floats
from longwind.wind.series import AIR
from longwind.wind.vectors import direction_of

# Missing-value codes. In m/s they are out of range anyway, but 99 knots would look like a storm.
SENTINELS = (99.0, 99.9, 99.99)
DEGREES_PER_UNIT = {"rad": 180 / np.pi, "10°": 10.0, "0.1°": 0.1}
# WMO's code for a variable wind, in degrees.
_VARIABLE = 990
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]+) ?([^\d\s(.,+-][^\d\s(]{0,5})(?: ?\(\D*\))?")
_HPA_PER_UNIT = {"hPa": 1.0, "kPa": 10.0, "Pa": 0.01, "inHg": 33.8639, "mmHg": 1.33322}
# These units must be named in the heading, since a raw signal in volts has the same magnitude.
_HPA_PER_NAMED_UNIT = {"mmHg": 1.33322, "bar": 1000.0, "atm": 1013.25, "psi": 68.9476}
# A column named P may be a turbine's power and not a pressure.
_POWER = re.compile(r"^p([\W_]|$)(?!\d|.*(pa|bar|mb|hg)\b)|\b[km]?w\b", re.I)


@dataclass(frozen=True)
class SensorChannel:
    """One sensor's values, with NaN for a missing one.

    Missing-value codes are kept as out-of-range values, so that cleaning counts them.
    """

    name: str
    sensor: Sensor
    values: Floats
    unreadable: int = 0  # the number of cells that held text
    from_components: bool = False  # whether it is from u and v, so that its convention is certain
    parent: str = ""  # for a deviation or an availability, the name of its sensor
    history: tuple[tuple[str, SensorSetup], ...] = ()  # each column and setup that it came from


def move_unit_to_label(column: Column) -> Column:
    """Move a unit that most cells contain, as in `170º (S)` or `12 mph`, to the column's label."""
    values = column.values
    if not (values.dtype == object or isinstance(values.dtype, pd.StringDtype)):
        return column
    sample = (str(each).strip() for each in values.iloc[:: len(values) // 50 + 1].dropna())
    found = [_WITH_UNIT.fullmatch(cell) for cell in sample if re.search(r"\d", cell)]
    units = Counter(each[2] for each in found if each)
    unit, count = units.most_common(1)[0] if units else ("", 0)
    is_unit = unit_in(f" {unit}") or re.fullmatch("%|.pa|mb.*|in.*", unit, re.I)
    if count <= len(found) / 2 or not is_unit:
        return column
    bare = column.text().str.replace(rf"(?<=\d) ?{re.escape(unit)}(?: ?\(\D*\))?$", "", regex=True)
    return replace(column, values=bare, label=f"{unit} {column.label}".strip())


def _speeds(values: Floats, unit: str | None) -> Floats:
    if unit in ("knots", "mph"):
        values = np.where(np.isin(values, SENTINELS), 9999.0, values)
    if unit in ("0.1 m/s", "0.1 knots"):
        values = np.where(values == 999, 9999.0, values)
    factor = M_S_PER_UNIT.get(unit or "", 1.0)
    return values if factor == 1 else values * factor


def _directions(values: Floats, unit: str | None) -> Floats:
    if unit in DEGREES_PER_UNIT:
        values = values * DEGREES_PER_UNIT[unit]
        # Rounded radians may slightly exceed a full circle.
        values = np.where((values > 360) & (values < 360.5), 360.0, values)
    is_variable = values == _VARIABLE
    return np.where(is_variable, np.nan, values) if is_variable.any() else values


def rescaled(channel: SensorChannel, unit: str) -> SensorChannel:
    values = _directions(channel.values, unit)
    return replace(channel, values=values, sensor=replace(channel.sensor, unit=unit))


def _temperatures(values: Floats, unit: str | None) -> Floats:
    if unit == "0.1 °C":
        return values / 10
    if unit == "°F":
        return (values - 32) / 1.8
    in_kelvin = ((values > 200) & (values < 340)).sum() > (np.abs(values) < 60).sum()
    return values - 273.15 if in_kelvin else values


def _pressure(column: Column, sensor: Sensor) -> SensorChannel | None:
    """Convert a pressure to hPa, inferring the unit from its magnitude.

    A column that varies more than air pressure can is invalid throughout, or is None if it may be a
    power.
    """
    values, heading = column.numbers(), f"{column.name} {column.label}".lower()
    known = values[(values > 0) & (values != INVALID)]
    low, middle, high = np.quantile(known, [0.25, 0.5, 0.75]) if len(known) else (0, 0, 0)
    named = [each for each in _HPA_PER_NAMED_UNIT.items() if each[0].lower() in heading]
    for unit, hpa in (*named, *_HPA_PER_UNIT.items()):
        if 550 < middle * hpa < 1080 and high - low < 0.04 * middle:
            return SensorChannel(column.name, replace(sensor, unit=unit), values * hpa)
    if _POWER.search(heading):
        return None
    return SensorChannel(column.name, sensor, np.where(np.isnan(values), np.nan, INVALID))


def _humidity(column: Column, sensor: Sensor) -> SensorChannel | None:
    """Convert a humidity to percent. Return None for other values, such as a rainfall `RH`."""
    values = column.numbers()
    known = values[(values >= 0) & (values <= 110)]
    factor = 100 if known.max(initial=0) <= 1.1 else 1
    if not len(known) or np.median(known) * factor < 10:
        return None
    return SensorChannel(column.name, replace(sensor, unit="%"), values * factor)


def _channel(column: Column, sensor: Sensor) -> SensorChannel:
    values = column.numbers_view()
    if sensor.kind == "direction":
        values = _directions(values, sensor.unit)
        if sensor.language:
            values = np.where(np.isnan(values), degrees_of(column.text(), sensor.language), values)
    elif sensor.kind == "temperature":
        values = _temperatures(values, sensor.unit)
    else:
        if sensor.kind == "speed" and not pd.api.types.is_numeric_dtype(column.values):
            values[column.text().str.lower().isin(("calm", "calme", "calma")).to_numpy()] = 0
        values = _speeds(values, sensor.unit)
    if pd.api.types.is_numeric_dtype(column.values):
        return SensorChannel(column.name, sensor, values)
    unread = Column(column.name, column.values[np.isnan(values)]).text()
    return SensorChannel(column.name, sensor, values, int(unread.str.contains(r"\d").sum()))


def _from_components(channels: list[SensorChannel]) -> list[SensorChannel]:
    """Replace each pair of u and v at one height with a speed and a direction."""
    joined = [each for each in channels if each.sensor.kind not in ("u", "v")]
    measured = {(each.sensor.kind, each.sensor.height_m) for each in joined}
    eastward = {each.sensor.height_m: each for each in channels if each.sensor.kind == "u"}
    for v in (each for each in channels if each.sensor.kind == "v"):
        u, height = eastward[v.sensor.height_m], v.sensor.height_m
        name = f"{u.name} and {v.name}"
        speed = np.hypot(u.values, v.values)
        direction = np.where(speed < 75, direction_of(*np.nan_to_num([u.values, v.values])), np.nan)
        if ("speed", height) not in measured:
            joined.append(SensorChannel(name, Sensor("speed", height, unit=u.sensor.unit), speed))
        if ("direction", height) not in measured:
            joined.append(
                SensorChannel(
                    f"direction of {name}",
                    Sensor("direction", height, unit="°"),
                    direction,
                    from_components=True,
                )
            )
    return joined


def declared_unit(name: str, options: ReadOptions) -> str | None:
    """Return the unit that the user gave for this column."""
    declared = declared_columns(options.column).get(fold_name(name))
    return declared.unit if declared else None


def _with_defaults(
    column: Column, sensor: Sensor, station: Station, options: ReadOptions
) -> Sensor:
    """Fill in the sensor's unit and height from the options and the file's header."""
    if sensor.kind in ("speed", "u", "v"):
        stated = sensor.unit if sensor.unit in M_S_PER_UNIT else None
        sensor = replace(sensor, unit=options.unit or stated or station.speed_unit)
    if sensor.kind == "direction" and options.direction_unit:
        sensor = replace(sensor, unit=DIRECTION_UNITS[options.direction_unit])
    if sensor.kind not in AIR and sensor.height_m is None:
        sensor = replace(sensor, height_m=station.height_m)
    return replace(sensor, unit=declared_unit(column.name, options) or sensor.unit)


def channels_of(
    columns: Sequence[Column], sensors: Sequence[Sensor], station: Station, options: ReadOptions
) -> list[SensorChannel]:
    """Convert the columns that hold wind or air data to channels."""
    unwanted = {
        name
        for name, declared in declared_columns(options.column).items()
        if declared.kind == "other"
    }
    described = [
        (column, _with_defaults(column, sensor, station, options))
        for column, sensor in zip(columns, sensors, strict=True)
        if fold_name(column.name) not in unwanted
    ]
    channels: dict[int, SensorChannel] = {}
    seen = set()

    def add(index: int, channel: SensorChannel | None) -> None:
        if channel is not None:
            name = channel.name
            while name.lower() in seen:
                name += "'"
            seen.add(name.lower())
            channels[index] = replace(channel, name=name)

    for index, (column, sensor) in enumerate(described):
        if sensor.kind not in ("other", "deviation", "availability"):
            read = {"pressure": _pressure, "humidity": _humidity}.get(sensor.kind, _channel)
            add(index, read(column, sensor))
    for index, anemometer in deviations_of(described):
        (column, own_sensor), sensor = (
            described[index],
            replace(channels[anemometer].sensor, kind="deviation"),
        )
        is_overridden = options.unit and not declared_unit(column.name, options)
        if own_sensor.unit in M_S_PER_UNIT and not is_overridden:
            sensor = replace(sensor, unit=own_sensor.unit)
        add(index, replace(_channel(column, sensor), parent=channels[anemometer].name))
    availabilities = []
    for index, owners in availabilities_of(described):
        column, sensor = described[index]
        percent = column.numbers() * (100 if sensor.unit == "share" else 1)
        availabilities += [
            SensorChannel(column.name, sensor, percent, parent=channels[each].name)
            for each in owners
        ]
    return _from_components(list(channels.values())) + availabilities


def named_channel(
    channels: list[SensorChannel], name: str, kind: SensorKind, columns: list[str]
) -> SensorChannel:
    """Return the channel that an option names, or raise an error that lists the columns."""
    of_kind = [each for each in channels if each.sensor.kind == kind]
    named = [each for each in of_kind if fold_name(each.name) == fold_name(name)]
    named += [
        each for each in of_kind if any(fold_name(c) == fold_name(name) for c, _ in each.history)
    ]
    if named:
        return named[0]
    raise InputError(
        Message(
            "{}: there is no such column. There are: {}.",
            Option(kind, (name,)),
            list_names(columns),
        )
    )
