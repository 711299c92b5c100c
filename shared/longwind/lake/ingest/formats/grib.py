"""Reading GRIB through ecCodes. A file is indexed once, and only the wanted messages are read.

Variables have the names that cfgrib gives them, so one description covers GRIB and NetCDF.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.formats.field import (
    UNDECLARED_FILL,
    FileField,
    Key,
    conversion,
    wanted_by,
)
from longwind.messages import Message
from longwind.system.extras import import_optional
from longwind.wind.arrays import Floats


@dataclass(frozen=True, slots=True)
class _GribMessage:
    offset: int
    ordinal: int  # its position in the message, since NCEP packs u and v into one
    seconds: int
    is_preliminary: bool
    labels: tuple[tuple[str, float], ...]  # its level, and its member of an ensemble
    grid: str  # a hash of its grid


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, BinaryIO]]:
    codes = import_optional("eccodes", "grib")
    with path.open("rb") as file:
        codes.codes_grib_multi_support_on()
        try:
            yield codes, file
        finally:
            codes.codes_grib_multi_support_reset_file(file)
            codes.codes_grib_multi_support_off()


def _get(codes: Any, handle: Any, key: str, kind: type = str) -> Any:
    return codes.codes_get(handle, key, kind) if codes.codes_is_defined(handle, key) else kind()


def _described(codes: Any, handle: Any, offset: int, ordinal: int) -> _GribMessage:
    day, hhmm = (_get(codes, handle, key, int) for key in ("validityDate", "validityTime"))
    date = np.datetime64(f"{day // 10000:04}-{day // 100 % 100:02}-{day % 100:02}", "s")
    level = _get(codes, handle, "typeOfLevel"), _get(codes, handle, "level", float)
    return _GribMessage(
        offset=offset,
        ordinal=ordinal,
        seconds=int(date.astype(np.int64)) + 3600 * (hhmm // 100) + 60 * (hhmm % 100),
        is_preliminary=_get(codes, handle, "experimentVersionNumber") == "0005",
        labels=(level, ("number", _get(codes, handle, "number", int))),
        grid=_get(codes, handle, "md5GridSection"),
    )


@lru_cache(maxsize=64)
def _index(
    path: Path, _size_and_mtime: tuple[int, int], names: frozenset[str]
) -> dict[str, list[_GribMessage]]:
    """Index the messages of each variable. One that is not among the names gets an empty list."""
    found: dict[str, list[_GribMessage]] = defaultdict(list)
    last, ordinal = -1, 0
    with _opened(path) as (codes, file):
        for handle in iter(lambda: codes.codes_grib_new_from_file(file), None):
            try:
                offset = _get(codes, handle, "offset", int)
                last, ordinal = offset, ordinal + 1 if offset == last else 0
                name = _get(codes, handle, "cfVarName")
                if name in ("unknown", "~"):
                    name = _get(codes, handle, "shortName")
                found[name] += [_described(codes, handle, offset, ordinal)] if name in names else []
            finally:
                codes.codes_release(handle)
    if not found:
        raise ValueError("it has no complete message")
    return dict(found)


@contextmanager
def _handle(codes: Any, file: BinaryIO, message: _GribMessage) -> Iterator[Any]:
    codes.codes_grib_multi_support_reset_file(file)
    file.seek(message.offset)
    for _ in range(message.ordinal):
        codes.codes_release(codes.codes_grib_new_from_file(file))
    handle = codes.codes_grib_new_from_file(file)
    try:
        yield handle
    finally:
        codes.codes_release(handle)


def _field(
    path: Path,
    name: str,
    messages: Sequence[_GribMessage],
    key: Key,
    description: DatasetDescription,
) -> FileField:
    labels = {each.labels for each in messages}
    if len(labels) > 1:
        differing = next(a[0] for a, b in zip(min(labels), max(labels), strict=True) if a != b)
        raise InputError(
            f"{name} has several values of {differing}. "
            + Message("Choose one with `select` in a {description}")
        )
    if len({each.grid for each in messages}) > 1:
        raise InputError(f"{name} is on several grids. Split the file, as with grib_copy")
    with _opened(path) as (codes, file), _handle(codes, file, messages[0]) as handle:
        kind, unit, averaging = (
            _get(codes, handle, each) for each in ("gridType", "units", "stepType")
        )
        lat, lon = (codes.codes_get_array(handle, each) for each in ("latitudes", "longitudes"))
        shape = _get(codes, handle, "Nj", int), _get(codes, handle, "Ni", int)
        by_column, zigzags, along_grid = (
            _get(codes, handle, each, int)
            for each in ("jPointsAreConsecutive", "alternativeRowScanning", "uvRelativeToGrid")
        )
    if shape[0] * shape[1] != len(lat):
        raise InputError("its nodes are a list, as on a reduced Gaussian grid. Get a regular grid")
    factor, offset = conversion(
        SimpleNamespace(name=name, attrs={"units": unit}), key[0], description
    )
    lat, lon = (each.reshape(shape, order="CF"[by_column]) for each in (lat, lon))
    is_regular = kind in ("regular_ll", "regular_gg")
    if is_regular:
        lat, lon = lat[:, 0], lon[0]

    def load(times: slice, rows: slice, columns: slice) -> Floats:
        boxes = []
        with _opened(path) as (codes, file):
            for message in messages[times]:
                with _handle(codes, file, message) as handle:
                    codes.codes_set(handle, "missingValue", 10 * UNDECLARED_FILL)
                    values = codes.codes_get_values(handle).reshape(shape, order="CF"[by_column])
                if zigzags:
                    values[1::2] = values[1::2, ::-1]
                boxes.append(values[rows, columns].copy())
        return np.array(boxes) * factor + offset

    return FileField(
        seconds=np.array([each.seconds for each in messages]),
        preliminary=np.array([each.is_preliminary for each in messages]),
        lat=lat,
        lon=lon,
        load=load,
        is_long_mean=averaging in ("avgua", "avgad"),
        x_axis=1 if along_grid and not is_regular else None,
    )


def grib_fields(
    path: Path, description: DatasetDescription
) -> tuple[list[tuple[Key, FileField]], list[str]]:
    """Return the described variables that the file has, and the names of all its variables."""
    wanted, status = wanted_by(description), path.stat()
    all_names = frozenset(name for _, names, _ in wanted for name in names)
    index, fields = _index(path, (status.st_size, status.st_mtime_ns), all_names), []
    for key, names, select in wanted:
        for name in names:
            messages = [
                each for each in index.get(name, ()) if set(select.items()) <= set(each.labels)
            ]
            if messages:
                # If a time occurs twice, final data are preferred, and then the later message.
                messages.sort(key=lambda each: (each.seconds, not each.is_preliminary))
                messages = list({each.seconds: each for each in messages}.values())
                fields.append((key, _field(path, name, messages, key, description)))
                break
    return fields, list(index)
