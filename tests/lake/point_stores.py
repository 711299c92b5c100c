"""NASA POWER's and ECMWF's global Zarr stores on loopback, with chunks generated on demand.

The axes, chunks, filters and units are those that the providers' public clients read. zarr itself
writes the metadata and the axes.
"""

from contextlib import contextmanager
from typing import ClassVar

import numcodecs
import numpy as np
import pandas as pd
import pytest
import zarr
from werkzeug import Response

from infra.local.serving import serving
from tests.lake.providers import Provider, json_response


def node_factor(lat, lon):
    """Return the factor between a node's wind and the store's base series."""
    return 1 + 0.1 * np.sin(7 * np.asarray(lat)) * np.cos(5 * np.radians(lon) * 57)


class PointStore(Provider):
    """A store that serves `wind`, an hourly series at the upper height, up to `end`."""

    filters, attributes = (), None

    def __init__(self, wind, hours=None, start=None, end=None):
        super().__init__(None)
        self.time = pd.date_range(start or self.start, "2030", freq="h", inclusive="left")
        self.wind, self.hours = wind.reindex(self.time), hours or self.hours
        self.end = pd.Timestamp(end or "2030")
        self.fault = lambda path: None  # a status, or "cut"
        self.scale, self.objects, self.retry_after = 1, {}, "0"
        store = zarr.storage.MemoryStore(self.objects)
        group = zarr.open_group(store, zarr_format=2, attributes=self.attributes)
        unit, _, origin = self.time_unit.partition(" since ")
        since = (self.time - pd.Timestamp(origin)) // pd.Timedelta(1, unit)
        for name, values in zip(
            self.axes, (since.to_numpy().view("<i8"), self.lat, self.lon), strict=True
        ):
            units = {"units": self.time_unit} if name == "time" else {}
            group.create_array(
                name,
                data=values,
                chunks=(min(self.hours, len(values)) if units else len(values),),
                attributes={"_ARRAY_DIMENSIONS": [name]} | units,
                fill_value=None,
            )
        for name, (unit, _) in self.variables.items():
            group.create_array(
                name,
                shape=(len(self.time), len(self.lat), len(self.lon)),
                chunks=(self.hours, self.side, self.side),
                dtype="f4",
                fill_value=np.nan,
                filters=self.filters or None,
                compressors=self.compressor,
                attributes={"_ARRAY_DIMENSIONS": self.axes, "units": unit},
            )
        zarr.consolidate_metadata(group.store)

    def chunk(self, name, number, row, column):
        wind = self.wind.iloc[number * self.hours : (number + 1) * self.hours]
        wind = wind.where(pd.Series(wind.index < self.end, wind.index), axis=0)
        if wind["speed"].isna().all():
            return None
        lat, lon = (
            np.resize(a[i * self.side : (i + 1) * self.side], self.side)
            for a, i in ((self.lat, row), (self.lon, column))
        )
        speed, angle = (
            self.scale * wind["speed"].to_numpy(),
            np.radians(wind["direction"].to_numpy()),
        )
        unit, formula = self.variables[name]
        values = np.full((self.hours, self.side, self.side), np.nan, "f4")
        factor = node_factor(lat[:, None], lon) if unit in ("m/s", "m s**-1") else 1
        values[: len(wind)] = (
            formula(-speed * np.sin(angle), -speed * np.cos(angle))[:, None, None] * factor
        )
        for codec in (*self.filters, self.compressor):
            values = codec.encode(values)
        return values

    def handle(self, request):
        key = request.path.lstrip("/")
        if self.key and request.headers.get("Authorization") != f"Bearer {self.key}":
            return json_response({}, 401)
        fault = self.fault(key)
        if isinstance(fault, int):
            return json_response({}, fault, **{"Retry-After": self.retry_after})
        name, _, index = key.partition("/")
        data = self.objects[key].to_bytes() if key in self.objects else None
        if data is None and name in self.variables:
            data = self.chunk(name, *map(int, index.split(".")))
        if data is None:
            return json_response({}, 404)
        body = data[: len(data) // 2] if fault == "cut" else data
        return Response(iter([body]), headers={"Content-Length": len(data), "Connection": "close"})

    @property
    def chunks_asked(self):
        return [path for path in self.seen if path.split("/")[1] in self.variables]


def power_winds(height, share):
    """Return POWER's arrays for a height whose wind is this fraction of the upper wind."""
    return {
        f"U{height}M": ("m/s", lambda u, v: share * u),
        f"V{height}M": ("m/s", lambda u, v: share * v),
        f"WS{height}M": ("m/s", lambda u, v: share * np.hypot(u, v)),
    }


class Power(PointStore):
    key, side, axes = None, 5, ("time", "lat", "lon")
    lat, lon = np.linspace(-90, 90, 361), np.arange(576) * 0.625 - 180
    start, hours, time_unit = "1980-12-31", 70128, "hours since 1980-12-31"
    filters = (numcodecs.FixedScaleOffset(offset=1000, scale=100, dtype="<f4"),)
    compressor = numcodecs.Blosc("zstd", 1)
    attributes: ClassVar = {"version": "POWER Version 10.0.0"}
    variables: ClassVar = {
        **power_winds(50, 1),
        **power_winds(10, 0.8),
        **power_winds(2, 0.6),
        "WD10M": ("Degrees", lambda u, v: np.degrees(np.arctan2(-u, -v)) % 360),
        "T2M": ("C", lambda u, v: 0 * u + 10),
        "PS": ("hPa", lambda u, v: 0 * u + 990),
    }


class Ecmwf(PointStore):
    key, side, axes = "key", 4, ("time", "latitude", "longitude")
    lat, lon = np.linspace(-90, 90, 721), np.arange(1440) / 4 - 180
    start, hours, time_unit = "1940", 67584, "seconds since 1970-01-01"
    compressor = numcodecs.Blosc("lz4")
    variables: ClassVar = {
        "u100": ("m s**-1", lambda u, v: u),
        "v100": ("m s**-1", lambda u, v: v),
        "u10": ("m s**-1", lambda u, v: 0.7 * u),
        "v10": ("m s**-1", lambda u, v: 0.7 * v),
        "t2m": ("K", lambda u, v: 0 * u + 283.15),
        "sp": ("Pa", lambda u, v: 0 * u + 99000),
    }


@contextmanager
def mirrored(store):
    """Serve the store, and point longwind at it."""
    name = "LONGWIND_MERRA2_URL" if isinstance(store, Power) else "LONGWIND_ERA5_URL"
    with serving(store) as url, pytest.MonkeyPatch.context() as patch:
        patch.setenv(name, url)
        yield store
