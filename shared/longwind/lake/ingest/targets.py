"""Which of a dataset's places each provider file goes to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from longwind.errors import InputError
from longwind.lake.descriptions import Description
from longwind.lake.ingest.file_index import Entry
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import Field
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.grid import Grid, Region, find_in, ordered
from longwind.lake.storage.places import place_name
from longwind.messages import Message


@dataclass(frozen=True)
class Target:
    grid: Grid
    place: str
    archive: Archive | None  # None for a new place
    entries: list[Entry] = field(default_factory=list)


def _misfit(own: Field, grid: Grid) -> InputError:
    return InputError(
        f"its grid ({ordered(own.lat, own.lon, None)}) does not hold the archive's ({grid}). A "
        "further place lies on the same grid, and shares no node with the others. "
        + Message("Keep them apart with {region}, or use another {dataset} name")
    )


def _chosen(own: Field, targets: list[Target], region: Region | None) -> list[Target]:
    """The places in the region that the file holds whole; or else a new one."""
    held = [each for each in targets if find_in(each.grid, own.lat, own.lon)]
    if held and (region is None or own.lat.ndim > 1):
        return held
    grid = ordered(own.lat, own.lon, region)
    held = [each for each in held if each.grid.shares_a_node(grid)]
    if held:
        return held
    for other in (each.grid for each in targets):
        are_regular = grid.is_regular and other.is_regular
        if not are_regular or grid.shares_a_node(other) or not grid.continues(other):
            raise _misfit(own, other)
    targets.append(Target(grid, place_name(grid) if targets else "", None))
    return targets[-1:]


def targets_of(
    paths: Iterable[Path],
    description: Description,
    places: Sequence[Archive],
    region: Region | None,
) -> list[Target]:
    """Each place that the files have something for, with where that is in them."""
    targets = [Target(each.grid, each.place, each) for each in places]
    for path in paths:
        with open_fields(path, description) as fields:
            for target in _chosen(fields[0][1], targets, region):
                for index, (key, own) in enumerate(fields):
                    found = find_in(target.grid, own.lat, own.lon)
                    if found is None:
                        raise _misfit(own, target.grid)
                    positions = own.real_times(*found)
                    if len(positions):
                        when = own.seconds[positions], positions, own.preliminary[positions]
                        target.entries.append(
                            Entry(path, index, key, *when, *found, own.is_long_mean)
                        )
    return [target for target in targets if target.entries]
