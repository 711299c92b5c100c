"""WRF output: winds on staggered grids and model levels, along the grid's own axes."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription, WindLevel
from longwind.lake.ingest.formats.field import SURFACE, FileField, Key, conversion
from longwind.lake.storage.grid import SAME_DEG
from longwind.wind.arrays import Floats
from longwind.wind.steps import seconds_of
from longwind.wind.vectors import angle_difference

_GRAVITY = 9.81  # the value that WRF uses
_PROFILE = ("U", "V", "PH", "PHB", "HGT")
# Only the lowest levels are read, up to this multiple of the highest wanted height.
_HEADROOM = 1.5


def _timed(variable: Any) -> Any:
    return variable if "Time" in variable.dims else variable.expand_dims("Time")


def _wider(part: slice) -> slice:
    return slice(part.start, part.stop + 1)


class _WrfOutput:
    def __init__(self, data: Any, description: DatasetDescription) -> None:
        missing = [name for name in ("Times", "XLAT", "XLONG") if name not in data.variables]
        if missing:
            raise InputError(f"it is not WRF output, since it has no {', '.join(missing)}")
        self.data, self.top_m = data, max(wind.height_m for wind in description.wind)
        texts = [bytes(each).decode().replace("_", "T") for each in _timed(data["Times"]).values]
        self.seconds = seconds_of(np.array(texts, "datetime64[s]"))
        lat, lon = (_timed(data[name]) for name in ("XLAT", "XLONG"))
        corners = np.array([lat[:, 0, 0].values, lon[:, 0, 0].values])
        if np.ptp(corners, axis=1).max() > SAME_DEG:
            raise InputError(
                "the grid moves with time, as in a nest that follows a storm, so its nodes have "
                "no fixed position. Ingest a fixed domain"
            )
        self.lat, self.lon = lat[0].values.astype(float), lon[0].values.astype(float)
        if "COSALPHA" in data and "SINALPHA" in data:
            self.cos, self.sin = (_timed(data[name])[0].values for name in ("COSALPHA", "SINALPHA"))
        else:  # the angle from east to the grid's x axis
            lon = angle_difference(self.lon[:1, :1], self.lon)
            east = np.gradient(lon, axis=1) * np.cos(np.radians(self.lat))
            angle = np.arctan2(np.gradient(self.lat, axis=1), east)
            self.cos, self.sin = np.cos(angle), np.sin(angle)
        self.profile = lru_cache(maxsize=1)(self._profile)

    def read(self, name: str, times: slice, *index: slice) -> Floats:
        variable = _timed(self.data[name])
        return variable[(times if len(variable) > 1 else slice(0, 1), *index)].values.astype(float)

    def _profile(self, *bounds: int) -> tuple[Floats, Floats, Floats]:
        """Return the height above ground, u and v at the centres of the lowest cells."""
        times, rows, columns = (slice(*bounds[i : i + 2]) for i in (0, 2, 4))

        def faces(times: slice, levels: slice) -> Floats:
            geopotential = sum(
                self.read(name, times, levels, rows, columns) for name in ("PH", "PHB")
            )
            return geopotential / _GRAVITY - self.read("HGT", times, rows, columns)[:, None]

        first = faces(slice(times.start, times.start + 1), slice(None)).min(axis=(0, 2, 3))
        count = min(int((first < _HEADROOM * self.top_m).sum()) + 1, len(first) - 1)
        z = faces(times, slice(0, count + 1))
        u = self.read("U", times, slice(0, count), rows, _wider(columns))
        v = self.read("V", times, slice(0, count), _wider(rows), columns)
        return (
            (z[:, 1:] + z[:, :-1]) / 2,
            (u[..., 1:] + u[..., :-1]) / 2,
            (v[:, :, 1:] + v[:, :, :-1]) / 2,
        )

    def _at_height(self, height_m: float, *index: slice) -> tuple[Floats, Floats]:
        """Interpolate linearly in log height between the two nearest levels, keeping the speed."""
        z, u, v = self.profile(*(bound for part in index for bound in (part.start, part.stop)))
        low = np.clip((z <= height_m).sum(axis=1, keepdims=True) - 1, 0, z.shape[1] - 2)
        (z0, u0, v0), (z1, u1, v1) = (
            [np.take_along_axis(each, level, 1)[:, 0] for each in (z, u, v)]
            for level in (low, low + 1)
        )
        share = np.log(height_m / z0) / np.log(z1 / z0)
        speed = np.maximum(np.hypot(u0, v0) * (1 - share) + np.hypot(u1, v1) * share, 0.0)
        angle = np.arctan2(v0 + share * (v1 - v0), u0 + share * (u1 - u0))
        return speed * np.cos(angle), speed * np.sin(angle)

    def wind(
        self, wind: WindLevel, quantity: str, times: slice, rows: slice, columns: slice
    ) -> Floats:
        if wind.u:
            u, v = (self.read(names[0], times, rows, columns) for names in (wind.u, wind.v))
        else:
            u, v = self._at_height(wind.height_m, times, rows, columns)
        cos, sin = self.cos[rows, columns], self.sin[rows, columns]
        return u * cos - v * sin if quantity == "u" else v * cos + u * sin

    def surface(self, name: str, factor: float, offset: float, *index: slice) -> Floats:
        return self.read(name, *index) * factor + offset


def wrf_fields(data: Any, description: DatasetDescription) -> Iterator[tuple[Key, FileField]]:
    """Yield the wind at each described height, rotated to true north, and the surface variables."""
    output = _WrfOutput(data, description)
    field = partial(
        FileField, output.seconds, np.zeros(len(output.seconds), bool), output.lat, output.lon
    )
    for wind in description.wind:
        needed = (*wind.u[:1], *wind.v[:1]) or _PROFILE
        if all(name in data for name in needed):
            for component in needed[:2]:
                conversion(data[component], "u", description)
            for quantity in ("u", "v"):
                yield (quantity, wind.height_m), field(partial(output.wind, wind, quantity))
    for quantity in SURFACE:
        name = next((name for name in getattr(description, quantity) if name in data), None)
        if name:
            units = conversion(data[name], quantity, description)
            yield (quantity, None), field(partial(output.surface, name, *units))
