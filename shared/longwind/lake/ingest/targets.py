"""Assigning each provider's file to the dataset's places."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.file_index import IndexEntry
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import FileField
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.grid import Grid, Region, find_in, grid_from
from longwind.lake.storage.places import place_name
from longwind.messages import Message


@dataclass(frozen=True)
class Target:
    grid: Grid
    place: str
    archive: Archive | None  # None for a new place
    entries: list[IndexEntry] = field(default_factory=list)


def _grid_mismatch_error(file_field: FileField, grid: Grid) -> InputError:
    return InputError(
        f"its grid ({grid_from(file_field.lat, file_field.lon, None)}) does not contain the "
        f"archive's ({grid}). An additional place must lie on the same grid, and share no node "
        "with the others. "
        + Message("Keep them apart with {region}, or use another {dataset} name")
    )


def _chosen(file_field: FileField, targets: list[Target], region: Region | None) -> list[Target]:
    """Return the places in the region that the file covers completely, or else a new one."""
    covered = [each for each in targets if find_in(each.grid, file_field.lat, file_field.lon)]
    if covered and (region is None or file_field.lat.ndim > 1):
        return covered
    grid = grid_from(file_field.lat, file_field.lon, region)
    covered = [each for each in covered if each.grid.shares_a_node(grid)]
    if covered:
        return covered
    for other in (each.grid for each in targets):
        are_regular = grid.is_regular and other.is_regular
        if not are_regular or grid.shares_a_node(other) or not grid.is_aligned_with(other):
            raise _grid_mismatch_error(file_field, other)
    targets.append(Target(grid, place_name(grid) if targets else "", None))
    return targets[-1:]


def targets_of(
    paths: Iterable[Path],
    description: DatasetDescription,
    places: Sequence[Archive],
    region: Region | None,
) -> list[Target]:
    """Return each place that the files have data for, with the index of those data."""
    targets = [Target(each.grid, each.place, each) for each in places]
    for path in paths:
        with open_fields(path, description) as fields:
            for target in _chosen(fields[0][1], targets, region):
                for index, (key, file_field) in enumerate(fields):
                    found = find_in(target.grid, file_field.lat, file_field.lon)
                    if found is None:
                        raise _grid_mismatch_error(file_field, target.grid)
                    positions = file_field.real_times(*found)
                    if len(positions):
                        entry = IndexEntry(
                            path=path,
                            index=index,
                            key=key,
                            times=file_field.seconds[positions],
                            positions=positions,
                            preliminary=file_field.preliminary[positions],
                            rows=found[0],
                            columns=found[1],
                            is_long_mean=file_field.is_long_mean,
                        )
                        target.entries.append(entry)
    return [target for target in targets if target.entries]
