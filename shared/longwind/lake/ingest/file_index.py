"""Indexing providers' files and refusing wrong ones, before anything is written."""

import hashlib
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.formats import is_zarr
from longwind.lake.ingest.formats.field import Key
from longwind.lake.storage.spans import union
from longwind.messages import Message
from longwind.wind.arrays import Bools, Ints
from longwind.wind.steps import DAY, HOUR, TimeStep, infer_step, iso, seconds_of

UNFINISHED = (".part", ".tmp", ".crdownload", ".idx")
_SUFFIXES = (".nc", ".nc4", ".grib", ".grb", ".grib2", ".grb2", ".zip")


# JRA-55's and WRF's files have no suffix.
_SIGNATURES = (b"GRIB", b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


@dataclass(frozen=True)
class IndexEntry:
    """The position in the archive of one field of one file."""

    path: Path
    index: int  # among the file's fields
    key: Key
    times: Ints  # the file's timestamps in seconds, until `in_slots` converts them to slots
    positions: Ints  # of those times in the field
    preliminary: Bools
    rows: Ints  # the file's row for each of the grid's rows
    columns: Ints
    is_long_mean: bool


def provider_files(paths: Sequence[Path], scratch: Path) -> Iterator[Path]:
    """Yield the files at these paths.

    Folders are searched, and zips are unpacked into `scratch`.
    """
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file. Check the path.")
        if path.is_dir() and not is_zarr(path):
            inside = [
                each
                for each in sorted(path.iterdir())
                if not each.name.startswith(".") and not each.name.endswith(UNFINISHED)
                if each.is_dir()
                or each.name.lower().endswith(_SUFFIXES)
                or _first_bytes(each).startswith(_SIGNATURES)
            ]
            yield from provider_files(inside, scratch)
        elif (
            _first_bytes(path) == b"PK\x03\x04"
        ):  # The CDS may send a zip when NetCDF was requested.
            yield from _unzipped(path, scratch / str(len(list(scratch.iterdir()))))
        else:
            yield path.resolve()


def _first_bytes(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(4)


def _unzipped(path: Path, folder: Path) -> Iterator[Path]:
    folder.mkdir()
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(_SUFFIXES[:-1])]
            if sum(member.file_size for member in members) > shutil.disk_usage(folder).free:
                raise InputError(f"{path.name} unpacks to more than {folder} has room for.")
            yield from [Path(archive.extract(member, folder)) for member in members]
    except (zipfile.BadZipFile, OSError, RuntimeError) as error:
        raise InputError(f"{path.name} is a damaged zip ({error}). Download it again.") from None


def digest_of(path: Path) -> str:
    """Return a file's SHA-256, or an empty string for a Zarr folder."""
    if path.is_dir():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def step_of(entries: Sequence[IndexEntry], description: DatasetDescription) -> TimeStep:
    """Infer the wind's time step, with its phase at the starts of the averaging periods."""
    winds = [entry.times for entry in entries if entry.key[1] is not None]
    timestamps = union(winds)
    step = TimeStep(round(description.step_hours * HOUR))
    # Separate files with one time each may be far apart, and say nothing about the step.
    if len(timestamps) > 1:
        found = infer_step(timestamps.astype("datetime64[s]"))
        step = found if max(map(len, winds)) > 1 or len(timestamps) > 11 else min(found, step)
    if step.monthly:
        return step
    return TimeStep(step.seconds, int(_starts(timestamps[:1], step, description)[0] % step.seconds))


def _starts(timestamps: Ints, step: TimeStep, description: DatasetDescription) -> Ints:
    if description.stamps == "end":
        return timestamps - min(step.seconds, 28 * DAY)
    if description.stamps == "centre" and not step.monthly:
        # The file may hold only some of the provider's steps. Timestamps that are in the middle of
        # neither step are from its instantaneous collections, which have the same variable names.
        for length in (step.seconds, round(description.step_hours * HOUR)):
            if (timestamps % length == length // 2).all():
                return timestamps - length // 2
    return timestamps


def in_slots(
    entries: Sequence[IndexEntry], step: TimeStep, description: DatasetDescription
) -> list[IndexEntry]:
    """Convert the entries' timestamps to slots. Times between the archive's steps are refused."""
    has_speed = {entry.key[1] for entry in entries if entry.key[0] == "speed"}
    converted = []
    for entry in entries:
        quantity, height = entry.key
        gaps = np.diff(union([entry.times]))
        is_coarse = (
            entry.is_long_mean or step.seconds >= DAY or (len(gaps) and gaps.min() >= 28 * DAY)
        )
        if quantity in ("u", "v") and height not in has_speed and is_coarse:
            raise InputError(
                f"{entry.path.name} holds daily or monthly means of u and v, and the length of a "
                "mean vector is not the mean speed. Get the hourly files, or means of the speed."
            )
        starts = _starts(entry.times, step, description)
        slots = step.time_slot(starts.astype("datetime64[s]"))
        off = seconds_of(step.start(slots)) != starts
        if not step.monthly and off.any():
            raise InputError(
                f"{entry.path.name}: {iso(entry.times[off][0].astype('datetime64[s]'))} lies "
                f"between the archive's steps of {step.label}. "
                + Message("Use another {dataset} name for it.")
            )
        converted.append(replace(entry, times=slots))
    return converted


def wind_heights(entries: Sequence[IndexEntry]) -> tuple[float, ...]:
    """Return the heights that have wind. A height with only one of u and v is refused."""
    keys = {entry.key for entry in entries}
    heights = sorted({height for _, height in keys if height is not None})
    for height in heights:
        lacking = [part for part in ("u", "v") if (part, height) not in keys]
        if lacking and ("speed", height) not in keys:
            raise InputError(
                f"The files have no {' or '.join(lacking)} at {height:g} m. "
                "Ingest the u and the v files together."
            )
    if not heights:
        raise InputError("The files hold no wind. Ingest them together with the wind's files.")
    return tuple(heights)
