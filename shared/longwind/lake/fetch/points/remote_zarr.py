"""Reading a provider's Zarr v2 store over HTTP.

The zarr library treats a chunk that it cannot find as fill values. Here the caller is told, since a
failed read must never be stored as missing data.
"""

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from types import SimpleNamespace
from typing import Any

import numcodecs
import numpy as np

from longwind.documents.base import Json
from longwind.errors import StorageError
from longwind.lake.fetch.sources import http
from longwind.lake.ingest.formats.field import UNDECLARED_FILL, seconds_in
from longwind.network.sessions import advice_for
from longwind.wind.arrays import Floats, Ints

# Only these codecs are allowed. Others, such as pickle, would run code from the store.
_CODECS = "blosc zstd zlib gzip lz4 bz2 lzma shuffle delta bitround quantize fixedscaleoffset crc32"
_AXES = ("time", "lat", "lon")
# The limit for one dataset at one site. A first fetch of 170 MB needs 100 kB/s to meet it.
MAX_FETCH_SECONDS = 1800.0


@dataclass(frozen=True)
class RemoteArray:
    name: str
    layout: Json
    attrs: Json

    @property
    def axes(self) -> list[int]:
        """The indices of its time, latitude and longitude dimensions."""
        names = [name.lower() for name in self.attrs["_ARRAY_DIMENSIONS"]]
        return [[axis in name for name in names].index(True) for axis in _AXES]

    @property
    def chunks(self) -> list[int]:
        return [self.layout["chunks"][axis] for axis in self.axes]

    @property
    def chunk_bytes(self) -> int:
        """The size of a chunk before compression."""
        return math.prod(self.layout["chunks"]) * np.dtype(self.layout["dtype"]).itemsize

    def decode(self, data: bytes) -> Any:
        layout = self.layout
        for codec in filter(None, [layout["compressor"], *reversed(layout.get("filters") or [])]):
            if codec["id"] not in _CODECS.split():
                raise ValueError(f"{self.name} has the codec {codec['id']}")
            data = numcodecs.get_codec(codec).decode(data)
        values = np.frombuffer(data, layout["dtype"])
        return values.reshape(layout["chunks"], order=layout["order"])

    def unpack(self, raw: Any) -> Floats:
        declared = (
            self.layout["fill_value"],
            *map(self.attrs.get, ("_FillValue", "missing_value")),
        )
        fills = np.array([each for each in declared if isinstance(each, int | float)]).astype(
            raw.dtype
        )
        values: Floats = raw.astype(float)
        values[np.isin(raw, fills) | (np.abs(values) > UNDECLARED_FILL)] = np.nan
        values *= self.attrs.get("scale_factor", 1)
        values += self.attrs.get("add_offset", 0)
        return values


@dataclass(frozen=True)
class RemoteZarr:
    url: str
    key: str | None = field(repr=False)
    auth_advice: str  # the advice for a 401 or a 403
    # the size in bytes of each response
    received: list[int] = field(default_factory=list, repr=False)
    started: float = field(default_factory=time.monotonic, repr=False)

    @cached_property
    def _session(self) -> Any:
        def signed(request: Any) -> Any:
            request.headers.update({"Authorization": f"Bearer {self.key}"} if self.key else {})
            return request

        session = http.interactive_session()
        session.auth = signed
        return session

    def _download(self, key: str) -> bytes | None:
        if time.monotonic() - self.started > MAX_FETCH_SECONDS:
            raise StorageError(
                f"{self.url} did not send everything in {MAX_FETCH_SECONDS / 60:g} minutes. The "
                "completed tiles are kept, so run it again."
            )
        try:
            response = self._session.get(f"{self.url}/{key}")
        except OSError as error:
            advice = advice_for(error, "Check the connection, or try later.")
            raise StorageError(
                f"Cannot read {self.url} ({type(error).__name__}). {advice}"
            ) from None
        self.received.append(len(response.content))
        if response.status_code == 404:
            return None
        if not response.ok:
            advice = self.auth_advice if response.status_code in (401, 403) else "Try later."
            raise StorageError(f"{self.url} answers {response.status_code}. {advice}")
        return response.content

    def _get(self, key: str, decode: Callable[[bytes], Any]) -> Any:
        """Download and decode an object, or return None if the store reports it missing."""
        for _ in range(2):  # A body that does not state its length may have been truncated.
            content = self._download(key)
            try:
                return None if content is None else decode(content)
            except (ValueError, RuntimeError) as error:
                problem = str(error)[:100]
        raise StorageError(f"{self.url} sent a damaged {key} ({problem}). Try later.")

    @cached_property
    def _metadata(self) -> Json:
        found = (self._get(".zmetadata", json.loads) or {}).get("metadata")
        if not found:
            raise StorageError(f"There is no Zarr store at {self.url}. Check the address.")
        return found

    @property
    def version(self) -> str:
        """The version that the store states."""
        return str(self._metadata.get(".zattrs", {}).get("version", ""))[:80]

    @cached_property
    def arrays(self) -> dict[str, RemoteArray]:
        found = self._metadata
        names = [key.removesuffix("/.zarray") for key in found if key.endswith("/.zarray")]
        return {
            n: RemoteArray(n, found[f"{n}/.zarray"], found.get(f"{n}/.zattrs", {})) for n in names
        }

    def axis(self, like: RemoteArray, which: str) -> Floats:
        """Read an array's latitudes, longitudes, or times in seconds.

        Axes are evenly spaced, so only the first and the last chunk are read.
        """
        array = self.arrays[like.attrs["_ARRAY_DIMENSIONS"][like.axes[_AXES.index(which)]]]
        (size,), (chunk,) = array.layout["shape"], array.layout["chunks"]
        numbers = sorted({0, (size - 1) // chunk})
        parts = [self._get(f"{array.name}/{number}", array.decode) for number in numbers]
        if any(part is None for part in parts):
            raise StorageError(f"{self.url} has lost its {array.name}. Try later.")
        index = np.concatenate([np.arange(n * chunk, min((n + 1) * chunk, size)) for n in numbers])
        values = np.concatenate(parts)[: len(index)]
        if which == "time":
            values = seconds_in(SimpleNamespace(values=values, attrs=array.attrs))
        if len(index) == size:
            return values.astype(float)
        even = np.linspace(float(values[0]), float(values[-1]), size)
        if np.abs(even[index] - values).max() > 1e-3:
            raise StorageError(f"{self.url} has an uneven {array.name}. Use another mirror.")
        return even

    def read(self, array: RemoteArray, times: Ints, rows: Ints, columns: Ints) -> Floats | None:
        """Read values as (row, column, time), or return None if one of their chunks is absent."""
        wanted, sizes = (times, rows, columns), array.chunks
        values = np.empty([len(each) for each in wanted])
        numbers = [np.unique(each // size) for each, size in zip(wanted, sizes, strict=True)]
        for chunk in product(*numbers):
            index = (str(chunk[array.axes.index(dimension)]) for dimension in range(3))
            name = (array.layout.get("dimension_separator") or ".").join(index)
            raw = self._get(f"{array.name}/{name}", array.decode)
            if raw is None:
                return None
            inside = [
                np.flatnonzero(w // s == n) for w, s, n in zip(wanted, sizes, chunk, strict=True)
            ]
            within_chunk = [w[i] % s for w, i, s in zip(wanted, inside, sizes, strict=True)]
            values[np.ix_(*inside)] = array.unpack(raw.transpose(array.axes)[np.ix_(*within_chunk)])
        return values.transpose(1, 2, 0)
