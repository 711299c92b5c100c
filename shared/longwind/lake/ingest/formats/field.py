"""One variable of one provider's file, and the checks on its units and times."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.storage.spans import spans_of
from longwind.messages import Message
from longwind.tables.column_names import M_S_PER_UNIT, unit_in
from longwind.wind.arrays import Bools, Floats, Ints

Key = tuple[str, float | None]  # a quantity, and its height if it is the wind's
WIND = ("u", "v", "speed", "direction")
SURFACE = ("temperature", "pressure", "displacement")

UNDECLARED_FILL = 1e10
_PROBE_VALUES = 1 << 21
_EPOCH = "seconds since 1970-01-01"
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# The factor and the offset that take each unit to the stored one. No unit means the stored one.
_CONVERSIONS: dict[str, dict[str, tuple[float, float]]] = {
    "direction": {r"deg.*|°": (1, 0)},
    "temperature": {r"(deg\w*[ _]?)?k|kelvin": (1, 0), r"(deg\w*[ _]?|°)?c|.*celsius": (1, 273.15)},
    "pressure": {r"pa|pascals?": (1, 0), r"hpa|mb|mbar|millibars?": (100, 0), "kpa": (1000, 0)},
    "displacement": {r"m|met(er|re)s?": (1, 0)},
}


@dataclass(frozen=True)
class FileField:
    seconds: Ints  # the file's timestamps, since 1970
    preliminary: Bools
    lat: Floats
    lon: Floats
    load: Callable[[slice, slice, slice], Floats]  # times × rows × columns, in the stored unit
    is_long_mean: bool = False  # whether the file says that it holds daily or monthly means
    x_axis: int | None = None  # for a wind along a curvilinear grid, the axis that its u follows

    def grid_rotation(self) -> Floats:
        """Return the degrees to add to a grid-relative direction, at each node."""
        axis = self.x_axis
        if axis is None or self.lat.shape[axis] < 2:
            raise InputError(
                "its winds are relative to a grid that is one node wide. Download a wider region"
            )
        east = np.gradient(np.unwrap(self.lon, period=360, axis=axis), axis=axis)
        north = np.gradient(self.lat, axis=axis)
        return -np.degrees(np.arctan2(north, east * np.cos(np.radians(self.lat))))

    def real_times(self, rows: Ints, columns: Ints) -> Ints:
        """Return the positions of the times that have a value at any node.

        The other times are padding, which would erase what an archive holds. One node decides most
        times, so little is read.
        """
        y, x = int(rows[len(rows) // 2]), int(columns[len(columns) // 2])
        probe = self.load(slice(0, len(self.seconds)), slice(y, y + 1), slice(x, x + 1))
        is_real = np.abs(probe[:, 0, 0]) < UNDECLARED_FILL
        box = slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)
        batch = max(1, _PROBE_VALUES // int((np.ptp(rows) + 1) * (np.ptp(columns) + 1)))
        for first, end in spans_of(np.flatnonzero(~is_real)):
            for start in range(first, end, batch):
                times = slice(start, min(start + batch, end))
                is_real[times] = (np.abs(self.load(times, *box)) < UNDECLARED_FILL).any(axis=(1, 2))
        return np.flatnonzero(is_real)


def wanted_by(
    description: DatasetDescription,
) -> list[tuple[Key, tuple[str, ...], dict[str, float]]]:
    """List each key with its variable names and its values of any further dimensions."""
    winds: list[tuple[Key, tuple[str, ...], dict[str, float]]] = [
        ((quantity, wind.height_m), getattr(wind, quantity), wind.select)
        for wind in description.wind
        for quantity in WIND
    ]
    return winds + [((name, None), getattr(description, name), {}) for name in SURFACE]


def conversion(
    variable: Any, quantity: str, description: DatasetDescription
) -> tuple[float, float]:
    """Return the factor and offset to the stored unit, or raise an error for a wrong unit."""
    unit = str(variable.attrs.get("units", "")).strip()
    if quantity in _CONVERSIONS:
        known = (
            factors
            for form, factors in _CONVERSIONS[quantity].items()
            if re.fullmatch(form, unit.lower())
        )
        found = next(known, None if unit else (1, 0))
        if found:
            return found
        raise InputError(f"{variable.name} is in {unit!r}, which is not a unit of {quantity}")
    if unit and unit_in(unit) != description.wind_unit:
        raise InputError(
            f"{variable.name} is in {unit!r}, where {description.title} has its wind in "
            f"{description.wind_unit}. "
            + Message("If that is right, set wind_unit in a {description}")
        )
    return M_S_PER_UNIT[description.wind_unit], 0.0


def seconds_in(time: Any) -> Ints:
    """Convert a CF time variable to a flat array of seconds since 1970.

    Only the first time goes through the calendar, which old NOAA files start in the year 1.
    """
    import cftime

    values = np.ravel(time.values)
    if values.dtype.kind == "M":
        return values.astype("datetime64[s]").view(np.int64)
    unit, calendar = str(time.attrs.get("units", "")), str(time.attrs.get("calendar", "standard"))
    try:
        if calendar.lower() not in _CALENDARS or not np.isfinite(values).all():
            raise ValueError(f"the calendar is {calendar}, or a time is missing")
        first = float(values[0])
        start, after = cftime.date2num(
            cftime.num2date([first, first + 1e3], unit, calendar), _EPOCH, calendar
        )
    except (ValueError, TypeError, OverflowError, IndexError) as error:
        raise InputError(f"its times, in {unit!r}, cannot be read as real dates: {error}") from None
    seconds = start + (values.astype(float) - first) * (after - start) / 1e3
    return (np.round(seconds / 60) * 60).astype(np.int64)
